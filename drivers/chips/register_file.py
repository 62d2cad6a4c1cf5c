"""Finds the shortest writes for chips with auto-incrementing 8-bit registers."""

from collections.abc import Sequence

import numpy as np

EVERY_CHIP = -1
Write = tuple[int, int, bytes]  # the chip's index or EVERY_CHIP, the first register, the data


class RegisterFile:
    """The wanted registers of the chips on a bus. Fill in `wanted`, then take `writes`."""

    def __init__(self, writable: Sequence[range], overhead: int, broadcast: bool) -> None:
        """`overhead` is the number of bytes that a write costs before its first register."""
        # Spare columns end every run of changes within its own chip.
        self._quiet = bytes(overhead + 1)
        self._stride = max(registers.stop for registers in writable) + len(self._quiet)
        self._common_end = min(registers.stop for registers in writable)
        self._broadcast = broadcast and len(writable) > 1
        self.wanted = np.zeros((len(writable), self._stride), np.uint8)
        self._everything = b"".join(
            bytes(register in registers for register in range(self._stride))
            for registers in writable
        )
        self._written: bytes | None = None

    def writes(self, whole: bool) -> list[Write]:
        data, stride, quiet = self.wanted.tobytes(), self._stride, self._quiet
        if whole or self._written is None:
            changed = self._everything
        else:
            changed = (self.wanted.ravel() != np.frombuffer(self._written, np.uint8)).tobytes()
        self._written = data
        writes: list[Write] = []
        find = changed.find
        start = find(1)
        while start >= 0:
            end = find(quiet, start)
            if start < stride and self._broadcast:
                shared_end = min(end, self._common_end)
                if self._shared(data, changed, start, shared_end):
                    writes.append((EVERY_CHIP, start, data[start:shared_end]))
                    remaining = np.frombuffer(changed, np.uint8).reshape(-1, stride).copy()
                    remaining[:, start:shared_end] = 0
                    changed = remaining.tobytes()
                    find = changed.find
                    start = find(1, shared_end)
                    continue
            writes.append((start // stride, start % stride, data[start:end]))
            start = find(1, end)
        return writes

    def _shared(self, data: bytes, changed: bytes, start: int, end: int) -> bool:
        """Whether every chip wants the first chip's bytes here, and another one needs them."""
        run = data[start:end]
        others = range(self._stride, len(data), self._stride)
        for at in others:
            if not data.startswith(run, at + start):
                return False
        return any(1 in changed[at + start : at + end] for at in others)
