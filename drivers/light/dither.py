"""Dither: an output between two steps takes each in turn, and carries its error over."""

from array import array

from drivers.bank import Bank
from drivers.state import ChipState


class Dither:
    def __init__(self, bank: Bank, bits: int) -> None:
        self.parts = 1 << bits  # of a step
        self._lower_codes = array("H", [0]) * bank.outputs
        self._shares = bytearray(bank.outputs)  # the parts above the lower step
        phases = list(range(bank.outputs))
        for tie in bank.ties:
            for output in tie:
                phases[output] = tie[0]
        # Neighbours start out of phase, and so do the outputs of one colour.
        self._errors = bytearray((phase + phase // self.parts) % self.parts for phase in phases)

    def aim(self, output: int, part: int) -> bool:
        """Return whether it lies between two steps."""
        self._lower_codes[output], self._shares[output] = part // self.parts, part % self.parts
        return self._shares[output] > 0

    def fill(self, state: ChipState) -> None:
        codes, lower_codes = state.codes, self._lower_codes
        errors, shares, parts = self._errors, self._shares, self.parts
        for output in range(len(codes)):
            codes[output] = lower_codes[output] + (errors[output] + shares[output] >= parts)

    def advance(self) -> None:
        """The state that `fill` gave has had its time."""
        errors, shares, last_part = self._errors, self._shares, self.parts - 1
        for output in range(len(errors)):
            errors[output] = errors[output] + shares[output] & last_part
