"""The thread that owns one bus, so that a slow or dead one delays nothing else."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

import hotpath
from bridge.engine.bus.chips_file import ChipsFile
from bridge.engine.bus.health import BusHealth
from bridge.engine.bus.polling import FaultPoller
from bridge.engine.bus.pump import Plan, Pump
from bridge.engine.scheduling import Urgency, settle_bus_thread
from drivers.description.steps import Floats
from drivers.driver import BusDriver
from drivers.spec import DriverSpec
from universes.merging.universe import Universe

log = logging.getLogger(__name__)

LONGEST_CARRY = 3600.0  # seconds; a wait needs some end
FIRST_RETRY, SLOWEST_RETRY = 0.1, 2.0


class RunningBus(threading.Thread):
    """It outlives a reload. It writes nothing until it has been offered frames and has begun."""

    def __init__(
        self, plan: Plan, chips_file: ChipsFile, on_end: Callable[[], None], may_wait: bool = False
    ) -> None:
        """Opens the devices or raises DeviceError, unless it `may_wait` for them on its thread.

        `on_end` is the thread's last act.
        """
        spec = plan.spec
        super().__init__(name=f"bus {spec.name}", daemon=True)
        last_run = chips_file.last_run(spec)
        self.driver = BusDriver(spec, plan.updater, not (may_wait or spec.hazard), last_run)
        self._chips_file = chips_file
        self._noted: DriverSpec | None = None  # whose chips that file has been told of
        self._renderer = plan.renderer  # of the last write
        self.plan = plan  # the engine's newest, which this thread gets through the pump
        self.universes: list[Universe] = []  # that feed the plan
        self._is_native = spec.bus.is_native and not hotpath.why_interpreted()
        self.pump = _new_pump(self._is_native)
        self.health = BusHealth(spec, self.pump)
        self.tried = threading.Event()  # set once a new rig's first write has succeeded or failed
        self._may_begin, self._stopping = threading.Event(), threading.Event()
        self._giving_up = threading.Event()
        self._hold, self._on_end = False, on_end
        self._poller = FaultPoller(spec)
        self._retry_delay = FIRST_RETRY
        self._urgency: Urgency | None = None

    @property
    def spec(self) -> DriverSpec:
        return self.plan.spec

    def light(self) -> Floats:
        """Each output's, as last written."""
        return self.driver.light()

    def offer(self) -> None:
        """For the engine's thread: hand over the plan, with the frames that it is to follow."""
        if self.plan.waits_for_pictures:
            frames = [universe.whole_frame for universe in self.universes]
        else:
            frames = [universe.frame for universe in self.universes]
        self.pump.offer(self.plan, frames)

    def review(self, now: float) -> None:
        """For the engine's thread, so that this one need not stop carrying frames for it."""
        self.health.check_for_stall(now)
        if self.health.is_down:
            self.pump.interrupt()  # so that it reports as soon as a stalled write has returned
        with suppress(OSError):  # it has just ended
            if self._urgency and self._urgency.review():
                self.pump.interrupt()

    def begin(self) -> None:
        self._may_begin.set()

    def stop(self, hold: bool = False) -> None:
        """If its chips cannot be turned off now, they are left as they are."""
        self._giving_up.set()
        self.retire(hold)

    def retire(self, hold: bool = False) -> None:
        """A bus that is down turns its chips off when it returns, unless `stop` comes first."""
        self._hold = hold
        self._stopping.set()
        self._may_begin.set()
        self.pump.interrupt()

    def run(self) -> None:
        settle_bus_thread(self._is_native)
        # A bus that is clocked by hand keeps a core busy, and would starve all else.
        self._urgency = Urgency() if self._is_native else None
        self._may_begin.wait()
        try:
            while (plan := self.pump.take()) and not self._stopping.is_set():
                try:
                    self._serve(plan)
                except OSError as error:
                    self._fail(error)
        except BaseException:
            self._giving_up.set()
            raise
        finally:
            if plan:
                self._leave(plan)
            self.driver.close()
            self._on_end()

    def _leave(self, plan: Plan) -> None:
        try:
            if self._hold and self.driver.serves(plan.spec) and not self.health.problem:
                self.pump.end_flashes(plan.renderer, self.driver.updater)
                held = self.driver.updater.shown
                self._chips_file.note(plan.spec, self.driver.reached_chips, held)
            elif not (self._hold or plan.spec.hazard):
                self.driver.darken()
        except OSError as error:
            outcome = "left lit" if self._hold else "turned off"
            log.warning("bus %s could not be %s: %s", self.spec.name, outcome, error)
            if self.driver.has_started:
                self._darken_on_return()

    def _darken_on_return(self) -> None:
        self.driver.close()
        while not self._giving_up.wait(SLOWEST_RETRY):
            with suppress(OSError), closing(self.driver):
                self.driver.darken()
                return

    def _serve(self, plan: Plan) -> None:
        """Do what is due besides frames, and then carry frames until something is due again."""
        driver, health, now = self.driver, self.health, time.monotonic()
        health.busy_since = now
        if not driver.serves(plan.spec):
            driver.serve(plan.spec, plan.updater)
            health.adopt(plan.spec)
            self._poller = FaultPoller(plan.spec)
            self.pump.refresh_every(plan.spec.refresh_seconds or math.inf)
            self.pump.refresh_by(now)
        if plan.renderer is not self._renderer:
            plan.renderer.continue_from(self._renderer)
            self._renderer = plan.renderer
        driver.cover(plan.overlay)
        self.pump.write(plan.renderer, driver.updater)
        if driver.drop_tail(plan.updater):
            return
        if plan.spec is not self._noted:
            self._chips_file.note(plan.spec, driver.reached_chips)
            self._noted = plan.spec
        driver.updater.link.has_news = False
        if driver.bus.unanswered != health.unanswered:
            health.note_unanswered(driver.bus.unanswered)
            self.pump.refresh_by(now + FIRST_RETRY)  # a chip that is back has lost its settings
        health.note(self._poller.poll(driver, now), now)
        health.busy_since = None
        if health.is_down:
            self._retry_delay = FIRST_RETRY
            self.pump.refresh_by(now)
            health.recovered()
        self.tried.set()
        until = min(self._poller.due, now + LONGEST_CARRY)
        is_urgent = self._urgency is not None and self._urgency.is_urgent
        self.pump.carry(plan.renderer, driver.updater, until, is_urgent)

    def _fail(self, error: OSError) -> None:
        self.driver.close()
        self.health.busy_since = None
        self.health.failed(error)
        self.tried.set()
        self._stopping.wait(self._retry_delay)
        self._retry_delay = min(2 * self._retry_delay, SLOWEST_RETRY)


def _new_pump(is_native: bool) -> Pump:
    if is_native:
        from bridge.engine.bus.native_pump import NativePump

        return NativePump()
    return Pump()
