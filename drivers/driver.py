"""A bank of chips on an open bus: start-up, frames, faults and shut-down."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from drivers.bank import Overlay
from drivers.buses import open_bus
from drivers.buses.base import Bus
from drivers.description.chip import Chip
from drivers.description.steps import Floats
from drivers.findings import Finding, Verdict
from drivers.handover import hand_over, leavers, out_of_reach
from drivers.spec import DriverSpec
from drivers.state import ChipState
from drivers.updater import Updater

if TYPE_CHECKING:
    from drivers.buses.lines import ControlLines


class _Served(NamedTuple):
    """Replaced as one, so that another thread never pairs one rig's spec with another's state."""

    spec: DriverSpec
    shown: ChipState


class BusDriver:
    """Opening raises DeviceError, and the other methods raise OSError when the bus fails."""

    def __init__(
        self, spec: DriverSpec, *, running: bool = False, after: "BusDriver | None" = None
    ) -> None:
        """`running` says that the chips may be showing a state, which opening must not disturb.

        `after` is the closed driver that served them until now.
        """
        self.spec: DriverSpec = after.spec if after else spec
        self.updater: Updater = after.updater if after else spec.updater
        self._set_up: dict[int | None, list[bytes]] = after._set_up if after else {}
        spec.check_buffer()
        self.bus: Bus = open_bus(spec.bus)
        self._lines: ControlLines | None = None
        try:
            if spec.clocks:
                from drivers.buses.pwm import start_clock

                for clock in spec.clocks:
                    start_clock(clock)
            if spec.lines:
                from drivers.buses import lines

                self._lines = lines.ControlLines(spec.lines, enabled=running)
        except OSError:
            self.bus.close()
            raise
        self.adopt(spec)

    def adopt(self, spec: DriverSpec) -> None:
        """Serve a spec that needs the same devices. Chips that leave the rig are kept dark."""
        if spec is not self.spec:
            old, updater = self.updater, spec.updater
            if old.bank.has_same_chips(spec.bank):
                updater.shown.codes[:], updater.shown.levels[:] = old.shown.codes, old.shown.levels
            elif spec.has_same_family(self.spec):
                if gone := leavers(old.bank.chips, spec.bank.chips):
                    updater = spec.new_updater(gone)
                hand_over(old, updater)
            updater.may_hold_deep_state |= old.may_hold_deep_state
            self.spec, self.updater = spec, updater
        self.updater.connect(self.bus.link())
        self._served = _Served(self.spec, self.updater.shown)

    def start(self) -> None:
        """Bring the chips from any state to dark and ready."""
        if self._lines:
            self._lines.reset()
        if frames := self.spec.start_frames():
            self.bus.write(frames)
        self._set_up = {}
        self.set_up()
        self.updater.show_dark()
        if self._lines:
            self._lines.enable(True)

    def set_up(self) -> None:
        """Give new settings to chips that go dark to take them. Then show a whole state."""
        for address, frames in self.spec.set_up_frames.items():
            if frames != self._set_up.get(address):
                self.bus.write(frames)
                self._set_up[address] = frames

    @contextmanager
    def session(self) -> Iterator["BusDriver"]:
        """Started on the way in, dark and closed on the way out."""
        try:
            self.start()
            try:
                yield self
            finally:
                self.darken()
        finally:
            self.close()

    def cover(self, overlay: Overlay | None) -> None:
        """Lay this over every state from now on."""
        self.updater.rules.cover(overlay)

    def show(self, state: ChipState, whole: bool) -> None:
        self.updater.show(state, whole)

    def darken(self) -> None:
        if self._lines:
            self._lines.enable(False)
        self.updater.show_dark()

    def darken_unless_in(self, spec: DriverSpec) -> None:
        """Turn off the chips that `spec` will not be able to."""
        ours, codes = self.updater.bank, np.array(self.updater.shown.codes)
        lost = list(range(len(ours.chips)))
        if spec.has_same_family(self.spec):
            lost = out_of_reach(ours.chips, spec.bank.chips)
        if lost:
            codes[np.isin(ours.chip_of, lost)] = 0
            self.updater.show_exactly(ChipState(codes, self.updater.shown.levels))

    def light(self) -> Floats:
        """What was last written. One other thread may ask, and may see parts of two frames."""
        spec, shown = self._served
        return spec.viewer.light(shown)

    def diagnose(self) -> list[Finding]:
        chips = self.spec.bank.chips
        return chips[0].diagnose(chips, _Diagnosed(self), self.spec.bus.wiring) + self.line_faults()

    def poll(self, chip: int) -> Finding:
        return self.spec.bank.chips[chip].poll(_Diagnosed(self))

    def silent_chips(self) -> list[Chip]:
        """Those that did not acknowledge their latest write on I2C."""
        unanswered = self.bus.unanswered
        return [chip for chip in self.spec.bank.chips if chip.i2c_address in unanswered]

    def line_faults(self) -> list[Finding]:
        active = self._lines.faults() if self._lines else []
        return [
            Finding(chip.group, Verdict.FAULT, f"{line.pin} on GPIO {line.offset} signals a fault")
            for line in active
            for chip in self.spec.bank.chips
            if chip.place == 0 and line in chip.lines()
        ]

    def close(self) -> None:
        if self._lines:
            self._lines.close()
        self.bus.close()


class _Diagnosed:
    """A driver as a chip's diagnostics see it."""

    def __init__(self, driver: BusDriver) -> None:
        self._driver, bus = driver, driver.bus
        self.budget_ma, self.unanswered = driver.spec.bank.budget_ma, bus.unanswered
        self.write, self.exchange, self.pause = bus.write, bus.exchange, bus.pause

    def patched(self, place: int) -> list[bool]:
        spec = self._driver.spec
        first, pins = spec.bank.first_output[place], spec.bank.chips[place].pins
        return [first + at in spec.fed for at in range(len(pins))]

    def show(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        self._driver.show(ChipState(codes, levels), whole=True)
