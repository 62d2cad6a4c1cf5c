"""A bridge's real engine and services, with no thread and no socket, on clocks that are told."""

import time
from collections import deque
from datetime import datetime
from types import SimpleNamespace
from zoneinfo import ZoneInfo

from bridge import features
from bridge.engine.background import promised
from bridge.engine.engine import Engine
from bridge.events import clock
from bridge.features.looks.service import recall_of
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import overrides_of
from bridge.features.schedule.service import Scheduler
from bridge.rig.change import Change
from bridge.rig.load import load_rig
from tests.support.waiting import until
from universes.protocols.sacn.receiver import SacnReceiver

SHORTEST_STEP = 1e-3
# An entry that is still fading at the end must have found a show at its right place.
LONGEST_FADE, AWAKE_SECONDS = 2000, 8


class World:
    """All bridges in it have the same time."""

    def __init__(self, monkeypatch, folder):
        self.folder, self.zone, self.bridges = folder, ZoneInfo("Europe/Berlin"), []
        self.now, self.offset, self.has_network_time = 1000.0, 0.0, True
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(time, "time", lambda: self.now + self.offset)
        monkeypatch.setattr(clock, "_uptime", lambda: self.now)
        monkeypatch.setattr(clock, "_is_kept", lambda: self.has_network_time)

    def moment(self, local):
        is_text = isinstance(local, str)
        return (
            datetime.fromisoformat(local).replace(tzinfo=self.zone).timestamp()
            if is_text
            else local
        )

    def set_clock(self, local):
        self.offset = self.moment(local) - self.now

    def start(self, text, at=None, name="rig"):
        if at is not None:
            self.set_clock(at)
        (self.folder / f"{name}.toml").write_text(text)
        self.bridges.append(bridge := Installation(self, self.folder / f"{name}.toml"))
        return bridge

    def wait(self, seconds):
        self._run(seconds, Installation.next_tick)

    def go_to(self, local):
        """Each entry falls due on time. The bridges sleep through nearly everything else."""
        end = self.now + self.moment(local) - time.time()

        def next_time(bridge):
            due = bridge.next_entry()
            if not end - LONGEST_FADE < due <= end:
                return due
            return due - AWAKE_SECONDS if self.now < due - AWAKE_SECONDS - 1 else bridge.next_tick()

        self._run(end - self.now, next_time)
        self.wait(0)

    def _run(self, seconds, next_time):
        assert seconds >= 0
        end = self.now + seconds
        while True:
            for bridge in self.bridges:
                bridge.tick()
            if self.now >= end:
                return
            soonest = min(map(next_time, self.bridges), default=end)
            self.now = min(end, max(soonest, self.now + SHORTEST_STEP))

    def close(self):
        for bridge in self.bridges.copy():
            bridge.stop()


class Installation:
    def __init__(self, world, path):
        self._world, self._tasks = world, deque()
        self.engine = engine = Engine(load_rig(path))
        engine.background.add = self._tasks.append
        engine.submit = lambda call: promised(call, lambda settle: settle())
        engine.loop.call_soon = lambda call, *given: self._tasks.append(lambda: call(*given))
        engine.loop.now = time.monotonic
        engine.frame_path = SimpleNamespace(show=_nothing)  # compiled, it reads the real clock
        engine.inputs.prepare = engine.buses.begin = engine.buses.await_first_writes = _nothing
        engine.inputs.switch_to = self._switch_to
        engine.add(*features.declared("service", "SERVICE"))
        self.recall, self._sacn = recall_of(engine), SacnReceiver(engine.hub)
        engine.run_change(Change(engine.rig, engine.rig))
        self.tick()

    def _switch_to(self, inputs, now, repatch):
        self.engine.hub.configure(inputs, now, repatch)
        self._sacn.configure(inputs)

    def tick(self):
        now = self._world.now
        self.engine.hub.tick(now)
        self.engine.tick_services()
        while self._tasks:
            self._tasks.popleft()()
            self.engine.tick_services()
        self.engine.hub.pacer.render_due(now)

    def next_tick(self):
        times = (service.next_tick_at for service in self.engine.services)
        return min(*times, self.engine.hub.pacer.next_time, self.engine.hub.next_due())

    def next_entry(self):
        agenda = self.engine.service(Scheduler)._timekeeper.agenda
        ahead = agenda.changes_at - self.engine.history.clock.best_time()
        return self._world.now + ahead + SHORTEST_STEP

    def do(self, action):
        outcome = action.submit(self.engine)
        self._world.wait(0.2)
        outcome.result(0)

    def receive(self, packet):
        self._sacn.receive(packet, "192.0.2.1", self._world.now)
        self.tick()

    def edit(self, text):
        self.engine.rig.path.write_text(text)
        self.engine.switch_to(load_rig(self.engine.rig.path))
        self._world.wait(1.2)

    def await_recordings(self):
        """The told clock would outrun the disk."""

        def is_read():
            for playback in list(self.recall.shows.playing.values()):
                playback.next_time = self._world.now
            self.tick()
            return all(own.has_its_place for own in self.recall.shows.playing.values())

        until(is_read)

    @property
    def look(self):
        return self.recall.name

    @property
    def levels(self):
        """Of its first six channels, as they are at this very moment."""
        stage = self.engine.hub.universes["a"].stage
        return list(stage.fading_levels(self._world.now)[:6])

    @property
    def masters(self):
        masters = self.engine.service(MasterService).masters.values()
        return [round(master.percent, 1) for master in masters]

    @property
    def is_blacked_out(self):
        return overrides_of(self.engine).blackout

    @property
    def mode(self):
        return self.engine.rig.blocks[0].mode_name

    def stop(self):
        self._world.bridges.remove(self)
        for service in self.engine.services:
            service.close()
        self.engine.loop.close()


def _nothing(*_):
    pass
