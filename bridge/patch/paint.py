"""A block's channels for one colour, one level or a list of levels, and the way back."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from bridge.patch.block import Block, Channel
from bridge.patch.pixels import CONSOLE_ORDER
from bridge.patch.roles import MASTER, Role
from bridge.schema import Tint

Paint = str | int | list[int] | Tint  # as a look gives it to a block
FULL = 0xFFFF
MOST_PARTS = 128  # whose two bytes each fill a table for `translate`


class _Part(IntEnum):
    """What a channel takes from a colour. The letters of CONSOLE_ORDER come before these."""

    BRIGHTEST = len(CONSOLE_ORDER)
    MASTER = BRIGHTEST + 1
    FIRST_DEFAULT = MASTER + 1


class Stretch(NamedTuple):
    """Consecutive slots of a universe."""

    universe: str
    slot: int
    levels: bytes


class Stencil:
    """Worked out once for a block, so that painting it takes no step for each channel."""

    def __init__(self, block: Block) -> None:
        self._has_master, self._gives_light = block.master is not None, block.gives_light
        self._defaults: list[int] = []  # of the channels that a colour says nothing about
        self._has_colour = block.has_colour
        # Here a slot holds twice its part's number, plus one if it is a fine byte.
        self._stretches = [
            Stretch(each.universe, each.address - 1, bytes(self._codes(each.channels)))
            for each in block.fixtures()
        ]
        self.size = sum(len(each.levels) for each in self._stretches)

    def _codes(self, channels: tuple[Channel, ...]) -> Iterator[int]:
        for channel in channels:
            code = 2 * self._part(channel.role)
            yield from range(code, code + 1 + channel.wide)

    def _part(self, role: Role) -> int:
        if role is MASTER:
            return _Part.MASTER
        if role.gives_light or not self._gives_light:
            is_coloured = role.colour and self._has_colour
            return CONSOLE_ORDER.index(role.colour) if is_coloured else _Part.BRIGHTEST
        known = self._defaults
        if role.default not in known and _Part.FIRST_DEFAULT + len(known) < MOST_PARTS:
            known.append(role.default)
        closest = min(known, key=lambda level: abs(level - role.default))
        return _Part.FIRST_DEFAULT + known.index(closest)

    def stretches(self, paint: Paint) -> list[Stretch]:
        """A tint's dimmer is the block's master if it has one, and otherwise scales the colour."""
        if isinstance(paint, list):
            return list(self._listed(bytes(paint).ljust(self.size, b"\0")))
        colour, dimmer = (
            (paint.colour, paint.dimmer / 100) if isinstance(paint, Tint) else (paint, 1)
        )
        parts = components(colour)
        scale = 1.0 if self._has_master else dimmer
        values = [round(each * 257 * scale) for each in (*parts, max(parts))]
        values += [round(FULL * dimmer), *(257 * each for each in self._defaults)]
        table = b"".join(each.to_bytes(2) for each in values).ljust(2 * MOST_PARTS, b"\0")
        return [each._replace(levels=each.levels.translate(table)) for each in self._stretches]

    def _listed(self, levels: bytes) -> Iterator[Stretch]:
        for each in self._stretches:
            size = len(each.levels)
            yield each._replace(levels=levels[:size])
            levels = levels[size:]

    def _read(self, frames: Mapping[str, bytes]) -> tuple[bytes, bytes]:
        """The block's levels, and the first of them for each part up to the master."""
        levels = b"".join(frames[name][at : at + len(own)] for name, at, own in self._stretches)
        codes = b"".join(each.levels for each in self._stretches)
        places = (codes.find(2 * part) for part in range(_Part.FIRST_DEFAULT))
        return levels, bytes(levels[at] if at >= 0 else 0 for at in places)

    def tint_in(self, frames: Mapping[str, bytes]) -> Tint:
        """The one that would give the first pixel its levels."""
        _, parts = self._read(frames)
        rgb = parts[:3] if self._has_colour else bytes([max(parts[: _Part.MASTER])]) * 3
        if not any(rgb):
            return Tint(colour="#ffffff", dimmer=0)
        level = parts[_Part.MASTER] if self._has_master else max(rgb)
        rgb = rgb if self._has_master else bytes(255 * each // level for each in rgb)
        return Tint(colour=f"#{rgb.hex()}", dimmer=round(level / 2.55, 1))

    def paint_in(self, frames: Mapping[str, bytes], likely: Tint | None = None) -> Paint:
        """The plainest way to say what the block's channels hold in these frames."""
        levels, parts = self._read(frames)
        colour = "#" + parts[:3].hex() + parts[3 : _Part.BRIGHTEST].rstrip(b"\0").hex()
        candidates: list[Paint] = [colour] if self._has_colour else []
        candidates.append(max(parts[: _Part.MASTER]))
        if any(levels):
            candidates.append(likely or self.tint_in(frames))
        for paint in candidates:
            if b"".join(each.levels for each in self.stretches(paint)) == levels:
                return paint
        return list(levels.rstrip(b"\0"))


def components(paint: str | int) -> bytes:
    """A level for each of red, green, blue, white and amber."""
    if isinstance(paint, int):
        return bytes([paint]) * len(CONSOLE_ORDER)
    digits = paint.removeprefix("#")
    if len(digits) == 3:
        digits = "".join(2 * each for each in digits)
    return bytes.fromhex(digits).ljust(len(CONSOLE_ORDER), b"\0")
