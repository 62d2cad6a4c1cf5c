"""The thread that reads a playing recording a little ahead of the engine."""

import threading
import time
from collections import deque
from pathlib import Path

from universes.playback.ola_format import (
    MOST_UNIVERSES,
    FrameLine,
    RecordedFrame,
    ShowFault,
    ShowReader,
)

FRAMES_AHEAD = 4096
FRAMES_A_TURN, SKIPPED_A_TURN = 4, 64  # before it lets the engine have the interpreter
YIELD_SECONDS, RETRY_SECONDS = 1e-6, 0.5


class ReadAhead(threading.Thread):
    """Its times are milliseconds from the show's beginning, and count on through the loops."""

    def __init__(self, path: Path, loops: bool, skips_until: float) -> None:
        super().__init__(name="show", daemon=True)
        self._path, self._loops = path, loops
        self.ahead = deque[RecordedFrame]()
        self.skips_until = skips_until  # of earlier frames it gives only what they leave on stage
        self.has_room, self._stopping = threading.Event(), threading.Event()
        self.fault: str | None = None
        self.end_ms: int | None = None  # once it has read all that there will be
        self._fault_line = 0
        self._read_until = 0
        self._skipped: dict[int, list[FrameLine]] = {}  # by universe, each shorter than the last

    def stop(self) -> None:
        self._stopping.set()
        self.has_room.set()

    def run(self) -> None:
        start = 0
        while not self._stopping.is_set():
            length = self._read_through(start)
            self._read_until = max(self._read_until, start + length)
            if not self._loops or not (length or self.fault):
                break
            if length:
                start = int(self._wanted_from // length) * length
            else:  # its file may come back
                self._stopping.wait(RETRY_SECONDS)
                start = 0
        self.end_ms = self._read_until

    @property
    def _wanted_from(self) -> float:
        return max(self.skips_until, self._read_until)

    def _read_through(self, start: int) -> int:
        """Return its length. A damaged file ends at the damage."""
        reader = ShowReader(self._path)
        try:
            for count, own in enumerate(reader.frame_lines()):
                own = own._replace(ms=start + own.ms)
                if is_skipped := own.ms < self._wanted_from:
                    self._skip(own)
                else:
                    self._give_skipped(reader)
                    self._give(reader.frame_in(own))
                    if own.line > self._fault_line:
                        self.fault = None  # it has been mended since the last loop
                if count % (SKIPPED_A_TURN if is_skipped else FRAMES_A_TURN) == 0:
                    time.sleep(YIELD_SECONDS)
                if self._stopping.is_set():
                    return 0
            if not (self._loops and reader.ms):
                self._give_skipped(reader)
            self.fault = None
        except ShowFault as fault:
            self.fault, self._fault_line = str(fault), reader.line
        return reader.ms

    def _skip(self, own: FrameLine) -> None:
        """A short frame may leave the end of a longer one on stage."""
        if own.universe in self._skipped or len(self._skipped) < MOST_UNIVERSES:
            kept, size = self._skipped.setdefault(own.universe, []), own.size
            while kept and kept[-1].size <= size:
                kept.pop()
            kept.append(own)

    def _give_skipped(self, reader: ShowReader) -> None:
        while self._skipped:
            for own in self._skipped.popitem()[1]:
                self._give(reader.frame_in(own))

    def _give(self, frame: RecordedFrame) -> None:
        self.ahead.append(frame)
        self.has_room.clear()
        if len(self.ahead) >= FRAMES_AHEAD and not self._stopping.is_set():
            self.has_room.wait()
