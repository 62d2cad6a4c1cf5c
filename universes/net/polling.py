"""Waiting on sockets and reading them. `kernel.pyx` has a faster kind of each, for Linux."""

import selectors
import time
from array import array
from collections.abc import Callable

# What a read leaves behind. A higher one counts over a lower.
NOTHING_LEFT, MORE, BACKLOG = 0, 1, 2
MOST_READY = 32  # sockets in one round; the poller takes the rest in turn


class Reader:
    def read(self, now: float) -> int:
        """Return what is left. BACKLOG has been waiting, and is to be skipped through."""
        raise NotImplementedError


class CallingReader(Reader):
    def __init__(self, call: Callable[[], None]) -> None:
        self._call = call

    def read(self, now: float) -> int:
        self._call()
        return BACKLOG  # it cannot tell


class Poller:
    def __init__(self) -> None:
        self.ready = array("i", [0]) * MOST_READY  # descriptors, after `poll`
        self._selector = selectors.DefaultSelector()

    def register(self, descriptor: int) -> None:
        self._selector.register(descriptor, selectors.EVENT_READ)

    def unregister(self, descriptor: int) -> None:
        self._selector.unregister(descriptor)

    def poll(self, timeout: float) -> int:
        """Return how many are ready."""
        events = self._selector.select(timeout)[:MOST_READY]
        for at, (key, _) in enumerate(events):
            self.ready[at] = key.fd
        return len(events)

    def give_way(self) -> None:
        """Let the threads that wait for this core run first."""
        time.sleep(0)

    def now(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        self._selector.close()
