"""Writes a chain of shift registers. It takes no partial frame: any change shifts every output."""

from array import array
from collections.abc import Sequence

from drivers.description.shapes import ChainMap, Latching
from drivers.framing.frames import Frames
from drivers.framing.writer import BusLayout, Writer
from drivers.state import ChipState
from hotpath.runs import renew


class ShiftChain(Writer):
    def __init__(self, layout: BusLayout, maps: Sequence[ChainMap]) -> None:
        first = maps[0]
        self._chips, self._word_bits = len(maps), first.word_bits
        self._output_order = array("i", first.output_order)
        self._fixed = array("i", [chain.fixed for chain in maps])
        self._shifts = array(
            "i", [first.fields[register.name] for register in layout.bank.registers]
        )
        self._reset_codes = array(
            "i", [first.reset_codes.get(register.name, 0) for register in layout.bank.registers]
        )
        duties, settings = first.duties, first.settings
        self._duties_latch, self._settings_latch = duties.latch_clocks, settings.latch_clocks
        self._before_duties, self._after_duties = duties.lead_in, duties.lead_out
        self._before_settings, self._after_settings = settings.lead_in, settings.lead_out
        self._settings = array("i", [0]) * len(maps)
        self._codes = array("H", [0]) * (len(maps) * len(first.output_order))
        ends = duties.lead_in + duties.lead_out + settings.lead_in + settings.lead_out
        word_bytes = 2 * first.word_bits // 8
        most_bytes = (len(self._codes) + len(maps)) * word_bytes + len(ends)
        Writer.__init__(self, layout, Latching.DUTIES, most_bytes, 1)

    def write(self, state: ChipState, whole: bool, frames: Frames) -> None:
        size_before = frames.size
        has_duties = renew(self._codes, state.codes, 0, len(self._codes)) or whole
        if self._take_settings(state) or whole or (has_duties and self._is_below_reset(state)):
            frames.put_all(self._before_settings)
            for chip in range(self._chips - 1, -1, -1):
                latch_clocks = 0 if chip else self._settings_latch
                frames.put_with_latch(self._settings[chip], self._word_bits, latch_clocks)
            frames.put_all(self._after_settings)
        if has_duties:
            frames.put_all(self._before_duties)
            outputs = len(self._output_order)
            for row in range(outputs):
                for chip in range(self._chips - 1, -1, -1):
                    code = self._codes[chip * outputs + self._output_order[row]]
                    frames.put_with_latch(code, self._word_bits, 0 if chip else self._duties_latch)
            frames.put_all(self._after_duties)
        if frames.size > size_before:
            frames.end()

    def _is_below_reset(self, state: ChipState) -> bool:
        """Whether duties alone would give a chip that has just reset more current than is meant."""
        for at in range(len(state.levels)):
            if self.register_code(state, at) < self._reset_codes[at % len(self._reset_codes)]:
                return True
        return False

    def _take_settings(self, state: ChipState) -> bool:
        """Return whether they have changed."""
        has_changed = False
        for chip in range(self._chips):
            word = self._fixed[chip] | self.packed_registers(state, chip, self._shifts)
            has_changed = has_changed or word != self._settings[chip]
            self._settings[chip] = word
        return has_changed
