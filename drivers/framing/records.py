"""Writes a chain in which each chip takes one record: a head of settings, then its duties."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from drivers.description.shapes import RecordMap
from drivers.framing.frames import Frames, coded_size
from drivers.framing.writer import BusLayout, Writer
from drivers.state import ChipState
from hotpath.runs import Places, differs, scatter


class RecordChain(Writer):
    def __init__(self, layout: BusLayout, maps: Sequence[RecordMap]) -> None:
        first, bank = maps[0], layout.bank
        self._head_bytes, self._duty_bytes = first.head_bytes, first.duty_bytes
        self._fixed = array("q", [record.fixed for record in maps])
        self._shifts = array("i", [first.fields[register.name] for register in bank.registers])
        self._lead_in = first.lead_in
        self._lead_out = first.lead_out + bytes(math.ceil(len(maps) * first.clocks_for_each / 8))
        self._written = bank.rest()
        size = len(maps) * first.head_bytes + bank.outputs * first.duty_bytes
        self._records = bytearray(size)
        self._lay_out([len(chip.pins) for chip in bank.chips], first.backwards)
        most_bytes = coded_size(
            len(self._lead_in) + size + len(self._lead_out), layout.wiring.line_code
        )
        Writer.__init__(self, layout, first.latching, most_bytes, 1)

    def _lay_out(self, sizes: list[int], is_backwards: bool) -> None:
        """Find where each chip's head ends, and where each output's duty has its low byte."""
        lengths = self._head_bytes + self._duty_bytes * np.array(sizes)
        ends = lengths[::-1].cumsum()[::-1] if is_backwards else lengths.cumsum()
        heads = ends - lengths + self._head_bytes - 1
        places = np.arange(sum(sizes)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        places = np.repeat(sizes, sizes) - places if is_backwards else places + 1
        duties = np.repeat(heads, sizes) + self._duty_bytes * places
        self._head_ends, self._duty_ends = array("i", heads.tolist()), Places(duties.tolist())

    def write(self, state: ChipState, whole: bool, frames: Frames) -> None:
        if whole or self._has_changed(state):
            self._written.set_to(state)
            self._fill(state)
            frames.begin()
            frames.put_all(self._lead_in)
            frames.put_all(self._records)
            frames.put_all(self._lead_out)
            frames.end()

    def _has_changed(self, state: ChipState) -> bool:
        if differs(state.codes, self._written.codes, 0, len(state.codes)):
            return True
        for register in range(len(state.levels)):
            if self.register_code(state, register) != self.register_code(self._written, register):
                return True
        return False

    def _fill(self, state: ChipState) -> None:
        """A head and a duty each have their highest byte first."""
        for chip in range(len(self._fixed) if self._head_bytes else 0):
            head = self._fixed[chip] | self.packed_registers(state, chip, self._shifts)
            for byte in range(self._head_bytes):
                self._records[self._head_ends[chip] - byte] = head >> 8 * byte & 0xFF
        scatter(self._records, self._duty_ends, state.codes)
        for output in range(len(state.codes) if self._duty_bytes == 2 else 0):
            self._records[self._duty_ends.at(output) - 1] = state.codes[output] >> 8
