"""The thread for work that is too slow for the network's: loading rigs and saving state."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from bridge.engine.scheduling import EngineScheduling

MOST_WAITING = 256

T = TypeVar("T")


def promised(call: Callable[[], T], hand_over: Callable[[Callable[[], None]], None]) -> Future[T]:
    """The outcome of a call on the thread to which it is handed over."""
    future: Future[T] = Future()

    def settle() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(call())
            except Exception as error:
                future.set_exception(error)

    hand_over(settle)
    return future


class BackgroundThread(threading.Thread):
    def __init__(self, scheduling: EngineScheduling) -> None:
        super().__init__(name="background", daemon=True)
        self._scheduling = scheduling
        self._waiting: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()

    @property
    def is_swamped(self) -> bool:
        return self._waiting.qsize() >= MOST_WAITING

    def add(self, task: Callable[[], object]) -> None:
        self._waiting.put(task)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        return promised(task, self.add)

    def stop(self) -> None:
        self._waiting.put(None)

    def run(self) -> None:
        while task := self._waiting.get():
            with self._scheduling.slow_work():
                task()
