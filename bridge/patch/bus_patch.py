"""One bus's share of the patch: from slots to duty steps, exact all the way and rounded once.

For a bus with fine light it gives exact duties, which `drivers/fine/` rounds.
"""

from array import array
from collections.abc import Mapping, Sequence

import numpy as np

from bridge.patch.curves import Curves
from bridge.patch.feeds import Feed, Response
from drivers.bank import Bank
from drivers.state import ChipState
from universes.spec import FRAME_SIZE, SLOTS

UNPATCHED = NO_RESPONSE = -1
NEAREST, NEAREST_FOR_BYTE, RAW = 0, 1, 2
FULL = 0xFFFF
OFFSETS_AT = SLOTS
MOST_REMEMBERED = 32 * 256  # a power of two


class BusPatch:
    """For one thread at a time. `slots` is one frame of each of `universes`, end to end."""

    def __init__(self, bank: Bank, fed: Mapping[int, Feed]) -> None:
        """`fed` has the feed of each of the bank's patched controls."""
        outputs = [fed.get(control) for control in range(bank.outputs)]
        registers = [fed.get(bank.outputs + at) for at in range(len(bank.rest_levels))]
        by_output = [feed.response if feed else None for feed in outputs]
        responses = {each: at for at, each in enumerate(dict.fromkeys(filter(None, by_output)))}
        masters = [each.master for each in responses]
        names = [each.universe for each in (*fed.values(), *masters) if each]
        self.universes = tuple(dict.fromkeys(names))
        starts = {name: at * FRAME_SIZE for at, name in enumerate(self.universes)}
        # The most light that the patch allows each output, which test patterns keep to as well.
        self.ceilings = np.array([each.most if each else 1 for each in by_output])
        self._bank, self._steps, self._is_fine = bank, bank.steps, bank.is_fine

        self._output_slots, self._register_slots, self._master_slots = (
            array("i", [starts[each.universe] + each.slot if each else UNPATCHED for each in some])
            for some in (outputs, registers, masters)
        )
        self._response_of = array("i", [responses[each] if each else 0 for each in by_output])
        self._bits = bytes(each.bits for each in responses)
        self._roundings = bytes(map(_rounding, responses))
        self._curves = Curves([each.curve for each in responses])
        self._leasts = array("d", [each.least for each in responses])
        self._mosts = array("d", [each.most for each in responses])

        # Most levels have been seen before, and a curve costs more than reading a table.
        size = min(256 << (len(responses) - 1).bit_length(), MOST_REMEMBERED)
        self._known_keys, self._known = array("q", [-1]) * size, array("d", [0]) * size

    def state_for(self, frames: Sequence[bytes]) -> ChipState:
        state = self._bank.rest()
        self.apply(b"".join(frame.ljust(FRAME_SIZE, b"\0") for frame in frames), state)
        return state

    def apply(self, slots: bytes | bytearray, state: ChipState) -> None:
        """Set the patched controls, and leave the others as they are."""
        output_slots, response_of, codes = self._output_slots, self._response_of, state.codes
        response, fine, master = NO_RESPONSE, 0, FULL
        for output in range(len(output_slots)):
            slot = output_slots[output]
            if slot != UNPATCHED:
                if response != response_of[output]:
                    response = response_of[output]
                    fine, at = self._bits[response] // 16, self._master_slots[response]
                    master = FULL
                    if at != UNPATCHED:
                        master = _level(slots[at], slots[at + fine], slots[at + OFFSETS_AT], fine)
                level = _level(slots[slot], slots[slot + fine], slots[slot + OFFSETS_AT], fine)
                if self._is_fine:
                    state.duties[output] = self._remembered(response, level, master)
                else:
                    codes[output] = int(self._remembered(response, level, master))
        for register in range(len(self._register_slots)):
            if self._register_slots[register] != UNPATCHED:
                state.levels[register] = slots[self._register_slots[register]]

    def _remembered(self, response: int, level: int, master: int) -> float:
        key = (response << 16 | master) << 16 | level
        place = (response << 8 | level & 0xFF) & len(self._known_keys) - 1
        if self._known_keys[place] != key:
            light = self._light(response, level, master)
            self._known_keys[place] = key
            self._known[place] = (
                self._duty(response, light) if self._is_fine else self._code(response, light)
            )
        return self._known[place]

    def _light(self, response: int, level: float, master: float) -> float:
        least, most = self._leasts[response], self._mosts[response]
        light = (
            least + (most - least) * self._curves.light(response, level / FULL) if level else 0.0
        )
        if master != FULL:
            light *= self._curves.light(response, master / FULL)
        return light

    def _duty(self, response: int, light: float) -> float:
        if self._roundings[response] == RAW:
            return self._steps.duty(self._code(response, light))
        if self._roundings[response] == NEAREST_FOR_BYTE:
            return self._steps.duty_for_byte(light)
        return light * self._steps.fullest

    def _code(self, response: int, light: float) -> int:
        if self._roundings[response] == RAW:
            bits = self._bits[response]
            return self._steps.raw(light * ((1 << bits) - 1), bits)
        if self._roundings[response] == NEAREST_FOR_BYTE:
            return self._steps.nearest_for_byte(light)
        return self._steps.nearest(light)


def _level(coarse: int, fine: int, offset: int, is_wide: int) -> int:
    """In 16 bits. An 8-bit level is its own fine byte, as n * 257 / 65535 is n / 255."""
    return (coarse << 8 | fine) + (0 if is_wide else (offset ^ 0x80) - 0x80)


def _rounding(response: Response) -> int:
    if response.curve == "raw":
        return RAW
    return NEAREST_FOR_BYTE if (response.curve, response.bits) == ("linear", 8) else NEAREST
