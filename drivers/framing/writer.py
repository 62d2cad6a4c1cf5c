"""What the writers have in common."""

from array import array
from collections.abc import Collection
from typing import NamedTuple

from drivers.bank import Bank
from drivers.description.shapes import Latching
from drivers.framing.frames import Frames
from drivers.state import ChipState
from drivers.wiring import Wiring


class BusLayout(NamedTuple):
    """The chips of one family on one bus."""

    bank: Bank
    wiring: Wiring
    # (chip, name) of each group register that is the only thing driving its members
    sole_drivers: Collection[tuple[int, str]] = ()
    broadcast: bool = False


class Writer:
    """Remembers what it wrote. After a failed write, ask for the whole state."""

    def __init__(
        self, layout: BusLayout, latching: Latching, most_bytes: int, most_frames: int
    ) -> None:
        self.latching = latching
        self.most_bytes, self.most_frames = most_bytes, most_frames  # from one call of `write`
        self._line_code = layout.wiring.line_code
        kinds, self._code_table_of = layout.bank.register_kinds
        self._code_tables = b"".join(kind.codes for kind in kinds)

    def new_frames(self, writes: int) -> Frames:
        """With room for this many calls of `write`."""
        return Frames(writes * self.most_bytes, writes * self.most_frames, self._line_code)

    def register_code(self, state: ChipState, register: int) -> int:
        return self._code_tables[self._code_table_of[register] + state.levels[register]]

    def packed_registers(self, state: ChipState, chip: int, shifts: "array[int]") -> int:
        """A chip's group registers in one word, each at its bit."""
        word = 0
        for register in range(len(shifts)):
            word |= self.register_code(state, chip * len(shifts) + register) << shifts[register]
        return word

    def write(self, state: ChipState, whole: bool, frames: Frames) -> None:
        """Add frames for what has changed, or for every register when `whole`."""
        raise NotImplementedError

    def frames_for(self, state: ChipState, whole: bool) -> list[bytes]:
        frames = self.new_frames(1)
        self.write(state, whole, frames)
        return frames.as_list()
