"""A clock for a bridge's real threads. It moves only when told, and only while they all sleep."""

import select
import selectors
import socket
import threading
import time
from types import SimpleNamespace

from bridge.engine.bus import pump, running
from tests.support.waiting import PATIENCE
from universes.net import loop, polling

SHORTEST_STEP = 1e-6  # or a wait that rounds to no time would never end
WALL_TIME_AT_0 = 1_800_000_000


class FakeTime:
    def __init__(self, monkeypatch):
        self.now, self.sleepers = 1000.0, {}  # each has its `due`, and is under its thread
        selector = SimpleNamespace(DefaultSelector=lambda: _Selector(self), EVENT_READ=1)
        bell = SimpleNamespace(Condition=lambda lock: _Bell(self, lock), Lock=threading.Lock)
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(time, "time", lambda: WALL_TIME_AT_0 + self.now)
        monkeypatch.setattr(polling, "selectors", selector)
        monkeypatch.setattr(pump, "threading", bell)
        # The kernel's poller and the native pump read the real clock.
        monkeypatch.setattr(loop, "_new_poller", polling.Poller)
        monkeypatch.setattr(running, "_new_pump", lambda _: pump.Pump())

    def run_until(self, end, engine):
        """`engine` is the thread that the engine has, or had."""
        self.settle(engine)
        while self.now < end:
            sleepers = list(self.sleepers.values())
            self.now = max(min([end, *(each.due for each in sleepers)]), self.now + SHORTEST_STEP)
            for each in sleepers:
                if each.due <= self.now:
                    each.ring()
            self.settle(engine)

    def settle(self, engine):
        """Wait until all that is due has been done. The engine comes first, as it wakes buses."""
        deadline = time.perf_counter() + PATIENCE
        while not all(map(self._rests, [engine, *_buses(), engine])):
            assert time.perf_counter() < deadline, "a thread of the bridge never sleeps"
            time.sleep(1e-5)

    def _rests(self, thread):
        sleeper = self.sleepers.get(thread)
        return not thread.is_alive() or (sleeper is not None and sleeper.rests(thread))


def _buses():
    threads = (each for each in threading.enumerate() if isinstance(each, running.RunningBus))
    return [bus for bus in threads if bus._may_begin.is_set()]


class _Selector(selectors.EpollSelector):
    """Where the engine sleeps."""

    def __init__(self, clock):
        super().__init__()
        self._clock, self.due = clock, 0.0
        self._bell, self._rope = socket.socketpair()

    def select(self, timeout):
        self.due, thread = self._clock.now + timeout, threading.current_thread()
        while not (ready := super().select(0)) and self._clock.now < self.due:
            self._clock.sleepers[thread] = self
            woken, _, _ = select.select([self, self._bell], [], [])
            del self._clock.sleepers[thread]
            if self._bell in woken:
                self._bell.recv(100)
        return ready

    def rests(self, thread):
        has_work = select.select([self, self._bell], [], [], 0)[0]
        return not has_work and thread in self._clock.sleepers

    def ring(self):
        self._rope.send(b"\0")

    def close(self):
        super().close()
        self._bell.close()
        self._rope.close()


class _Bell(threading.Condition):
    """Where a bus sleeps."""

    def __init__(self, clock, lock):
        super().__init__(lock)
        self._clock, self._thread, self.due = clock, None, 0.0

    def wait(self, timeout):
        self._thread, self.due = threading.current_thread(), self._clock.now + timeout
        self._clock.sleepers[self._thread] = self
        super().wait()

    def notify(self):
        self._clock.sleepers.pop(self._thread, None)
        super().notify()

    def rests(self, thread):
        return True

    def ring(self):
        with self:
            self.notify()
