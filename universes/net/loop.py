"""Waits on sockets, and runs calls from other threads, on the thread that owns the universes."""

import heapq
import logging
import math
import signal
import socket
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, Protocol

from universes.net.polling import BACKLOG, NOTHING_LEFT, CallingReader, Poller, Reader

log = logging.getLogger(__name__)

ABSENCE = 0.1  # seconds; a thread that is later than this was paused or kept from its work


class Watchable(Protocol):
    def fileno(self) -> int: ...


class Loop:
    def __init__(self) -> None:
        self.poller = _new_poller()
        self.has_called = False  # for its owner to clear
        self.on_absence: Callable[[float], None] = lambda _: None
        self._expected_by = math.inf
        self._readers: list[Reader | None] = []  # by descriptor
        self._calls: deque[tuple[Callable[..., object], tuple[Any, ...]]] = deque()
        self._timers: list[tuple[float, int, Callable[[], None]]] = []  # a heap
        self._timers_made = count()
        self._wakes_on_signals = False
        self._sleeper, self._waker = socket.socketpair()
        self._sleeper.setblocking(False)
        self._waker.setblocking(False)
        self.watch(self._sleeper, self._run_calls)

    def watch(self, source: Watchable, read: Reader | Callable[[], None]) -> None:
        """It is read again for as long as something is left unread."""
        self.poller.register(source.fileno())
        self._readers += [None] * (source.fileno() + 1 - len(self._readers))
        self._readers[source.fileno()] = read if isinstance(read, Reader) else CallingReader(read)

    def unwatch(self, source: Watchable) -> None:
        descriptor = source.fileno()
        if 0 <= descriptor < len(self._readers) and self._readers[descriptor] is not None:
            self._readers[descriptor] = None
            self.poller.unregister(descriptor)

    def wake_on_signals(self) -> None:
        """For the main thread, whose handlers would otherwise wait for the next packet."""
        signal.set_wakeup_fd(self._waker.fileno(), warn_on_full_buffer=False)
        self._wakes_on_signals = True

    def call_soon(self, call: Callable[..., object], *arguments: Any) -> None:
        """Safe from any thread and from a signal handler."""
        self._calls.append((call, arguments))
        with suppress(OSError):
            self._waker.send(b"\0")

    def call_at(self, due: float, call: Callable[[], None]) -> None:
        """For the loop's own thread."""
        heapq.heappush(self._timers, (due, next(self._timers_made), call))

    def now(self) -> float:
        """For the loop's own thread. After an absence, `on_absence` hears of the time first."""
        now = self.poller.now()
        if now > self._expected_by:
            self.on_absence(now)
        self._expected_by = now + ABSENCE
        return now

    def wait(self, timeout: float) -> int:
        """Wait for input, and read once from each socket that has any. Return what is left."""
        if self._timers:
            timeout = min(timeout, self._run_timers())
        left = NOTHING_LEFT
        for at in range(self._poll(max(timeout, 0.0))):
            reader = self._readers[self.poller.ready[at]]
            try:
                if reader is not None:  # an earlier one may have closed it
                    left = max(left, reader.read(self.now()))
            except Exception:  # no input may end the show, not even through a fault of ours
                log.exception("an input failed")
                left = BACKLOG
        return left

    def _poll(self, timeout: float) -> int:
        due = self.now() + timeout
        ready = self.poller.poll(timeout)
        if timeout and not ready:  # a pause of the process ends the wait without a look
            ready = self.poller.poll(0)
        # Input that is found only after the time is up may have been waiting all along.
        self._expected_by = max(self._expected_by, due if ready else due + ABSENCE)
        return ready

    def _run_timers(self) -> float:
        """Return the seconds until the next one."""
        while self._timers and self._timers[0][0] <= self.poller.now():
            _guarded(heapq.heappop(self._timers)[2])
        return self._timers[0][0] - self.poller.now() if self._timers else math.inf

    def _run_calls(self) -> None:
        self.has_called = True
        with suppress(BlockingIOError):
            self._sleeper.recv(65536)
        for _ in range(len(self._calls)):
            call, arguments = self._calls.popleft()
            _guarded(call, *arguments)

    def close(self) -> None:
        if self._wakes_on_signals:
            signal.set_wakeup_fd(-1)
        self.poller.close()
        self._sleeper.close()
        self._waker.close()


def _new_poller() -> Poller:
    try:
        from universes.net.kernel import Epoll
    except ModuleNotFoundError:  # interpreted, or not Linux
        return Poller()
    return Epoll()


def _guarded(call: Callable[..., object], *arguments: Any) -> None:
    try:
        call(*arguments)
    except Exception:
        log.exception("a call on the engine's thread failed")
