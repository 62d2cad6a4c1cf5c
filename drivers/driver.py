"""A bus's chips over time: opening, start-up, a new rig, faults and shut-down."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from drivers.bank import Overlay
from drivers.buses import open_bus
from drivers.buses.base import Bus
from drivers.description.chip import Chip
from drivers.description.steps import Floats
from drivers.errors import DeviceError
from drivers.findings import Finding, Verdict
from drivers.handover import Driven, hand_over, leavers, shrunken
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
        self,
        spec: DriverSpec,
        updater: Updater | None = None,
        opens: bool = True,
        last_run: Driven | None = None,
    ) -> None:
        """Unless it `opens` the devices now, `serve` does."""
        self.spec, self.updater = spec, updater or Updater(spec)
        self._last_run = last_run  # until its chips have been taken over
        self._is_open = self.has_started = False
        self._set_up: dict[int | None, list[bytes]] = {}
        self._lines: ControlLines | None = None
        if opens:
            self._open(spec)

    def _open(self, spec: DriverSpec) -> None:
        if self._is_open:
            return
        if spec.hazard:
            raise DeviceError(spec.hazard)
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
        if self.has_started and (spec.hazard or not before.has_same_family(spec)):
            try:
                self.darken()
            except DeviceError:  # if the next rig's devices are there, these are gone for good
                self._open(spec)
            self.has_started = False
        if spec.hazard or not before.needs_same_devices(spec):
            self.close()
        self._open(spec)
        self.adopt(spec, updater)
        if not self.has_started:
            self.start()
        self._send_set_up()

    def adopt(self, spec: DriverSpec, updater: Updater) -> None:
        """Go on to a spec on the open devices. Chips that leave the rig are kept dark."""
        old, last_run = self.updater, self._last_run
        if last_run or spec is not self.spec:
            driven = last_run or Driven(old.bank, old.shown)
            if driven.bank.chips[0].family == spec.bank.chips[0].family:
                updater = self._take_over(driven, spec, updater)
                if last_run and last_run.state and not spec.lines:  # which were let go on exit
                    self.has_started, self._set_up = True, last_run.bank.set_up_frames
            if self.has_started and not spec.broadcast and (last_run or self.spec.broadcast):
                self._turn_off_unnamed(spec)
            updater.may_hold_deep_state |= old.may_hold_deep_state
            self.spec, self.updater, self._last_run = spec, updater, None
        self.updater.connect(self.bus.link())

    def _take_over(self, driven: Driven, spec: DriverSpec, updater: Updater) -> Updater:
        """Return the updater for the spec's chips, and for any that have left it."""
        before, after = driven.bank.chips, spec.bank.chips
        if not driven.bank.has_same_chips(spec.bank):
            if smaller := shrunken(before, after):
                darkener = Updater(spec.for_other_chips(smaller))
                darkener.connect(self.bus.link())
                darkener.show_dark()
            if gone := spec.with_room_for(leavers(before, after)):
                updater = Updater(spec, gone)
        if driven.state:
            hand_over(driven.bank, driven.state, updater.bank, updater.shown)
        updater.may_hold_deep_state |= driven.bank.dims_deeply
        return updater

    def _turn_off_unnamed(self, spec: DriverSpec) -> None:
        """They are lit if a broadcast has reached them."""
        first, named = spec.bank.chips[0], {chip.address for chip in spec.bank.chips}
        if frames := first.off_frames([at for at in first.addresses or () if at not in named]):
            self.bus.write(frames)

    def drop_tail(self, updater: Updater) -> bool:
        """After a whole write. Nothing reaches the pixels past a strip's end, so they stay dark.

        Return whether it has gone on to `updater`, which is for the spec's own chips.
        """
        old = self.updater
        if old is updater or not old.bank.chips[0].is_pixel:
            return False
        hand_over(old.bank, old.shown, updater.bank, updater.shown)
        self.updater = updater
        updater.connect(self.bus.link())
        return True

    @property
    def reached_chips(self) -> Sequence[Chip]:
        """The spec's, and those further down a chain, to which every frame is passed on."""
        return (
            self.spec.bank.chips if self.spec.bank.chips[0].addresses else self.updater.bank.chips
        )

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
        for address, frames in self.spec.bank.set_up_frames.items():
            if frames != self._set_up.get(address):
                self.bus.write(frames)
                self._set_up[address] = frames

    @contextmanager
    def session(self) -> Iterator["BusDriver"]:
        """Started on the way in, dark and closed on the way out."""
        try:
            self.adopt(self.spec, self.updater)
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
        if self.spec.broadcast:
            self._turn_off_unnamed(self.spec)

    def light(self) -> Floats:
        return self.updater.light()

    def budget_share(self) -> float:
        """The part of the last look's light that the budget lets through."""
        budget, budget_ma = self.updater.rules.budget, self.spec.bank.light_budget_ma
        return budget_ma / budget.wanted_ma if budget and budget.wanted_ma > budget_ma else 1.0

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
        pins = driver.spec.bus.pins
        self.can_read = pins is None or pins.read is not None
        self.write, self.exchange, self.pause = bus.write, bus.exchange, bus.pause

    def patched(self, place: int) -> list[bool]:
        spec = self._driver.spec
        first, pins = spec.bank.first_output[place], spec.bank.chips[place].pins
        return [bool(spec.fed[first + at]) for at in range(len(pins))]

    def show(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        wanted = self._driver.spec.bank.wanting(ChipState(codes, levels))
        self._driver.show(wanted, whole=True)
