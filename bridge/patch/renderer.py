"""Runs a bus's patch: from slots to what is wanted of the chips.

level -> curve, min and max -> whites -> master and shutter -> trim -> the chip's steps
"""

import math
from collections.abc import Sequence

from bridge.patch.bus_patch import BusPatch
from bridge.patch.feeds import MIXING_SLOTS
from bridge.patch.shutter import is_open, next_change
from bridge.patch.whites import Mix, Side
from drivers.state import WantedState
from universes.spec import FRAME_SIZE, SLOTS

FULL = 0xFFFF
NEVER = math.inf
OFFSETS_AT, MIXED_FROM = SLOTS, MIXING_SLOTS
TAKES, COOL = Mix.TAKES.value, Side.COOL.value
SHUTTERS_OPEN = 0.0  # a time at which they all are


class Renderer:
    """For one thread at a time. A slot below 0 is unpatched."""

    def __init__(self, patch: BusPatch) -> None:
        self.patch = patch
        self.next_flash = NEVER  # when the same slots next give other light
        self._outputs, self._run_ends = patch.outputs, patch.run_ends
        self._output_slots, self._mixing_slots = patch.output_slots, patch.mixing_slots
        self._master_slots, self._shutter_slots = patch.master_slots, patch.shutter_slots
        self._register_slots, self._trims = patch.register_slots, patch.trims
        self._responses = patch.responses
        self._is_fine, self._has_budget = patch.bank.is_fine, bool(patch.bank.budget_ma)
        self._slots: bytes | bytearray = b""

    def state_for(self, frames: Sequence[bytes], now: float = SHUTTERS_OPEN) -> WantedState:
        """Given a frame for each of the patch's universes."""
        wanted = self.patch.bank.wanting(self.patch.bank.rest())
        self.apply(b"".join([frame.ljust(FRAME_SIZE, b"\0") for frame in frames]), wanted, now)
        return wanted

    def apply(self, slots: bytes | bytearray, wanted: WantedState, now: float) -> None:
        """Set the patched controls, and leave the others as they are."""
        self._slots, self.next_flash, first = slots, NEVER, 0
        for response in range(len(self._run_ends)):
            master, is_lit = self._master(response), self._is_lit(response, now)
            for at in range(first, self._run_ends[response]):
                light = self._light(response, at) * master * self._trims[at]
                self._ask(response, self._outputs[at], light, is_lit, wanted)
            first = self._run_ends[response]
        for register in range(len(self._register_slots)):
            if self._register_slots[register] >= 0:
                wanted.levels[register] = slots[self._register_slots[register]]

    def _master(self, response: int) -> float:
        slot = self._master_slots[response]
        return 1.0 if slot < 0 else self._responses.curved(response, self._level(response, slot))

    def _is_lit(self, response: int, now: float) -> bool:
        if self._shutter_slots[response] < 0:
            return True
        level = self._slots[self._shutter_slots[response]]
        self.next_flash = min(self.next_flash, next_change(level, now))
        return is_open(level, now)

    def _light(self, response: int, at: int) -> float:
        """Of one of the patched outputs, up to its whites."""
        light = self._responses.light(response, self._level(response, self._output_slots[at]))
        if self._responses.mixes[response]:
            least = FULL
            for colour in range(at * MIXED_FROM, (at + 1) * MIXED_FROM - 1):
                least = min(least, self._level(response, self._mixing_slots[colour]))
            common = self._responses.light(response, least)
            light = common if self._responses.mixes[response] == TAKES else light - common
        if self._responses.sides[response]:
            coolness = self._level(response, self._mixing_slots[(at + 1) * MIXED_FROM - 1])
            light *= (
                coolness if self._responses.sides[response] == COOL else FULL - coolness
            ) / FULL
        return light

    def _level(self, response: int, slot: int) -> int:
        """In 16 bits. An 8-bit level is its own fine byte, as n * 257 / 65535 is n / 255."""
        if self._responses.bits[response] == 16:
            return self._slots[slot] << 8 | self._slots[slot + 1]
        return self._slots[slot] * 257 + (self._slots[slot + OFFSETS_AT] ^ 0x80) - 0x80

    def _ask(
        self, response: int, output: int, light: float, is_lit: bool, wanted: WantedState
    ) -> None:
        # The budget counts a shutter as open, or the other fixtures would pulse between flashes.
        if self._has_budget:
            wanted.shares[output] = self._responses.share(response, light)
        light = light if is_lit else 0.0
        if self._is_fine:
            wanted.duties[output] = self._responses.duty(response, light)
        else:
            wanted.codes[output] = self._responses.code(response, light)
