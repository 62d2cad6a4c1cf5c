"""The chips on one bus as flat arrays, and the level rules that hold for every chip.

A bank's controls are numbered: every output, chip after chip, and then every group register.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.chips.description import Chip, Effect
from drivers.chips.encoder import Encoder, Layout
from drivers.chips.steps import Codes, Floats
from drivers.wiring import Wiring

# What the chips are to hold: each output's duty step, packed, and each group register's level.
Look = tuple[bytes, bytes]


class Overlay(NamedTuple):
    """Duty steps that replace the show's on the chosen outputs."""

    chosen: NDArray[np.bool_]
    codes: Codes


class Bank:
    def __init__(self, chips: Sequence[Chip], budget_ma: float | None = None) -> None:
        self.chips = chips
        self.steps = chips[0].steps
        self.budget_ma = budget_ma
        sizes = [len(chip.pins) for chip in chips]
        self.first_output = list(accumulate(sizes, initial=0))
        self.outputs = self.first_output.pop()
        self.registers = chips[0].registers  # their names and effects are alike across a family
        self._chip_of = np.repeat(np.arange(len(chips)), sizes)
        self._members = np.zeros((len(self.registers), self.outputs), bool)
        self._ties: list[list[int]] = []
        rests = []
        for chip, first in zip(chips, self.first_output, strict=True):
            for row, register in zip(self._members, chip.registers, strict=True):
                row[first:][list(register.members)] = True
                rests.append(chip.rest(register))
            self._ties += [[first + output for output in tie] for tie in chip.ties()]
        self.rest_levels = bytes(rests)
        self.rest: Look = bytes(self.outputs * self.steps.dtype.itemsize), self.rest_levels
        self._group_codes = self.steps.nearest_for_bytes(np.arange(256) / 255)
        # Worked out only when a group register moves: (levels, least steps, outputs left on).
        self._limits: tuple[bytes, Codes | None, NDArray[np.bool_] | None] = (b"", None, None)
        self._scales: tuple[bytes, Floats] = (b"", np.ones(self.outputs))

    def register_control(self, chip: int, register: int) -> int:
        return self.outputs + chip * len(self.registers) + register

    def encoder(self, wiring: Wiring, fed: Collection[int], broadcast: bool) -> Encoder:
        """A new encoder, for a patch that feeds these controls."""
        sole = set()
        for index, (chip, first) in enumerate(zip(self.chips, self.first_output, strict=True)):
            driving = [
                register
                for at, register in enumerate(chip.registers)
                if register.effect is Effect.RAISES
                and (self.register_control(index, at) in fed or chip.rest(register))
            ]
            for register in driving:
                others = {m for other in driving if other is not register for m in other.members}
                if not any(m in others or first + m in fed for m in register.members):
                    sole.add((index, register.name))
        return self.chips[0].encoder(Layout(self.chips, wiring, frozenset(sole), broadcast))

    def resolve(self, look: Look, overlay: Overlay | None = None) -> Look:
        """Apply groups, faders at zero, the overlay and the current budget."""
        (packed, levels), (known, least, lit) = look, self._limits
        if levels != known:
            self._limits = _, least, lit = self._find_limits(levels)
        if least is None and lit is None and overlay is None and self.budget_ma is None:
            return look
        codes = self.steps.unpack(packed)
        if least is not None:
            codes = np.maximum(codes, least)
        if lit is not None:
            codes = codes * lit
        if overlay is not None:
            codes, levels = self._cover(codes, levels, overlay)
        if self.budget_ma is not None:
            duties = self.steps.duties[codes]
            draw = float((duties * self.scales(levels) * self._milliamps).sum())
            if draw > self.budget_ma:
                codes = self.steps.at_most(duties * (self.budget_ma / draw))
        return self.steps.pack(codes), levels

    def light(self, codes: bytes, levels: bytes) -> Floats:
        """Each output's share of its light at full duty and nominal settings."""
        light: Floats = self.steps.duties[self.steps.unpack(codes)] * self.scales(levels)
        return light

    def scales(self, levels: bytes) -> Floats:
        """What the group registers make of each output's nominal current."""
        known, scales = self._scales
        if levels != known:
            self._scales = _, scales = levels, self._find_scales(levels)
        return scales

    @cached_property
    def _milliamps(self) -> Floats:
        return np.concatenate([chip.milliamps() or () for chip in self.chips])

    def _by_output(self, levels: bytes) -> NDArray[np.uint8]:
        """A row for each register, holding its level at each output."""
        by_chip = np.frombuffer(levels, np.uint8).reshape(len(self.chips), len(self.registers))
        return by_chip[self._chip_of].T

    def _find_limits(self, levels: bytes) -> tuple[bytes, Codes | None, NDArray[np.bool_] | None]:
        least, lit = np.zeros(self.outputs, np.uint16), np.ones(self.outputs, bool)
        rows = zip(self.registers, self._members, self._by_output(levels), strict=True)
        for register, members, level in rows:
            if register.effect is Effect.RAISES:
                least = np.maximum(least, self._group_codes[level] * members)
            else:
                lit &= ~members | (level >= register.on_from)
        return levels, least if least.any() else None, None if lit.all() else lit

    @cached_property
    def _scaled(self) -> NDArray[np.bool_]:
        return np.array([c.is_scaled(at) for c in self.chips for at in range(len(c.pins))])

    def _find_scales(self, levels: bytes) -> Floats:
        scales, count = np.ones(self.outputs), len(self.registers)
        for at, register in enumerate(self.registers):
            if register.effect is Effect.SCALES:
                pairs = zip(self.chips, levels[at::count], strict=True)
                by_chip = np.array([chip.registers[at].scale(level) for chip, level in pairs])
                scales *= np.where(self._members[at] & self._scaled, by_chip[self._chip_of], 1)
        return scales

    def _cover(self, codes: Codes, levels: bytes, overlay: Overlay) -> tuple[Codes, bytes]:
        """Lay the overlay on. Registers go to rest where it has a whole chip, or they are off."""
        codes = np.where(overlay.chosen, overlay.codes, codes)
        for tie in self._ties:
            if overlay.chosen[tie].any():
                codes[tie] = overlay.codes[tie][overlay.chosen[tie]].max()
        woken, count = bytearray(levels), len(self.registers)
        wanted = overlay.chosen & (codes > 0)
        covered = np.logical_and.reduceat(overlay.chosen, self.first_output)
        for at, register in enumerate(self.registers):
            if register.effect is Effect.SCALES:
                for chip in np.unique(self._chip_of[wanted & self._members[at]]).tolist():
                    if covered[chip] or woken[chip * count + at] < register.on_from:
                        woken[chip * count + at] = self.rest_levels[chip * count + at]
        return codes, bytes(woken)
