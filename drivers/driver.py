"""A bus's chips over time: opening, start-up, a new rig, faults and shut-down."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import numpy as np

from drivers.bank import Overlay
from drivers.buses import open_bus
from drivers.buses.base import Bus
from drivers.description.chip import Chip
from drivers.description.steps import Floats
from drivers.errors import DeviceError
from drivers.findings import Finding, Verdict
from drivers.handover import hand_over, leavers, out_of_reach
from drivers.spec import DriverSpec
from drivers.state import ChipState, WantedState
from drivers.updater import Updater

if TYPE_CHECKING:
    from drivers.buses.lines import ControlLines


class BusDriver:
    """Opening raises DeviceError, and the other methods raise OSError when the bus fails.

    While it is closed it still knows what the chips hold. Only a cold start may blank them.
    """

    def __init__(
        self, spec: DriverSpec, updater: Updater | None = None, opens: bool = True
    ) -> None:
        """Unless it `opens` the devices now, `serve` does."""
        self.spec, self.updater = spec, updater or Updater(spec)
        self._is_open = self.has_started = False
        self._set_up: dict[int | None, list[bytes]] = {}
        self._lines: ControlLines | None = None
        if opens:
            self._open(spec)

    def _open(self, spec: DriverSpec) -> None:
        if self._is_open:
            return
        spec.check_buffer()
        self.bus: Bus = open_bus(spec.bus)
        try:
            if spec.clocks:
                from drivers.buses.pwm import start_clock

                for clock in spec.clocks:
                    start_clock(clock)
            if spec.lines:
                from drivers.buses import lines

                self._lines = lines.ControlLines(spec.lines, enabled=self.has_started)
        except OSError:
            self.bus.close()
            raise
        self.updater.connect(self.bus.link())
        self._is_open = True

    def serves(self, spec: DriverSpec) -> bool:
        return self._is_open and self.has_started and self.spec is spec

    def serve(self, spec: DriverSpec, updater: Updater) -> None:
        """Get ready to show a rig's states, with an updater made for it. If it fails, `close`."""
        before = self.spec
        is_same_board = before.has_same_family(spec) and before.bank.has_same_chips(spec.bank)
        if self.has_started and not is_same_board:
            if self._reach_the_old_chips(spec):
                self._darken_unless_in(spec)
            self.has_started = before.has_same_family(spec)
        if not before.needs_same_devices(spec):
            self.close()
        self._open(spec)
        self.adopt(spec, updater)
        if not self.has_started:
            self.start()
        self._send_set_up()

    def _reach_the_old_chips(self, spec: DriverSpec) -> bool:
        """By their own devices, or by the next rig's if theirs may be gone for good."""
        try:
            self._open(self.spec)
        except DeviceError:
            self._open(spec)
            return self.spec.has_same_family(spec)
        return True

    def adopt(self, spec: DriverSpec, updater: Updater) -> None:
        """Go on to a spec on the open devices. Chips that leave the rig are kept dark."""
        if spec is not self.spec:
            old = self.updater
            if old.bank.has_same_chips(spec.bank):
                updater.shown.codes[:], updater.shown.levels[:] = old.shown.codes, old.shown.levels
            elif spec.has_same_family(self.spec):
                if gone := leavers(old.bank.chips, spec.bank.chips):
                    updater = Updater(spec, gone)
                hand_over(old, updater)
            updater.may_hold_deep_state |= old.may_hold_deep_state
            self.spec, self.updater = spec, updater
        self.updater.connect(self.bus.link())

    def start(self) -> None:
        """Bring the chips from any state to dark and ready."""
        if self._lines:
            self._lines.reset()
        if frames := self.spec.start_frames():
            self.bus.write(frames)
        self._set_up = {}
        self._send_set_up()
        self.updater.show_dark()
        if self._lines:
            self._lines.enable(True)
        self.has_started = True

    def _send_set_up(self) -> None:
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
        self.updater.rules.limits.cover(overlay)

    def show(self, wanted: WantedState, whole: bool) -> None:
        self.updater.show(wanted, whole)

    def darken(self) -> None:
        self._open(self.spec)
        if self._lines:
            self._lines.enable(False)
        self.updater.show_dark()

    def _darken_unless_in(self, spec: DriverSpec) -> None:
        """Turn off the chips that `spec` will not be able to."""
        ours, codes = self.updater.bank, np.array(self.updater.shown.codes)
        lost = list(range(len(ours.chips)))
        if spec.has_same_family(self.spec):
            lost = out_of_reach(ours.chips, spec.bank.chips)
        if lost:
            codes[np.isin(ours.chip_of, lost)] = 0
            self.updater.show_exactly(ChipState(codes, self.updater.shown.levels))

    def light(self) -> Floats:
        return self.updater.light()

    def budget_share(self) -> float:
        """The part of the last look's light that the budget lets through."""
        updater = self.updater
        budget, budget_ma = updater.rules.budget, updater.bank.budget_ma
        if not (budget and budget_ma):
            return 1.0
        return budget_ma / max(budget.wanted_ma, budget_ma)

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
        if self._is_open:
            lines, self._lines, self._is_open = self._lines, None, False
            with suppress(OSError):
                if lines:
                    lines.close()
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
        return [bool(spec.fed[first + at]) for at in range(len(pins))]

    def show(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        wanted = self._driver.spec.bank.wanting(ChipState(codes, levels))
        self._driver.show(wanted, whole=True)
