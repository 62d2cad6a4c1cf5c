"""Writes the history to the disk, on a thread of its own and seldom enough to spare an SD card."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bridge import version
from bridge.events.file import StoredEvents, without_quotes
from bridge.events.history import History
from bridge.store.side_file import SideFile, side_path
from universes.protocols.allowance import Allowance

log = logging.getLogger(__name__)

WRITES_AT_ONCE, THEN_A_SECOND = 5, 1 / 20
GATHER_SECONDS = 0.2
CLOCK_POLL_SECONDS = 60.0  # for a clock that has been set
STOP_SECONDS = 2.0


class EventWriter(threading.Thread):
    def __init__(self, history: History, rig: Path, state: Path) -> None:
        """It takes up what the last run left, and writes nothing until it is `writing`."""
        super().__init__(name="events", daemon=True)
        self._history, self._stopping = history, threading.Event()
        path, loss = side_path(rig, state, "events"), "the events will not outlast a restart"
        self._file = SideFile(path, StoredEvents, rig, loss)
        last = self._file.read()
        history.go_on_from(map(without_quotes, last.events if last else ()))
        # It is logged only later, since the "last run" may be a bridge that still has the ports.
        self._greeting = f"chiplight {version()} starts. {_how_it_ended(last)}"
        history.add("start", self._greeting, history.clock.elapsed())

    def run(self) -> None:
        allowance, has_news = Allowance(THEN_A_SECOND, WRITES_AT_ONCE), self._history.has_news
        while not self._stopping.is_set():
            if not has_news.wait(CLOCK_POLL_SECONDS):
                self._history.is_clock_set()  # which makes news of a clock that has been set
            elif allowance.available(time.monotonic()):
                allowance.spend(1)
                self._write(is_running=True)
            self._stopping.wait(GATHER_SECONDS)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """The run has ended cleanly if the `with` does."""
        log.info("%s", self._greeting)
        self.start()
        try:
            yield
        except BaseException:
            self._finish(is_clean=False)
            raise
        log.info("chiplight stops, as it was asked to", extra={"event": "stop"})
        self._finish(is_clean=True)

    def _finish(self, is_clean: bool) -> None:
        self._stopping.set()
        self._history.has_news.set()
        self.join(STOP_SECONDS)
        if not self.is_alive():  # or the disk has stalled
            self._write(is_running=not is_clean)

    def _write(self, is_running: bool) -> None:
        self._history.has_news.clear()
        record = StoredEvents(version=1, is_running=is_running, events=self._history.events())
        self._file.write(record)


def _how_it_ended(last: StoredEvents | None) -> str:
    if last is None:
        return "There is no record of an earlier run."
    if last.is_running:
        return "The last run did not end cleanly: the power was cut, or it crashed or was killed."
    return "The last run ended cleanly."
