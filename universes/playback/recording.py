"""A show that is played from a file. A thread reads a little ahead, and the engine takes."""

import math
import threading
import time
from collections import deque
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from universes.playback.ola_format import RecordedFrame, ShowFault, ShowReader
from universes.spec import SLOTS, UniverseSpec

OPENING_MS = 100  # a recorder hears its universes one after another
LINES_CHECKED, MOST_OPENING_LINES = 200, 20_000
FRAMES_AHEAD = 4096
FRAMES_A_TURN = 4  # before the reader lets the engine have the interpreter
YIELD_SECONDS = 1e-6
SHORTEST_WAIT, STARVED_WAIT = 0.001, 0.005  # seconds


class Opening(NamedTuple):
    """What a show starts with, so that it need not wait for the disk."""

    frames: Mapping[int, bytes]  # by the universe's number
    fault: str | None  # in its first lines


def opening_of(path: Path) -> Opening:
    reader, frames = ShowReader(path), dict[int, bytes]()
    try:
        for frame in reader.frames():
            if frame.ms <= OPENING_MS and reader.line < MOST_OPENING_LINES:
                frames.setdefault(frame.universe, frame.levels.ljust(SLOTS, b"\0"))
            elif reader.line > LINES_CHECKED:
                break
    except ShowFault as fault:
        return Opening(frames, str(fault))
    return Opening(frames, None)


class RecordingPatch(Protocol):
    """How a file's universes reach the rig's."""

    @property
    def fed_by(self) -> Mapping[int, Sequence[str]]:
        """The rig's universes that take levels from each of the file's."""

    def levels(self, frames: Mapping[int, bytes], universe: str) -> bytes: ...


@dataclass(frozen=True, eq=False)
class RecordedShow:
    path: Path
    loops: bool
    opening: Opening
    patch: RecordingPatch
    first_fade = 0.0

    @property
    def timing(self) -> Hashable:
        return self.loops, self.path, self.opening

    def first_frames(self) -> Mapping[str, bytes]:
        frames = self.opening.frames
        names = {name for number in frames for name in self.patch.fed_by.get(number, ())}
        return {name: self.patch.levels(frames, name) for name in names}

    def play(self, now: float) -> "RecordingPlayback":
        return RecordingPlayback(self, now)


class RecordingPlayback:
    def __init__(self, show: RecordedShow, now: float) -> None:
        self.show, self._began = show, now
        self.fade_ends, self.next_time, self.has_ended = -math.inf, now + STARVED_WAIT, False
        self.fault: str | None = None
        self._levels = dict(show.opening.frames)
        self._reader = _Reader(show.path, show.loops)
        self._reader.start()

    def levels(self, universe: UniverseSpec) -> bytes:
        return self.show.patch.levels(self._levels, universe.name)

    def advance(self, now: float) -> Collection[str]:
        """Times count from the beginning, so a late frame does not delay the next."""
        reader, changed, ms = self._reader, set[str](), round(1000 * (now - self._began), 3)
        end_ms, ahead = reader.end_ms, reader.ahead  # in this order, or its last frames may be lost
        while ahead and ahead[0].ms <= ms:
            frame = ahead.popleft()
            names = self.show.patch.fed_by.get(frame.universe, ())
            if names or frame.universe in self._levels:  # which a later rig may need
                self._levels[frame.universe] = frame.levels.ljust(SLOTS, b"\0")
                changed.update(names)
        if len(ahead) < FRAMES_AHEAD // 2:
            reader.has_room.set()
        self.fault, next_ms = reader.fault, ahead[0].ms if ahead else end_ms
        if next_ms is None:
            self.next_time = now + STARVED_WAIT
        elif not ahead and next_ms <= ms:
            self.has_ended, self.next_time = True, math.inf
        else:
            self.next_time = max(self._began + next_ms / 1000, now + SHORTEST_WAIT)
        return changed

    def close(self) -> None:
        self._reader.is_wanted = False
        self._reader.has_room.set()


class _Reader(threading.Thread):
    def __init__(self, path: Path, loops: bool) -> None:
        super().__init__(name="show", daemon=True)
        self._path, self._loops = path, loops
        self.ahead = deque[RecordedFrame]()
        self.has_room, self.is_wanted = threading.Event(), True
        self.fault: str | None = None
        self.end_ms: int | None = None  # once it has read all that there will be

    def run(self) -> None:
        ms = 0
        while length := self._read_through(ms):
            ms += length
            if not self._loops:
                break
        self.end_ms = ms

    def _read_through(self, start_ms: int) -> int:
        """Return its length. A damaged file ends at the damage."""
        reader = ShowReader(self._path)
        try:
            for count, frame in enumerate(reader.frames()):
                self.ahead.append(frame._replace(ms=start_ms + frame.ms))
                self.has_room.clear()
                if len(self.ahead) >= FRAMES_AHEAD and self.is_wanted:
                    self.has_room.wait()
                elif count % FRAMES_A_TURN == 0:
                    time.sleep(YIELD_SECONDS)
                if not self.is_wanted:
                    return 0
            self.fault = None  # it may have been mended since the last loop
        except ShowFault as fault:
            self.fault = str(fault)
        return reader.ms
