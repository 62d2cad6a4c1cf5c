"""The loop that owns the universes: packets in, frames for the buses out."""

import logging
import math
import time
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypeVar

from bridge.engine import systemd
from bridge.engine.background import BackgroundThread, promised
from bridge.engine.bus.buses import Buses, PreparedBuses
from bridge.engine.bus.chips_file import ChipsFile
from bridge.engine.frame_path import FramePath
from bridge.engine.memory import replacing
from bridge.engine.scheduling import EngineScheduling
from bridge.engine.service import Service
from bridge.events.history import History
from bridge.mistakes import Notice, RigError
from bridge.rig.change import Change
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from universes.inputs import Inputs
from universes.merging.hub import Hub
from universes.merging.universe import Universe
from universes.net.loop import Loop

log = logging.getLogger(__name__)

# Timeouts have their own ticks. These are for the rest, such as looking at the network.
CALM_TICK_SECONDS, STIRRED_TICK_SECONDS = 5.0, 0.2
SHORTEST_TICK_SECONDS = 0.05  # many universes may time out one after another
FIRST_WRITE_SECONDS, CHANGE_OVER_SECONDS = 2.0, 0.1
LISTENING_SECONDS = 0.15  # before the first write, in which every streaming console is heard

T = TypeVar("T")
S = TypeVar("S", bound=Service)


class WorkerDied(Exception):
    """A thread has ended, so the process must not go on looking alive."""


class Engine:
    """`stop`, `reload` and `submit` are safe from any thread. The rest belongs to `run`'s."""

    def __init__(self, rig: Rig, keeps_going: bool = False) -> None:
        """One that `keeps_going` starts without the buses and ports that cannot be had."""
        self.rig, self.keeps_going = rig, keeps_going
        self.history = History()
        self.revision = 0  # rises whenever `rig` is replaced
        self.reload_problem: Notice | None = None
        self.loop = Loop()
        self.hub = Hub()
        self.former_universes: Mapping[str, Universe] = {}  # while the services apply a change
        self.inputs = Inputs(self.hub, self.loop)
        self.scheduling = EngineScheduling(self._take_turns)
        self.background = BackgroundThread(self.scheduling)
        chips_file = ChipsFile(rig, self.background.add)
        self.buses = Buses(chips_file, lambda: self.loop.call_soon(self.hub.stir))
        self.frame_path = FramePath(self.loop, self.hub.pacer, self.buses.router)
        self._running = True
        self._last_tick = self._next_tick = self._next_timeout = self._next_watchdog = 0.0
        self._watchdog_seconds = systemd.watchdog_seconds()
        self.services: list[Service] = []

    def add(self, *services: type[Service]) -> None:
        """Before `open`. Each may ask for an earlier one."""
        for kind in services:
            self.services.append(kind(self))

    def service(self, kind: type[S]) -> S:
        return next(own for own in self.services if isinstance(own, kind))

    def open(self) -> None:
        """Raises DeviceError or PortError before it has written to any chip."""
        start = Change(self.rig, self.rig)
        with self._prepared(start, self.keeps_going) as buses:
            self._apply(start, buses, self.keeps_going, self.services, [])
        # Or the power-on look, or a backup console's, would blink up before the main console's.
        until = self.loop.now() + LISTENING_SECONDS
        while self.loop.now() < until:
            self.frame_path.carry(until, until)
        self.tick_services()
        self.frame_path.show()
        self.buses.begin()
        self.buses.await_first_writes(FIRST_WRITE_SECONDS)
        self.background.add(partial(self.follow_up, start))
        self.background.start()

    def run(self) -> None:
        news = self.hub.pacer.news
        self.scheduling.begin()
        while self._running:
            self.scheduling.review()
            now = self.loop.now()
            for service in self.services:
                if now >= service.next_tick_at:
                    service.tick(now)
            soon = self._last_tick + STIRRED_TICK_SECONDS
            if now >= self._next_timeout:  # packets have usually put it off by now
                self._next_timeout = self.inputs.next_due(now)
            if now >= min(self._next_tick, self._next_timeout) or (news.is_stirred and now >= soon):
                self._tick(now)
            else:
                wanted = min((own.next_tick_at for own in self.services), default=math.inf)
                self.frame_path.carry(min(self._next_tick, self._next_timeout, wanted), soon)

    def _take_turns(self, is_urgent: bool) -> None:
        self.frame_path.takes_turns = is_urgent

    def tick_services(self) -> None:
        now = self.loop.now()
        for service in self.services:
            service.tick(now)

    def tick_soon(self, service: Service) -> None:
        """For a call from within the frame path, which has to return before the tick."""
        if service.next_tick_at > 0:
            service.next_tick_at = 0
            self.loop.call_soon(lambda: None)

    def _tick(self, now: float) -> None:
        news = self.hub.pacer.news
        pause = STIRRED_TICK_SECONDS if news.is_stirred else CALM_TICK_SECONDS
        news.is_stirred = False
        self.inputs.tick(now)
        self.tick_services()
        self.frame_path.show()
        self._last_tick, self._next_tick = now, now + min(pause, self._watchdog_seconds or pause)
        self._next_timeout = max(self.inputs.next_due(now), now + SHORTEST_TICK_SECONDS)
        buses = self.buses.running.values()
        for bus in buses:
            bus.review(now)
        for thread in (*buses, self.background, *self.inputs.threads()):
            if not thread.is_alive():
                raise WorkerDied(f"the thread for {thread.name} has died")
        if self._watchdog_seconds and now >= self._next_watchdog:
            self._next_watchdog = now + self._watchdog_seconds / 2
            systemd.notify("WATCHDOG=1")

    def stop(self) -> None:
        self._running = False
        self.loop.call_soon(lambda: None)

    def close(self) -> None:
        self.buses.close(self.rig.hold_on_exit)
        self.background.stop()
        self.inputs.close(time.monotonic())
        for service in self.services:
            service.close()
        self.loop.close()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        def stirring() -> T:
            self.hub.stir()
            return call()

        return promised(stirring, self.loop.call_soon)

    # A new rig. But for `reload` and `_apply`, these are for the background thread.

    def reload(self) -> Future[None]:
        """The future has the error if the new rig is refused."""
        outcome: Future[None] = Future()
        self.background.add(lambda: self._reload(outcome))
        return outcome

    def _reload(self, outcome: Future[None]) -> None:
        with replacing(self.rig):
            self._replace_rig(outcome)

    def _replace_rig(self, outcome: Future[None]) -> None:
        try:
            change = Change(self.rig, load_rig(self.rig.path))
            self.run_change(change)
        except Exception as error:  # not even a fault of ours in reading a rig may end the show
            self.reload_problem = Notice.of("The last reload was refused: ", error)
            whole, public = Notice.of("the new rig is refused, and the old one runs on:\n", error)
            is_foreseen = isinstance(error, RigError | OSError)
            extra = {"event": "refused", "event_text": public}
            log.error("%s", whole, exc_info=not is_foreseen, extra=extra)
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            outcome.set_exception(error.with_traceback(None))
            return
        self.announce_reload(change, event="reload")
        outcome.set_result(None)

    def announce_reload(self, change: Change, event: str | None = None) -> None:
        self.reload_problem = None
        for warning in self.rig.warnings:
            log.warning("%s", warning)
        self.follow_up(change)
        log.info("reloaded %s", self.rig.path, extra={"event": event})

    def follow_up(self, change: Change) -> None:
        for service in self.services:
            service.follow_up(change)

    def switch_to(self, rig: Rig) -> Change:
        """If it raises, the old rig runs on."""
        with replacing(self.rig):
            self.run_change(change := Change(self.rig, rig))
        return change

    def run_change(self, change: Change) -> None:
        """`switch_to`, for a caller that is already `replacing` the old rig."""
        # A slip in a device's name must not end a show. What replaces a stand-in is like a start.
        may_wait = self.keeps_going and self.rig.stand_in is not None
        with self._prepared(change, may_wait) as buses, self.scheduling.pause():
            self.submit(lambda: self._apply_or_go_back(change, buses, may_wait)).result()
            # Each bus needs the GIL to change over, and its frames would wait for more slow work.
            self.buses.await_first_writes(CHANGE_OVER_SECONDS)

    @contextmanager
    def _prepared(self, change: Change, may_wait: bool) -> Iterator[PreparedBuses]:
        change.compile()
        self.hub.prepare(change.new.inputs)
        with ExitStack() as undo, self.buses.prepared(change, may_wait) as buses:
            for service in self.services:
                service.prepare(change, undo)
            yield buses
            undo.pop_all()

    def _apply_or_go_back(self, change: Change, buses: PreparedBuses, may_wait: bool) -> None:
        present, universes, applied = self.buses.present(), self.hub.universes, list[Service]()
        try:
            self._apply(change, buses, may_wait, self.services, applied)
        except Exception:
            # A port that is refused has changed nothing. This is for a fault of ours.
            if self.hub.universes is not universes:
                kept = set(self.hub.universes.values())
                self.hub.spare = {name: own for name, own in universes.items() if own not in kept}
                self._apply(change.undone(), present, True, applied, [])
            raise
        self.buses.begin()

    def _apply(
        self,
        change: Change,
        buses: PreparedBuses,
        may_wait: bool,
        services: Collection[Service],
        reached: list[Service],
    ) -> None:
        now, self.former_universes = time.monotonic(), self.hub.universes
        self.inputs.prepare(change.new.inputs, may_wait)
        for service in services:
            service.before_apply(change, now)
        self.inputs.switch_to(change.new.inputs, now, change.repatch)
        for service in services:
            reached.append(service)
            service.apply(change, now)
        self.former_universes = {}
        self.hub.pacer.render_due(now)
        self.buses.configure(buses, self.hub.universes)
        self.rig = change.new
        self.revision += 1
        self.tick_services()
