"""Waits on sockets, and runs calls from other threads, on the thread that owns the universes."""

import heapq
import logging
import math
import select
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

log = logging.getLogger(__name__)

LONGEST_SKIP = 0.02  # seconds of reading a backlog before the newest frames go out regardless
MOST_READY = 32  # sockets in one round; the poller takes the rest in turn
READABLE = 1


class _Select:
    """The part of epoll that the loop needs, for systems that lack it."""

    def __init__(self) -> None:
        self._watched: set[int] = set()
        self.unregister, self.close = self._watched.remove, self._watched.clear

    def register(self, descriptor: int, events: int) -> None:
        self._watched.add(descriptor)

    def poll(self, timeout: float, most: int) -> list[tuple[int, int]]:
        return [(each, READABLE) for each in select.select(self._watched, [], [], timeout)[0]]


class Loop:
    def __init__(self) -> None:
        self._poller = select.epoll() if hasattr(select, "epoll") else _Select()
        self._poll = self._poller.poll
        self._readers: dict[int, Callable[[], None]] = {}
        self._calls: deque[tuple[Callable[..., object], tuple[Any, ...]]] = deque()
        self._timers: list[tuple[float, int, Callable[[], None]]] = []  # a heap
        self._timers_made = count()
        self._sleeper, self._waker = socket.socketpair()
        self._sleeper.setblocking(False)
        self._waker.setblocking(False)
        self.watch(self._sleeper, self._run_calls)

    def watch(self, source: socket.socket, read: Callable[[], None]) -> None:
        """`read` is called again for as long as it leaves something unread."""
        self._poller.register(source.fileno(), READABLE)
        self._readers[source.fileno()] = read

    def unwatch(self, source: socket.socket) -> None:
        if self._readers.pop(source.fileno(), None):
            self._poller.unregister(source.fileno())

    def call_soon(self, call: Callable[..., object], *arguments: Any) -> None:
        """Safe from any thread and from a signal handler."""
        self._calls.append((call, arguments))
        with suppress(OSError):
            self._waker.send(b"\0")

    def call_at(self, due: float, call: Callable[[], None]) -> None:
        """For the loop's own thread."""
        heapq.heappush(self._timers, (due, next(self._timers_made), call))

    def wait(self, timeout: float) -> None:
        """Wait for input and read all of it, so that a backlog is skipped through, not played."""
        if self._timers:
            timeout = min(timeout, self._run_timers())
        ready, deadline = self._poll(max(timeout, 0.0), MOST_READY), 0.0
        while ready:
            for descriptor, _ in ready:
                if descriptor in self._readers:  # an earlier one may have closed it
                    try:
                        self._readers[descriptor]()
                    except Exception:  # no input may end the show, not even through a fault of ours
                        log.exception("an input failed")
            if ready := self._poll(0, MOST_READY):
                deadline = deadline or time.monotonic() + LONGEST_SKIP
                if time.monotonic() > deadline:
                    return

    def _run_timers(self) -> float:
        """Return the seconds until the next one."""
        while self._timers and self._timers[0][0] <= time.monotonic():
            _guarded(heapq.heappop(self._timers)[2])
        return self._timers[0][0] - time.monotonic() if self._timers else math.inf

    def _run_calls(self) -> None:
        with suppress(BlockingIOError):
            self._sleeper.recv(65536)
        for _ in range(len(self._calls)):
            call, arguments = self._calls.popleft()
            _guarded(call, *arguments)

    def close(self) -> None:
        self._poller.close()
        self._sleeper.close()
        self._waker.close()


def _guarded(call: Callable[..., object], *arguments: Any) -> None:
    try:
        call(*arguments)
    except Exception:
        log.exception("a call on the engine's thread failed")
