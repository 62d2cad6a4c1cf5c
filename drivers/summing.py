"""Adds up floats in NumPy's order, pairwise, without the interpreter.

The order decides the last bit, and that decides a step when a state lands exactly on its budget.
"""

from array import array

LANES, BLOCK = 8, 128


class Sum:
    def __init__(self, count: int) -> None:
        self.terms = array("d", [0]) * count

    def total(self) -> float:
        return self._of_range(0, len(self.terms))

    def _of_range(self, start: int, end: int) -> float:
        if end - start > BLOCK:
            middle = start + (end - start) // (2 * LANES) * LANES
            return self._of_range(start, middle) + self._of_range(middle, end)
        rest = end - (end - start) % LANES
        total = self._of_lanes(start, rest, LANES)
        for at in range(rest, end):
            total += self.terms[at]
        return total

    def _of_lanes(self, start: int, end: int, lanes: int) -> float:
        """A lane is every eighth term."""
        if lanes > 1:
            half = lanes // 2
            return self._of_lanes(start, end, half) + self._of_lanes(start + half, end, half)
        total = 0.0
        while start < end:
            total += self.terms[start]
            start += LANES
        return total
