"""The loop that owns the universes: packets in, frames for the buses out."""

import logging
import math
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, TypeVar

from bridge.engine import systemd
from bridge.engine.background import BackgroundThread, promised
from bridge.engine.bus.buses import Buses, PreparedBuses
from bridge.engine.bus.chips_file import ChipsFile
from bridge.engine.dimmers import Dimmers
from bridge.engine.faders import Tints
from bridge.engine.frame_path import FramePath
from bridge.engine.memory import replacing
from bridge.engine.override_events import OverrideEvents
from bridge.engine.overrides import Overrides
from bridge.engine.packing_hints import PackingHints
from bridge.engine.recorder import Recorder
from bridge.engine.scheduling import EngineScheduling
from bridge.engine.source_events import SourceEvents
from bridge.engine.timekeeper import Timekeeper
from bridge.events.history import History
from bridge.mistakes import Mistakes, Notice, RigError
from bridge.rig.drafts import finish_save
from bridge.rig.files import companions_of
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from bridge.rig.state import read_state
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


class WorkerDied(Exception):
    """A thread has ended, so the process must not go on looking alive."""


class _Prepared(NamedTuple):
    """What a rig needs that is too slow to make on the engine's thread."""

    buses: PreparedBuses
    packing: PackingHints
    overrides: Overrides
    universes: Mapping[str, Universe]
    may_wait: bool  # for ports that cannot be had


class Engine:
    """`stop`, `reload` and `submit` are safe from any thread. The rest belongs to `run`'s."""

    def __init__(self, rig: Rig, keeps_going: bool = False) -> None:
        """One that `keeps_going` starts without the buses and ports that cannot be had."""
        self.rig, self.keeps_going = rig, keeps_going
        self.history = History()
        self.revision = 0  # rises whenever `rig` is replaced
        self.reload_problem: Notice | None = None
        # Called on the background thread, with the old rig and the new.
        self.after_change: list[Callable[[Rig, Rig], None]] = []
        self.after_tick: list[Callable[[float], None]] = []
        self.recorder: Recorder | None = None  # the latest
        self.loop = Loop()
        self.hub = Hub()
        self.inputs = Inputs(self.hub, self.loop)
        self.scheduling = EngineScheduling(self._take_turns)
        self.background = BackgroundThread(self.scheduling)
        chips_file = ChipsFile(rig)
        chips_file.on_change = partial(self.background.add, chips_file.save)
        self.buses = Buses(chips_file, lambda: self.loop.call_soon(self.hub.stir))
        self.frame_path = FramePath(self.loop, self.hub.pacer, self.buses.router)
        self.overrides = Overrides(rig)
        self.timekeeper = Timekeeper(self.hub.recall)
        self.tints, self.dimmers = Tints(), Dimmers()
        self._packing: PackingHints
        self._source_events = SourceEvents(self.hub.pacer.news.turnovers)
        self._override_events = OverrideEvents(self.hub)
        self._running = True
        self._last_tick = self._next_tick = self._next_timeout = self._next_watchdog = 0.0
        self._next_overlay = math.inf
        self._watchdog_seconds = systemd.watchdog_seconds()

    def open(self) -> None:
        """Raises DeviceError or PortError before it has written to any chip."""
        with self._prepared(self.rig, self.keeps_going) as prepared:
            self._apply(self.rig, prepared)
        # Or the power-on look, or a backup console's, would blink up before the main console's.
        until = self.loop.now() + LISTENING_SECONDS
        while self.loop.now() < until:
            self.frame_path.carry(until, until)
        self.buses.begin()
        self.background.start()
        self.background.add(self.update_state_file)
        self.buses.await_first_writes(FIRST_WRITE_SECONDS)

    def run(self) -> None:
        news = self.hub.pacer.news
        self.scheduling.begin()
        while self._running:
            self.scheduling.review()
            now = self.loop.now()
            if now >= self._next_overlay:
                self.refresh_overrides()
            if now >= self.timekeeper.next_look:
                self.timekeeper.look(now)
            soon = self._last_tick + STIRRED_TICK_SECONDS
            if now >= self._next_timeout:  # packets have usually put it off by now
                self._next_timeout = self.inputs.next_due(now)
            if now >= min(self._next_tick, self._next_timeout) or (news.is_stirred and now >= soon):
                self._tick(now)
            else:
                until = min(self._next_tick, self._next_timeout, self._next_overlay)
                self.frame_path.carry(min(until, self.timekeeper.next_look), soon)

    def _take_turns(self, is_urgent: bool) -> None:
        self.frame_path.takes_turns = is_urgent

    def _tick(self, now: float) -> None:
        news = self.hub.pacer.news
        pause = STIRRED_TICK_SECONDS if news.is_stirred else CALM_TICK_SECONDS
        news.is_stirred = False
        self.inputs.tick(now)
        self.frame_path.show()
        self._source_events.look(now)
        self._override_events.look(self.overrides, self.rig)
        for call in self.after_tick:
            call(now)
        pause = min(pause, self._watchdog_seconds or pause)
        self._last_tick, self._next_tick = now, min(now + pause, self._source_events.next_due())
        self._next_timeout = max(self.inputs.next_due(now), now + SHORTEST_TICK_SECONDS)
        self._packing.look(self.hub.universes, now)
        buses = self.buses.running.values()
        for bus in buses:
            bus.review(now)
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
        self._source_events.tell(time.monotonic())
        self.buses.close(self.rig.hold_on_exit)
        if self.recorder:
            self.recorder.stop()
        self.background.stop()
        self.inputs.close(time.monotonic())
        self.loop.close()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        def stirring() -> T:
            self.hub.stir()
            return call()

        return promised(stirring, self.loop.call_soon)

    @property
    def running_recorder(self) -> Recorder | None:
        """For any thread."""
        recorder = self.recorder
        return recorder if recorder and not recorder.has_ended else None

    def record(self, recorder: Recorder) -> None:
        self.recorder, self.hub.pacer.on_rendered = recorder, recorder.take
        self.hub.recall.shows.being_recorded = recorder.show
        recorder.on_end = partial(self.loop.call_soon, self._end_recording)
        recorder.begin(self.hub.universes.values(), time.monotonic())

    def _end_recording(self, recorder: Recorder) -> None:
        if recorder is self.recorder:
            self.hub.pacer.on_rendered = None
            self.hub.recall.end_recording(time.monotonic())

    def refresh_overrides(self) -> None:
        now = time.monotonic()
        self.buses.cover(self.overrides.overlays(now))
        self._next_overlay = self.overrides.next_change(now)
        self._override_events.look(self.overrides, self.rig)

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
            self.reload_problem = Notice.of("The last reload was refused: ", error)
            whole, public = Notice.of("the new rig is refused, and the old one runs on:\n", error)
            is_foreseen = isinstance(error, RigError | OSError)
            extra = {"event": "refused", "event_text": public}
            log.error("%s", whole, exc_info=not is_foreseen, extra=extra)
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            outcome.set_exception(error.with_traceback(None))
            return
        self.announce_reload(before, event="reload")
        outcome.set_result(None)

    def announce_reload(self, before: Rig, event: str | None = None) -> None:
        self.reload_problem = None
        for warning in self.rig.warnings:
            log.warning("%s", warning)
        self.update_state_file()
        self.announce_change(before)
        log.info("reloaded %s", self.rig.path, extra={"event": event})

    def announce_change(self, before: Rig) -> None:
        for call in self.after_change:
            call(before, self.rig)

    def update_state_file(self, adds_names: bool = False) -> None:
        """Give its entries the running blocks' names and targets, so that they follow an edit.

        A file with no names gets them only ahead of an edit. Until then release 2 can read it.
        """
        rig = self.rig
        try:
            finish_save(rig.path, companions_of(rig.path, rig.state.path))
            state = read_state(rig.state.path, rig.written_blocks, Mistakes())
            if state.is_outdated or (adds_names and state.lacks_names):
                with state.saving():
                    pass
        except OSError as error:
            log.warning("%s cannot be brought up to date: %s", rig.state.path, error)

    def switch_to(self, rig: Rig) -> None:
        """For the background thread. If it raises, the old rig runs on."""
        with replacing(self.rig):
            self.run_rig(rig)

    def run_rig(self, rig: Rig) -> None:
        """`switch_to`, for a caller that is already `replacing` the old one."""
        # A slip in a device's name must not end a show. What replaces a stand-in is like a start.
        may_wait = self.keeps_going and self.rig.stand_in is not None
        with self._prepared(rig, may_wait) as prepared, self.scheduling.pause():
            self.submit(lambda: self._apply_or_go_back(rig, prepared)).result()
            # Each bus needs the GIL to change over, and its frames would wait for more slow work.
            self.buses.await_first_writes(CHANGE_OVER_SECONDS)

    @contextmanager
    def _prepared(self, rig: Rig, may_wait: bool) -> Iterator[_Prepared]:
        rig.compile()
        universes = self.hub.build(rig.inputs, time.monotonic())
        overrides = Overrides(rig)
        if self.overrides.blackout or self.overrides.pattern:
            overrides.prepare(self.overrides.pattern)
        with self.buses.prepared(rig, may_wait) as buses:
            yield _Prepared(buses, PackingHints(rig), overrides, universes, may_wait)

    def _apply_or_go_back(self, rig: Rig, prepared: _Prepared) -> None:
        present = _Prepared(
            self.buses.present(), self._packing, Overrides(self.rig), {}, may_wait=True
        )
        universes = self.hub.universes
        try:
            self._apply(rig, prepared)
        except Exception:
            self.hub.universes = universes
            self._apply(self.rig, present)
            raise
        self.buses.begin()

    def _apply(self, rig: Rig, prepared: _Prepared) -> None:
        now = time.monotonic()
        overrides = prepared.overrides
        overrides.take_over(self.overrides)
        overlays = overrides.overlays(now)
        self.inputs.configure(rig.inputs, now, prepared.universes, prepared.may_wait)
        self.timekeeper.configure(rig.schedule, now)
        self.dimmers.follow(self.rig, rig, self.hub.universes)
        self.tints.follow(self.rig, rig, self.hub.universes)
        if recorder := self.running_recorder:
            recorder.follow(rig)
            self.hub.recall.shows.being_recorded = recorder.show
        self.hub.pacer.render_due(now)
        self.buses.configure(prepared.buses, self.hub.universes, overlays)
        self.rig, self.overrides, self._packing = rig, overrides, prepared.packing
        self.revision += 1
