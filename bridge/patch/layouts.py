"""A fixture's layout: what a console must know of it, apart from its name and address."""

import math
import uuid
from collections.abc import Iterable
from typing import NamedTuple

from bridge.patch.block import Fixture
from bridge.patch.roles import Role, Scope

MANUFACTURER = "chiplight"
MODE = "Default"
NAMESPACE = uuid.UUID("7c0de5a1-41b6-4c57-9d0e-63c4a1f0b2d8")  # fixed, so identifiers stay the same
PIXEL_PITCH_MM = 30  # a rig does not say; this only spaces the pixels out in a visualiser


class LayoutChannel(NamedTuple):
    label: str
    role: Role
    wide: bool
    pixel: int  # from 0 in this fixture, or -1
    offset: int  # of its first slot, from 0


class Layout(NamedTuple):
    parts: tuple[LayoutChannel, ...]
    columns: int
    first_column: int

    @classmethod
    def of(cls, fixture: Fixture) -> "Layout":
        first_slot = fixture.channels[0].slot
        first_pixel = fixture.pixels[0][0].pixel if fixture.pixels else 0
        parts = (
            LayoutChannel(
                label,
                channel.role,
                channel.wide,
                max(channel.pixel - first_pixel, -1),
                channel.slot - first_slot,
            )
            for channel, label in zip(fixture.channels, fixture.labels, strict=True)
        )
        return cls(tuple(parts), fixture.columns, fixture.first_column)

    @property
    def pixels(self) -> list[list[LayoutChannel]]:
        pixels: dict[int, list[LayoutChannel]] = {}
        for part in self.parts:
            if part.role.scope is Scope.PIXEL:
                pixels.setdefault(part.pixel, []).append(part)
        return list(pixels.values())

    @property
    def rows(self) -> int:
        return max(math.ceil((self.first_column + len(self.pixels)) / self.columns), 1)

    @property
    def uuid(self) -> uuid.UUID:
        parts = (
            f"{part.label}/{part.role.colour}/{part.wide:d}/{part.role.default}/{part.pixel}"
            for part in self.parts
        )
        return uuid.uuid5(NAMESPACE, f"{self.columns}+{self.first_column};{';'.join(parts)}")

    @property
    def model(self) -> str:
        """Made of the layout alone, in characters that are safe in any file name."""
        words = ["Groups" if any(part.role.gives_light for part in self.parts) else "Control"]
        if pixels := self.pixels:
            size = f"{self.columns}x{self.rows}" if self.rows > 1 else str(len(pixels))
            colours = (
                "".join(part.role.colour for part in pixels[0]) if len(pixels[0]) > 1 else "Mono"
            )
            words = [colours, size, "16bit"] if pixels[0][0].wide else [colours, size]
        footprint = sum(1 + part.wide for part in self.parts)
        return " ".join([*words, f"{footprint}ch", self.uuid.hex[:8]])


def distinct_layouts(fixtures: Iterable[Fixture]) -> list[Layout]:
    return list(dict.fromkeys(map(Layout.of, fixtures)))
