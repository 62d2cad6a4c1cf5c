"""A fixture's type: what a console must know of it, apart from its name and address."""

import math
import re
import uuid
from collections.abc import Iterable
from typing import NamedTuple

from bridge.mistakes import Mistake, as_known, printable, quoted, suggestion
from bridge.patch.block import ONLY_MODE, Block, Fixture
from bridge.patch.roles import Role, Scope

MANUFACTURER = "chiplight"
DEFAULT_MODE = "Default"  # the name that consoles get for a block with no modes
NAMESPACE = uuid.UUID("7c0de5a1-41b6-4c57-9d0e-63c4a1f0b2d8")  # fixed, so identifiers stay the same
PIXEL_PITCH_MM = 30  # a rig does not say; this only spaces the pixels out in a visualiser


class LayoutChannel(NamedTuple):
    label: str
    role: Role
    wide: bool
    pixel: int  # from 0 in this fixture, or -1
    offset: int  # of its first slot, from 0
    is_hole: bool  # the console sends it, and no LED shows it

    @property
    def offsets(self) -> range:
        """Of its slot, or of its coarse and its fine slot."""
        return range(self.offset, self.offset + (2 if self.wide else 1))


class Layout(NamedTuple):
    """A fixture in one mode."""

    parts: tuple[LayoutChannel, ...]
    columns: int
    first_column: int

    @classmethod
    def of(cls, fixture: Fixture) -> "Layout":
        first_slot, first_pixel = fixture.address - 1, fixture.pixel_numbers.start
        parts = (
            LayoutChannel(
                label,
                channel.role,
                channel.wide,
                max(channel.pixel - first_pixel, -1),
                channel.slot - first_slot,
                channel.pixel >= 0 and fixture.block.mode.shape.is_hole(channel.pixel),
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
    def footprint(self) -> int:
        return sum(len(part.offsets) for part in self.parts)

    @property
    def fingerprint(self) -> str:
        return f"{self.columns}+{self.first_column};{';'.join(map(_fingerprint, self.parts))}"

    @property
    def summary(self) -> str:
        words = ["Groups" if any(part.role.gives_light for part in self.parts) else "Control"]
        if pixels := self.pixels:
            size = f"{self.columns}x{self.rows}" if self.rows > 1 else str(len(pixels))
            whole = max(pixels[:2], key=len)
            letters = "".join("T" if part.role.kelvins else part.role.colour for part in whole)
            colours = {"T": "CCT"}.get(letters, letters) if len(whole) > 1 else "Mono"
            words = [colours, size, "16bit"] if whole[0].wide else [colours, size]
        return " ".join([*words, f"{self.footprint}ch"])


def _fingerprint(part: LayoutChannel) -> str:
    """Identifiers are made from this, so it must stay the same for a channel that does."""
    role = part.role
    marks = [
        part.label,
        role.colour,
        int(part.wide),
        role.default,
        part.pixel,
        *(role.kelvins or ()),
    ]
    return "/".join(map(str, [*marks, "hole"] if part.is_hole else marks))


class FixtureType(NamedTuple):
    given_model: str
    layouts: tuple[tuple[str, Layout], ...]  # with the name of each mode

    @classmethod
    def of(cls, fixture: Fixture) -> "FixtureType":
        """A later part of a block has only those modes that reach it."""
        block, part = fixture.block, fixture.part
        reaching = (name for name, mode in block.modes.items() if part < len(mode.parts))
        layouts = ((name, Layout.of(Fixture(block.in_mode(name), part))) for name in reaching)
        model = printable(" ".join((block.table.model or "").split()))
        return cls(f"{model} part {part + 1}" if model and part else model, tuple(layouts))

    @property
    def modes(self) -> dict[str, Layout]:
        return {mode_label(name): layout for name, layout in self.layouts}

    @property
    def uuid(self) -> uuid.UUID:
        modes = (_prefixed(name, layout.fingerprint) for name, layout in self.layouts)
        return uuid.uuid5(NAMESPACE, _prefixed(self.given_model, "|".join(modes)))

    @property
    def model(self) -> str:
        return self.given_model or f"{self.layouts[0][1].summary} {self.uuid.hex[:8]}"


def _prefixed(name: str, text: str) -> str:
    return f"{name}:{text}" if name else text


def mode_label(name: str) -> str:
    return DEFAULT_MODE if name == ONLY_MODE else name


class Catalogue:
    """The types of some fixtures, each with a name of its own that is safe in any file."""

    def __init__(self, fixtures: Iterable[Fixture]) -> None:
        self.types: dict[str, FixtureType] = {}
        self.name_of: dict[Fixture, str] = {}
        self.warnings: list[str] = []
        self._taken: set[str] = set()
        names: dict[FixtureType, str] = {}
        for fixture in fixtures:
            kind = FixtureType.of(fixture)
            if fixture.starts_within_a_pixel:
                cause = (
                    "a console cannot give one pixel to two fixtures, so that pixel may stay dark"
                )
                self.warnings.append(f"{quoted(fixture.name)} starts within a pixel: {cause}")
            if kind not in names:
                names[kind] = self._add(kind, fixture)
            self.name_of[fixture] = names[kind]

    def _add(self, kind: FixtureType, fixture: Fixture) -> str:
        name = re.sub(r"[^\w ()+#-]", "_", kind.model)
        if _as_file_name(name) in self._taken:
            name = f"{name} {kind.uuid.hex[:8]}"
            cause = f"another fixture of the model {quoted(kind.model)} has other channels"
            self.warnings.append(f"{quoted(fixture.name)} gets the type {quoted(name)}: {cause}")
        self._taken.add(_as_file_name(name))
        self.types[name] = kind
        return name


def _as_file_name(name: str) -> str:
    return name.replace(" ", "-").casefold()


def mode_named(block: Block, label: str, key: str = "") -> str:
    names = {mode_label(name): name for name in block.modes}
    if (name := names.get(as_known(label, names))) is None:
        cause = f"{quoted(block.name)} has no mode {quoted(label)}"
        raise Mistake(cause, suggestion(label, names), key)
    return name
