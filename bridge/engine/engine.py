"""The loop that owns the universes: packets in, frames for the buses out."""

import logging
import math
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from bridge.engine import systemd
from bridge.engine.background import BackgroundThread, promised
from bridge.engine.bus.buses import Buses, PreparedBuses
from bridge.engine.faders import Tints
from bridge.engine.frame_path import FramePath
from bridge.engine.memory import replacing
from bridge.engine.overrides import Overrides
from bridge.engine.packing_hints import PackingHints
from bridge.engine.scheduling import Urgency
from bridge.mistakes import Mistakes, RigError
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from bridge.rig.state import read_state
from universes.inputs import Inputs
from universes.merging.hub import Hub
from universes.net.loop import Loop

log = logging.getLogger(__name__)

# Timeouts have their own ticks. These are for the rest, such as looking at the network.
CALM_TICK_SECONDS, STIRRED_TICK_SECONDS = 5.0, 0.2
SHORTEST_TICK_SECONDS = 0.05  # many universes may time out one after another
FIRST_WRITE_SECONDS = 2.0

T = TypeVar("T")


class WorkerDied(Exception):
    """A thread has ended, so the process must not go on looking alive."""


class Engine:
    """`stop`, `reload` and `submit` are safe from any thread. The rest belongs to `run`'s."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.revision = 0  # rises whenever `rig` is replaced
        self.reload_problem: str | None = None
        # Called on the background thread, with the old rig and the new.
        self.after_change: list[Callable[[Rig, Rig], None]] = []
        self.loop = Loop()
        self.hub = Hub()
        self.inputs = Inputs(self.hub, self.loop)
        self.buses = Buses(lambda: self.loop.call_soon(self.hub.stir))
        self.frame_path = FramePath(self.loop, self.hub.pacer, self.buses.router)
        self.background = BackgroundThread()
        self.overrides = Overrides(rig)
        self.tints = Tints()
        self._packing = PackingHints(rig)
        self._running = True
        self._last_tick = self._next_tick = self._next_timeout = self._next_watchdog = 0.0
        self._next_overlay = math.inf
        self._watchdog_seconds = systemd.watchdog_seconds()

    def open(self) -> None:
        """Raises DeviceError or PortError before it has written to any chip."""
        with self.buses.prepared(self.rig) as buses:
            self._apply(self.rig, buses, self._packing)
        self.background.start()
        self.background.add(self.update_state_file)
        self.buses.await_first_writes(FIRST_WRITE_SECONDS)

    def run(self) -> None:
        urgency, news = Urgency(), self.hub.pacer.news
        while self._running:
            urgency.review()
            self.frame_path.takes_turns = urgency.is_urgent
            now = time.monotonic()
            if now >= self._next_overlay:
                self.refresh_overrides()
            soon = self._last_tick + STIRRED_TICK_SECONDS
            if now >= self._next_timeout:  # packets have usually put it off by now
                self._next_timeout = self.inputs.next_due(now)
            if now >= min(self._next_tick, self._next_timeout) or (news.is_stirred and now >= soon):
                self._tick(now)
            else:
                until = min(self._next_tick, self._next_timeout, self._next_overlay)
                self.frame_path.carry(until, soon)

    def _tick(self, now: float) -> None:
        news = self.hub.pacer.news
        pause = STIRRED_TICK_SECONDS if news.is_stirred else CALM_TICK_SECONDS
        news.is_stirred = False
        self.inputs.tick(now)
        self.frame_path.show()
        self._last_tick, self._next_tick = now, now + min(pause, self._watchdog_seconds or pause)
        self._next_timeout = max(self.inputs.next_due(now), now + SHORTEST_TICK_SECONDS)
        self._packing.look(self.hub.universes, now)
        buses = self.buses.running.values()
        for bus in buses:
            bus.health.check_for_stall(now)
        for thread in (*buses, self.background, *self.inputs.threads()):
            if not thread.is_alive():
                raise WorkerDied(f"the thread for {thread.name} has died")
        if self._watchdog_seconds and now >= self._next_watchdog:
            self._next_watchdog = now + self._watchdog_seconds / 2
            systemd.notify("WATCHDOG=1")

    def hints(self) -> list[str]:
        """For any thread."""
        return [*self.inputs.hints(), *self._packing.current]

    def stop(self) -> None:
        self._running = False
        self.loop.call_soon(lambda: None)

    def close(self) -> None:
        self.buses.close(self.rig.hold_on_exit)
        self.background.stop()
        self.inputs.close(time.monotonic())
        self.loop.close()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        def stirring() -> T:
            self.hub.stir()
            return call()

        return promised(stirring, self.loop.call_soon)

    def refresh_overrides(self) -> None:
        now = time.monotonic()
        self.buses.cover(self.overrides.overlays(now))
        self._next_overlay = self.overrides.next_change(now)

    def reload(self) -> Future[None]:
        """The future has the error if the new rig is refused."""
        outcome: Future[None] = Future()
        self.background.add(lambda: self._reload(outcome))
        return outcome

    def _reload(self, outcome: Future[None]) -> None:
        with replacing(self.rig):
            self._replace_rig(outcome)

    def _replace_rig(self, outcome: Future[None]) -> None:
        before = self.rig
        try:
            self.update_state_file(adds_names=True)
            rig = load_rig(self.rig.path)
            self.run_rig(rig)
        except Exception as error:  # not even a fault of ours in reading a rig may end the show
            self.reload_problem, foreseen = str(error), isinstance(error, RigError | OSError)
            refusal = "the new rig is refused, and the old one runs on:\n%s"
            log.error(refusal, error, exc_info=not foreseen)
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            outcome.set_exception(error.with_traceback(None))
            return
        self.announce_reload(before)
        outcome.set_result(None)

    def announce_reload(self, before: Rig) -> None:
        self.reload_problem = None
        for warning in self.rig.warnings:
            log.warning("%s", warning)
        self.update_state_file()
        self.announce_change(before)
        log.info("reloaded %s", self.rig.path)

    def announce_change(self, before: Rig) -> None:
        for call in self.after_change:
            call(before, self.rig)

    def update_state_file(self, adds_names: bool = False) -> None:
        """Give its entries the running blocks' names and targets, so that they follow an edit.

        A file with no names gets them only ahead of an edit. Until then release 2 can read it.
        """
        state = read_state(self.rig.state.path, self.rig.written_blocks, Mistakes())
        if state.is_outdated or (adds_names and state.lacks_names):
            try:
                with state.saving():
                    pass
            except OSError as error:
                log.warning("%s cannot be brought up to date: %s", state.path, error)

    def switch_to(self, rig: Rig) -> None:
        """For the background thread. If it raises, the old rig runs on."""
        with replacing(self.rig):
            self.run_rig(rig)

    def run_rig(self, rig: Rig) -> None:
        """`switch_to`, for a caller that is already `replacing` the old one."""
        rig.compile()
        packing = PackingHints(rig)
        with self.buses.prepared(rig) as buses:
            self.submit(lambda: self._apply_or_go_back(rig, buses, packing)).result()

    def _apply_or_go_back(self, rig: Rig, buses: PreparedBuses, packing: PackingHints) -> None:
        old_buses, universes = self.buses.present(), self.hub.universes
        try:
            self._apply(rig, buses, packing)
        except Exception:
            self.hub.universes = universes
            self._apply(self.rig, old_buses, self._packing)
            raise

    def _apply(self, rig: Rig, buses: PreparedBuses, packing: PackingHints) -> None:
        now = time.monotonic()
        overrides = Overrides(rig, self.overrides)
        overlays = overrides.overlays(now)
        self.inputs.configure(rig.inputs, now)
        self.tints.follow(rig, self.hub.universes)
        self.hub.pacer.render_due(now)
        self.buses.configure(buses, self.hub.universes, overlays)
        self.rig, self.overrides, self._packing = rig, overrides, packing
        self.revision += 1
