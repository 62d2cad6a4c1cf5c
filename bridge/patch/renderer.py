"""Runs a bus's patch: from slots to what is wanted of the chips.

    level -> curve, min and max -> whites -> master and shutter -> the zone's and the rig's master
          -> the chip's steps

White balance and trims scale the limits. A long run of outputs with one 8-bit response keeps the
results for its 256 levels in a table, which is worked out in the same way.
"""

import math
from array import array
from collections.abc import Sequence

from bridge.patch.bus_patch import BusPatch
from bridge.patch.feeds import MIXING_SLOTS
from bridge.patch.shutter import Shutters
from bridge.patch.whites import Mix, Side
from drivers.state import WantedState
from hotpath.runs import Places, look_up
from universes.spec import FRAME_SIZE, SLOTS

FULL = 0xFFFF
NEVER = math.inf
OFFSETS_AT, MIXED_FROM = SLOTS, MIXING_SLOTS
TAKES, COOL = Mix.TAKES.value, Side.COOL.value
SHORTEST_TABLED_RUN = 48
NO_TABLE, UNKNOWN = -1, -1.0


class Renderer:
    """For one thread at a time. A slot below 0 is unpatched."""

    def __init__(self, patch: BusPatch) -> None:
        self.patch = patch
        self.next_flash = NEVER  # when the same slots next give other light
        self._outputs, self._run_ends = Places(patch.outputs), patch.run_ends
        self._output_slots, self._mixing_slots = Places(patch.output_slots), patch.mixing_slots
        self._master_slots = patch.master_slots
        self.shutters, self._shutter_of = Shutters(patch.shutter_slots), patch.shutter_of
        self._register_slots, self._rest_levels = patch.register_slots, patch.bank.rest_levels
        self._zone_of, self._register_zones = patch.zone_of, patch.register_zones
        self._moving_registers = patch.moving_registers
        # By zone, the product of its master and the rig's.
        self.dimmings = array("d", [1]) * (max(patch.zones) + 1)
        self._dimming = 1.0  # of the response that is being worked out
        self._responses = patch.responses
        self._is_fine, self._has_budget = patch.bank.is_fine, bool(patch.bank.budget_ma)
        self._slots: bytes | bytearray = b""
        self._set_tables_up()

    def _set_tables_up(self) -> None:
        responses, size, first = self._responses, 0, 0
        self._table_starts = array("i", [NO_TABLE]) * len(self._run_ends)
        for response, end in enumerate(self._run_ends):
            is_plain = not responses.mixes[response] and not responses.sides[response]
            if is_plain and responses.bits[response] == 8 and end - first >= SHORTEST_TABLED_RUN:
                self._table_starts[response], size = size, size + 256
            first = end
        duties, shares = (
            bytes(8 * size if needed else 0) for needed in (self._is_fine, self._has_budget)
        )
        self._tables = WantedState(bytes(2 * size), b"", duties, shares)
        self._tabled_masters = array("d", [UNKNOWN]) * len(self._run_ends)
        self._tabled_dimmings = array("d", [UNKNOWN]) * len(self._run_ends)
        self._tabled_lit = bytearray(len(self._run_ends))

    def continue_from(self, other: "Renderer") -> None:
        """Take over the flashes of the bus's renderer before this one."""
        for at, other_at in self.patch.shutters_shared_with(other.patch):
            self.shutters.continue_from(at, other.shutters, other_at)

    def state_for(self, frames: Sequence[bytes], now: float = 0.0) -> WantedState:
        """Given a frame for each of the patch's universes."""
        wanted = self.patch.bank.wanting(self.patch.bank.rest())
        slots = b"".join([frame.ljust(FRAME_SIZE, b"\0") for frame in frames])
        self.apply(slots, max(map(len, frames), default=0) > SLOTS, wanted, now)
        return wanted

    def apply(
        self, slots: bytes | bytearray, is_gliding: bool, wanted: WantedState, now: float
    ) -> None:
        """Set the patched controls, and leave the others. Only gliding slots have offsets."""
        self._slots, first = slots, 0
        self.next_flash = self.shutters.advance(slots, now)
        for response in range(len(self._run_ends)):
            master, is_lit = self._master(response), self._is_lit(response)
            end, self._dimming = self._run_ends[response], self.dimmings[self._zone_of[response]]
            if is_gliding or self._table_starts[response] == NO_TABLE:
                for at in range(first, end):
                    light = self._light(response, at) * master
                    self._ask(response, self._outputs.at(at), light, is_lit, wanted)
            else:
                self._renew_table(response, master, is_lit)
                self._look_up(self._table_starts[response], first, end - first, wanted)
            first = end
        self._ask_of_registers(wanted)

    def _ask_of_registers(self, wanted: WantedState) -> None:
        for at in range(len(self._moving_registers)):
            register = self._moving_registers[at]
            slot, zone = self._register_slots[register], self._register_zones[register]
            level = self._slots[slot] if slot >= 0 else self._rest_levels[register]
            wanted.levels[register] = int(level * self.dimmings[zone] + 0.5) if zone >= 0 else level

    def _renew_table(self, response: int, master: float, is_lit: bool) -> None:
        if (
            master != self._tabled_masters[response]
            or self._dimming != self._tabled_dimmings[response]
            or is_lit != self._tabled_lit[response]
        ):
            self._tabled_masters[response], self._tabled_lit[response] = master, is_lit
            self._tabled_dimmings[response] = self._dimming
            for level in range(256):
                light = self._responses.light(response, level * 257) * master
                self._ask(
                    response, self._table_starts[response] + level, light, is_lit, self._tables
                )

    def _look_up(self, table: int, first: int, count: int, wanted: WantedState) -> None:
        if self._has_budget:
            look_up(
                wanted.shares,
                self._outputs,
                self._tables.shares,
                table,
                self._slots,
                self._output_slots,
                first,
                count,
            )
        if self._is_fine:
            look_up(
                wanted.duties,
                self._outputs,
                self._tables.duties,
                table,
                self._slots,
                self._output_slots,
                first,
                count,
            )
        else:
            look_up(
                wanted.codes,
                self._outputs,
                self._tables.codes,
                table,
                self._slots,
                self._output_slots,
                first,
                count,
            )

    def _master(self, response: int) -> float:
        slot = self._master_slots[response]
        return 1.0 if slot < 0 else self._responses.curved(response, self._level(response, slot))

    def _is_lit(self, response: int) -> bool:
        shutter = self._shutter_of[response]
        return shutter < 0 or not self.shutters.is_closed[shutter]

    def _light(self, response: int, at: int) -> float:
        """Of one of the patched outputs, up to its whites."""
        light = self._responses.light(response, self._level(response, self._output_slots.at(at)))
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
            wanted.shares[output] = self._responses.share(response, light) * self._dimming
        light = light if is_lit else 0.0
        if self._is_fine:
            wanted.duties[output] = self._responses.duty(response, light, self._dimming)
        else:
            wanted.codes[output] = self._responses.code(response, light, self._dimming)
