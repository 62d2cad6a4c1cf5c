"""Writes a chain in which each chip takes one record: a head of settings, then its duties."""

import math
from array import array
from collections.abc import Sequence

from drivers.description.shapes import RecordMap
from drivers.framing.frames import Frames, coded_size
from drivers.framing.writer import BusLayout, Writer
from drivers.state import ChipState


class RecordChain(Writer):
    def __init__(self, layout: BusLayout, maps: Sequence[RecordMap]) -> None:
        first, bank = maps[0], layout.bank
        self._head_bytes, self._duty_bytes = first.head_bytes, first.duty_bytes
        self._backwards = first.backwards
        self._fixed = array("q", [each.fixed for each in maps])
        self._shifts = array("i", [first.fields[each.name] for each in bank.registers])
        self._first_outputs = array("i", [*bank.first_output, bank.outputs])
        self._lead_in = first.lead_in
        self._lead_out = first.lead_out + bytes(math.ceil(len(maps) * first.clocks_for_each / 8))
        self._written = bank.rest()
        size = len(maps) * first.head_bytes + bank.outputs * first.duty_bytes
        most_bytes = coded_size(
            len(self._lead_in) + size + len(self._lead_out), layout.wiring.line_code
        )
        Writer.__init__(self, layout, first.latching, most_bytes, 1)

    def write(self, state: ChipState, whole: bool, frames: Frames) -> None:
        if whole or self._has_changed(state):
            self._written.set_to(state)
            frames.begin()
            frames.put_all(self._lead_in)
            chips = len(self._fixed)
            for place in range(chips):
                self._put_record(chips - 1 - place if self._backwards else place, state, frames)
            frames.put_all(self._lead_out)
            frames.end()

    def _has_changed(self, state: ChipState) -> bool:
        for output in range(len(state.codes)):
            if state.codes[output] != self._written.codes[output]:
                return True
        for register in range(len(state.levels)):
            if self.register_code(state, register) != self.register_code(self._written, register):
                return True
        return False

    def _put_record(self, chip: int, state: ChipState, frames: Frames) -> None:
        head = self._fixed[chip] | self.packed_registers(state, chip, self._shifts)
        frames.put_word(head, self._head_bytes)
        first, end = self._first_outputs[chip], self._first_outputs[chip + 1]
        for place in range(end - first):
            output = end - 1 - place if self._backwards else first + place
            frames.put_word(state.codes[output], self._duty_bytes)
