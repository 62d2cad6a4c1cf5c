"""What every family's encoder does: levels in, frames for the wire out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from drivers.chips.description import Chip
from drivers.wiring import Port, Wiring


@dataclass(frozen=True)
class Layout:
    """The chips of one family on one bus."""

    chips: Sequence[Chip]
    wiring: Wiring
    # (chip, name) of each group register that is the only thing driving its members
    sole_drivers: frozenset[tuple[int, str]] = frozenset()
    broadcast: bool = True


class Verdict(Enum):
    OK = "ok"
    FAULT = "FAULT"
    UNKNOWN = "cannot know"


class Finding(NamedTuple):
    subject: str
    verdict: Verdict
    detail: str


class Encoder(ABC):
    """Remembers the frames that it returned. After a failed write, ask for a whole frame."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.chips = layout.chips
        self.steps = layout.chips[0].steps

    def start(self) -> list[bytes]:
        """Frames for a cold start. They may blank the LEDs, so a running show never sends them."""
        return []

    @abstractmethod
    def encode(self, codes: bytes, levels: bytes, whole: bool) -> list[bytes]:
        """Frames for what changed, or for every register when `whole`.

        `codes` has a duty step for each output, as `Steps.pack` gives them, and `levels` has 0-255
        for each group register; both run chip after chip.
        """

    def diagnose(self, port: Port) -> list[Finding]:
        """Ask started, dark chips about their health. This may light them."""
        detail = f"the {self.chips[0].type_name.upper()} is write-only: use `chiplight test`"
        return [Finding(chip.name, Verdict.UNKNOWN, detail) for chip in self.chips]

    def poll(self, port: Port, index: int) -> Finding:
        """Read one chip's faults without changing its light. Called for `polled` chips."""
        raise NotImplementedError

    def register_codes(self, levels: bytes) -> list[list[int]]:
        """The code of each group register, for each chip."""
        remaining = iter(levels)
        return [[each.codes[next(remaining)] for each in chip.registers] for chip in self.chips]
