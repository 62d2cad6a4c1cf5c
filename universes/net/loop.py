"""Waits on sockets, and runs calls from other threads, on the thread that owns the universes."""

import selectors
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

LONGEST_SKIP = 0.02  # seconds of reading a backlog before the newest frames go out regardless


class Loop:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._calls: deque[tuple[Callable[..., object], tuple[Any, ...]]] = deque()
        self._sleeper, self._waker = socket.socketpair()
        self._sleeper.setblocking(False)
        self._waker.setblocking(False)
        self.watch(self._sleeper, self._run_calls)

    def watch(self, source: socket.socket, read: Callable[[], bool]) -> None:
        """`read` takes a bounded share of what is waiting, and returns whether more may be."""
        self._selector.register(source, selectors.EVENT_READ, read)

    def unwatch(self, source: socket.socket) -> None:
        self._selector.unregister(source)

    def call_soon(self, call: Callable[..., object], *arguments: Any) -> None:
        """Safe from any thread and from a signal handler."""
        self._calls.append((call, arguments))
        with suppress(OSError):
            self._waker.send(b"\0")

    def wait(self, timeout: float) -> None:
        """Wait for input and read all of it, so that a backlog is skipped through, not played."""
        ready = self._selector.select(timeout)
        deadline = None
        while True:
            backlog = False
            for key, _ in ready:
                backlog |= key.data()
            if not backlog:
                return
            deadline = deadline or time.monotonic() + LONGEST_SKIP
            if time.monotonic() > deadline:
                return
            ready = self._selector.select(0)

    def _run_calls(self) -> bool:
        with suppress(BlockingIOError):
            self._sleeper.recv(65536)
        for _ in range(len(self._calls)):
            call, arguments = self._calls.popleft()
            call(*arguments)
        return False

    def close(self) -> None:
        self._selector.close()
        self._sleeper.close()
        self._waker.close()
