"""Runs a bus's patch: from slots to what is wanted of the chips."""

from array import array
from collections.abc import Sequence

from bridge.patch.bus_patch import BusPatch
from drivers.state import WantedState
from universes.spec import FRAME_SIZE, SLOTS

NO_RESPONSE = -1
FULL = 0xFFFF
OFFSETS_AT = SLOTS
MOST_REMEMBERED = 32 * 256  # a power of two


class Renderer:
    """For one thread at a time. A slot below 0 is unpatched."""

    def __init__(self, patch: BusPatch) -> None:
        self.patch = patch
        self._output_slots, self._register_slots = patch.output_slots, patch.register_slots
        self._master_slots, self._response_of = patch.master_slots, patch.response_of
        self._responses = patch.responses
        self._is_fine, self._has_budget = patch.bank.is_fine, bool(patch.bank.budget_ma)

        # Most levels have been seen before, and a curve costs more than reading a table.
        size = min(256 << (len(patch.master_slots) - 1).bit_length(), MOST_REMEMBERED)
        self._known_keys, self._known_codes = array("q", [-1]) * size, array("H", [0]) * size
        self._known_duties, self._known_shares = array("d", [0]) * size, array("d", [0]) * size

    def state_for(self, frames: Sequence[bytes]) -> WantedState:
        """Given a frame for each of the patch's universes."""
        wanted = self.patch.bank.wanting(self.patch.bank.rest())
        self.apply(b"".join([frame.ljust(FRAME_SIZE, b"\0") for frame in frames]), wanted)
        return wanted

    def apply(self, slots: bytes | bytearray, wanted: WantedState) -> None:
        """Set the patched controls, and leave the others as they are."""
        output_slots, response_of, codes = self._output_slots, self._response_of, wanted.codes
        response, fine, master = NO_RESPONSE, 0, FULL
        for output in range(len(output_slots)):
            slot = output_slots[output]
            if slot >= 0:
                if response != response_of[output]:
                    response = response_of[output]
                    fine, at = self._responses.bits[response] // 16, self._master_slots[response]
                    master = FULL
                    if at >= 0:
                        master = _level(slots[at], slots[at + fine], slots[at + OFFSETS_AT], fine)
                level = _level(slots[slot], slots[slot + fine], slots[slot + OFFSETS_AT], fine)
                place = self._remember(response, level, master)
                if self._is_fine:
                    wanted.duties[output] = self._known_duties[place]
                else:
                    codes[output] = self._known_codes[place]
                if self._has_budget:
                    wanted.shares[output] = self._known_shares[place]
        for register in range(len(self._register_slots)):
            if self._register_slots[register] >= 0:
                wanted.levels[register] = slots[self._register_slots[register]]

    def _remember(self, response: int, level: int, master: int) -> int:
        """Return the place in the tables that has this level's results."""
        key = (response << 16 | master) << 16 | level
        place = (response << 8 | level & 0xFF) & len(self._known_keys) - 1
        if self._known_keys[place] != key:
            light = self._responses.light(response, level, master)
            self._known_keys[place] = key
            if self._is_fine:
                self._known_duties[place] = self._responses.duty(response, light)
            else:
                self._known_codes[place] = self._responses.code(response, light)
            self._known_shares[place] = self._responses.share(response, light)
        return place


def _level(coarse: int, fine: int, offset: int, is_wide: int) -> int:
    """In 16 bits. An 8-bit level is its own fine byte, as n * 257 / 65535 is n / 255."""
    return (coarse << 8 | fine) + (0 if is_wide else (offset ^ 0x80) - 0x80)
