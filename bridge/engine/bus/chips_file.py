"""The file that says which chips were driven on each bus, and what they were left holding.

With it a start is like a reload: chips that the rig has lost go dark, and the others do not blink.
"""

import logging
import threading
from array import array
from collections import deque
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Annotated, Literal

from pydantic import Field

from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.rig.wires import wires_of
from bridge.schema import LONGEST_CHAIN, Raw, Table
from bridge.store.side_file import SideFile, side_path
from bridge.wording import counted
from drivers.bank import Bank
from drivers.chips import CHIP_TYPES
from drivers.description.chip import Chip
from drivers.handover import Driven
from drivers.spec import DriverSpec
from drivers.state import ChipState

log = logging.getLogger(__name__)


class _Run(Table):
    """Chips that are alike, at consecutive addresses if they have any."""

    type: str
    count: Annotated[int, Field(ge=1, le=LONGEST_CHAIN)]
    address: int | None
    settings: Raw

    def chips(self) -> list[Chip]:
        kind, first = CHIP_TYPES[self.type], self.address
        settings = kind.settings_type.model_validate(self.settings)
        addresses = [None if first is None else first + at for at in range(self.count)]
        if not all(address in (kind.addresses or [None]) for address in addresses):
            raise ValueError("no such address")
        return [kind("earlier", at, address, settings) for at, address in enumerate(addresses)]


class _Held(Table):
    """Both in hex."""

    codes: str
    levels: str


class _Bus(Table):
    runs: Annotated[list[_Run], Field(min_length=1)]
    held: _Held | None = None  # only from a stop with `on_exit = "hold"` to the next first write

    @classmethod
    def of(cls, chips: Sequence[Chip], state: ChipState | None = None) -> "_Bus":
        """The state may be of more chips."""
        if state is None:
            return cls(runs=_runs(chips))
        codes = state.codes[: sum(len(chip.pins) for chip in chips)]
        levels = state.levels[: len(chips) * len(chips[0].registers)]
        held = _Held(codes=bytes(codes).hex(), levels=bytes(levels).hex())
        return cls(runs=_runs(chips), held=held)

    def driven(self) -> Driven:
        """Raises ValueError or KeyError if it makes no sense."""
        chips = [chip for run in self.runs for chip in run.chips()]
        if len({chip.family for chip in chips}) > 1:
            raise ValueError("not the chips of one bus")
        bank = Bank(chips)
        if self.held is None:
            return Driven(bank)
        codes, levels = array("H", bytes.fromhex(self.held.codes)), bytes.fromhex(self.held.levels)
        sizes = bank.outputs, len(bank.rest_levels)
        if (len(codes), len(levels)) != sizes or max(codes) > bank.steps.top:
            raise ValueError("not a state of these chips")
        return Driven(bank, ChipState(codes, levels))


class _Stored(Table):
    version: Literal[1] = 1
    buses: dict[str, _Bus]  # by their wires


def _runs(chips: Sequence[Chip]) -> list[_Run]:
    def run_of(at: int) -> tuple[int, int | None]:
        address = chips[at].address
        return id(chips[at].settings), None if address is None else address - at

    runs = []
    for _, places in groupby(range(len(chips)), run_of):
        first, *others = (chips[at] for at in places)
        keys = set(first.settings_type.model_fields)
        settings = first.settings.model_dump(include=keys, exclude_defaults=True)
        count = 1 + len(others)
        runs.append(
            _Run(type=first.type_name, count=count, address=first.address, settings=settings)
        )
    return runs


class ChipsFile:
    """For any thread. A bus that leaves the rig stays in the file, as its chips stay wired."""

    def __init__(self, rig: Rig, later: Callable[[Callable[[], None]], None] | None = None) -> None:
        """`later` takes the call that saves it. Without that, its owner calls `save`."""
        loss = "chips that you take out of the rig while chiplight is stopped may stay lit"
        self._file = SideFile(side_path(rig.path, rig.state.path, "chips"), _Stored, rig.path, loss)
        self._later, self._writing = later, threading.Lock()
        self._notes: deque[tuple[DriverSpec, Sequence[Chip], ChipState | None]] = deque()
        stored = self._file.read()
        self._buses = dict(stored.buses) if stored else _of_the_last_version(rig)

    def last_run(self, spec: DriverSpec) -> Driven | None:
        if (bus := self._buses.get(wires_of(spec))) is None:
            return None
        try:
            return bus.driven()
        except (KeyError, ValueError):
            log.warning("%s is damaged where it names the chips of %s", self._file.path, spec.name)
            return None

    def note(self, spec: DriverSpec, chips: Sequence[Chip], held: ChipState | None = None) -> None:
        """`chips` are the spec's, and then those that a chain passes its data on to."""
        if spec.bus.type != "sim":  # whose models end with the process
            self._notes.append((spec, chips, held))
            if self._later:
                self._later(self.save)

    def save(self) -> None:
        with self._writing:
            while self._notes:
                spec, chips, held = self._notes.popleft()
                self._buses[wires_of(spec)] = _Bus.of(chips, held)
                if not held and (further := len(chips) - len(spec.bank.chips)):
                    words = "bus %s also keeps %s dark that an earlier rig named, as %s says"
                    log.info(words, spec.name, counted(further, "chip"), self._file.path)
            if self._buses:
                self._file.write(_Stored(buses=self._buses.copy()))


def _of_the_last_version(rig: Rig) -> dict[str, _Bus]:
    """For a run that left no such file, as those of release 3 did not."""
    specs = () if (last := last_rig(rig)) is rig else last.buses.values()
    return {wires_of(spec): _Bus.of(spec.bank.chips) for spec in specs if spec.bus.type != "sim"}
