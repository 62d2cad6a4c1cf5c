"""A block's channels for one colour, one level or a list of levels, and the way back."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.patch.block import Block
from bridge.patch.colour_rule import ColourRule, Part
from bridge.patch.curve_table import curve_table
from bridge.patch.roles import MASTER, SHUTTER, Role
from bridge.patch.shape import CONSOLE_ORDER
from bridge.schema import Tint
from drivers.description.steps import Floats

Paint = str | int | list[int] | Tint  # as it is put on a block in its present mode
FULL = 0xFFFF
MOST_PARTS = 128  # whose two bytes each fill a table for `translate`
USUAL_KELVINS = 2700, 6500  # of a warm and a cool white that have no `cct`


class Stretch(NamedTuple):
    """Consecutive slots of a universe."""

    universe: str
    slot: int
    levels: bytes


class Stencil:
    """Worked out once for a block, so that painting it takes no step for each channel."""

    def __init__(self, block: Block) -> None:
        mode, order = block.mode, block.mode.shape.order
        self._has_master, self._gives_light = mode.table.master, block.gives_light
        self._has_colour = block.has_colour
        self._has_two_whites = "WC" in order
        self._has_warm_white = "W" in order
        self._curve = curve_table(mode.table.curve)
        self._defaults: list[int] = []  # of the channels that a colour says nothing about
        parts = {role: self._part(role) for role in dict.fromkeys(mode.roles)}
        self.part_of = np.array([parts[role] for role in mode.roles])  # each channel
        mixes_white = mode.table.white != "direct"
        self._has_temperature = Part.TEMPERATURE in parts.values()
        self.has_white = self._has_colour and bool(
            {Part.WHITE, Part.COOL_WHITE} & {*parts.values()}
        )
        can_shift = self._has_temperature or (self._has_two_whites and not mixes_white)
        self.kelvins = tuple(mode.table.cct or USUAL_KELVINS) if can_shift else None
        self.rule = ColourRule(
            self._has_colour,
            self._has_warm_white,
            self._has_temperature,
            mixes_white,
            self.kelvins,
            mode.table.curve,
        )

        # Here a slot holds twice its part's number, plus one if it is a fine byte.
        sizes = np.diff(mode.offsets)
        codes = np.repeat(2 * self.part_of, sizes).astype(np.uint8)
        codes[mode.offsets[1:][sizes == 2] - 1] += 1
        self.size, self._pixel_starts = mode.footprint, mode.offsets[mode.pixel_channels[:, 0]]
        places = [Stretch(part.universe, part.slot, bytes(mode.size(part))) for part in mode.parts]
        self._stretches = list(_filled(places, codes.tobytes()))

    def _part(self, role: Role) -> int:
        if role is MASTER:
            return Part.MASTER
        if role.kelvins:
            return Part.TEMPERATURE
        if role is not SHUTTER and (role.gives_light or not self._gives_light):
            is_white = self._has_two_whites and role.colour in ("W", "C")
            is_coloured = role.colour and (self._has_colour or is_white)
            return CONSOLE_ORDER.index(role.colour) if is_coloured else Part.BRIGHTEST
        known = self._defaults
        if role.default not in known and Part.FIRST_DEFAULT + len(known) < MOST_PARTS:
            known.append(role.default)
        closest = min(known, key=lambda level: abs(level - role.default))
        return Part.FIRST_DEFAULT + known.index(closest)

    def stretches(self, paint: Paint) -> list[Stretch]:
        """A tint's dimmer is the block's master if it has one, and otherwise scales the colour."""
        if isinstance(paint, list):
            return list(_filled(self._stretches, bytes(paint).ljust(self.size, b"\0")))
        tint = paint if isinstance(paint, Tint) else None
        dimmer = tint.dimmer / 100 if tint else 1
        scale = 1.0 if self._has_master else dimmer
        *lights, coolness = _parts(
            self.rule,
            paint.colour if isinstance(paint, Tint) else paint,
            tint.temperature if tint else None,
        )
        values = [round(level * 257 * scale) for level in lights]
        values += [round(FULL * coolness), round(FULL * dimmer)]
        values += [257 * level for level in self._defaults]
        table = b"".join(value.to_bytes(2) for value in values).ljust(2 * MOST_PARTS, b"\0")
        return [own._replace(levels=own.levels.translate(table)) for own in self._stretches]

    def _read(self, frames: Mapping[str, bytes]) -> tuple[bytes, bytes]:
        """The block's levels, and its first lit pixel's level for each part up to the master."""
        levels = b"".join(frames[name][at : at + len(own)] for name, at, own in self._stretches)
        codes = b"".join(own.levels for own in self._stretches)
        is_light = np.frombuffer(codes, np.uint8) < 2 * Part.TEMPERATURE
        first_lit = np.argmax(is_light & (np.frombuffer(levels, np.uint8) > 0))
        start = int(self._pixel_starts.max(where=self._pixel_starts <= first_lit, initial=0))
        places = (
            at if (at := codes.find(2 * part, start)) >= 0 else codes.find(2 * part)
            for part in range(Part.FIRST_DEFAULT)
        )
        return levels, bytes(levels[at] if at >= 0 else 0 for at in places)

    def tint_in(self, frames: Mapping[str, bytes]) -> Tint:
        """The one that would give the first lit pixel its levels."""
        _, parts = self._read(frames)
        white = round(255 * float(self._curve.level(sum(self._whites_in(parts)))))
        colour = parts[: Part.WHITE] + bytes([white] if white else [])
        if not self._has_colour:
            colour = bytes([max(white, *parts[: Part.TEMPERATURE])]) * 3
        kelvins = self._kelvins_in(parts)
        if not any(colour):
            return Tint(colour="#ffffff", dimmer=0, temperature=kelvins)
        level = parts[Part.MASTER] if self._has_master else max(colour)
        colour = colour if self._has_master else bytes(255 * part // level for part in colour)
        return Tint(colour=f"#{colour.hex()}", dimmer=round(level / 2.55, 1), temperature=kelvins)

    def _whites_in(self, parts: bytes) -> Floats:
        """The light of the warm and of the cool one."""
        return self._curve.light([parts[Part.WHITE] / 255, parts[Part.COOL_WHITE] / 255])

    def _kelvins_in(self, parts: bytes) -> int | None:
        if self.kelvins is None:
            return None
        warm, cool = self._whites_in(parts)
        coolness = cool / (warm + cool or 1)
        coolness = parts[Part.TEMPERATURE] / 255 if self._has_temperature else coolness
        return round(float(np.interp(coolness, (0, 1), self.kelvins)))

    def paint_in(self, frames: Mapping[str, bytes], likely: Tint | None = None) -> Paint:
        """The plainest way to say what the block's channels hold in these frames."""
        levels, parts = self._read(frames)
        white = parts[Part.WHITE if self._has_warm_white else Part.COOL_WHITE]
        colour = (
            "#" + parts[: Part.WHITE].hex() + bytes([white, parts[Part.AMBER]]).rstrip(b"\0").hex()
        )
        candidates: list[Paint] = [colour] if self._has_colour else []
        candidates.append(max(parts[: Part.TEMPERATURE]))
        if any(levels):
            candidates.append(likely or self.tint_in(frames))
        for paint in candidates:
            if b"".join(stretch.levels for stretch in self.stretches(paint)) == levels:
                return paint
        return list(levels.rstrip(b"\0"))


@lru_cache(maxsize=1024)
def _parts(rule: ColourRule, colour: str | int, kelvins: int | None) -> list[float]:
    """A look gives thousands of blocks the same."""
    given = np.array([*components(colour), rule.coolness(kelvins)], float)
    parts: list[float] = rule.parts(given, is_level=isinstance(colour, int)).tolist()
    return parts


def _filled(places: list[Stretch], levels: bytes) -> Iterator[Stretch]:
    start = 0
    for place in places:
        yield place._replace(levels=levels[start : start + len(place.levels)])
        start += len(place.levels)


def components(paint: str | int) -> bytes:
    """A level for each of red, green, blue, white and amber."""
    if isinstance(paint, int):
        return bytes([paint]) * 5
    digits = paint.removeprefix("#")
    if len(digits) == 3:
        digits = "".join(2 * digit for digit in digits)
    return bytes.fromhex(digits).ljust(5, b"\0")
