"""The log of a running rig, which can neither hold up a frame nor be flooded."""

import logging
import os
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

MOST_WAITING_LINES = 1000
MOST_REPEATS, REPEAT_SECONDS = 10, 600.0  # a loose contact fails and recovers all night


class _UnblockedHandler(logging.Handler):
    """A paused terminal or a full pipe loses log lines, and never holds up a frame."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._repeats: Counter[str] = Counter()
        self._forget_at = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        if (now := time.monotonic()) >= self._forget_at:
            self._repeats, self._forget_at = Counter(), now + REPEAT_SECONDS
        message = record.getMessage()
        self._repeats[message] += 1
        if self._repeats[message] <= MOST_REPEATS and self.lines.qsize() < MOST_WAITING_LINES:
            last = " (repeats are now held back)" if self._repeats[message] == MOST_REPEATS else ""
            level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
            self.lines.put(f"{level}{self.format(record)}{last}\n")

    def drain(self) -> None:
        while line := self.lines.get():
            with suppress(OSError):
                os.write(2, line.encode(errors="replace"))


@contextmanager
def logging_to_stderr(history: logging.Handler) -> Iterator[None]:
    """And the events among its lines to `history`."""
    handler, root = _UnblockedHandler(), logging.getLogger()
    writer = threading.Thread(target=handler.drain, name="log", daemon=True)
    writer.start()
    root.addHandler(handler)
    root.addHandler(history)
    for package in "bridge", "drivers", "universes":
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        yield
    finally:
        root.removeHandler(history)
        root.removeHandler(handler)
        handler.lines.put(None)
        writer.join(1)
