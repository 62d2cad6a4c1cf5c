"""A show that is played from a file."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from universes.playback.ola_format import RecordedFrame, ShowFault, ShowReader
from universes.playback.read_ahead import FRAMES_AHEAD, ReadAhead
from universes.spec import DARK, SLOTS, Fade, UniverseSpec

OPENING_MS = 100  # a recorder hears its universes one after another
LINES_CHECKED, MOST_OPENING_LINES = 200, 20_000
TOO_LATE_MS = 100  # a frame that is older is not shown by itself
SHORTEST_WAIT, STARVED_WAIT, BROKEN_WAIT = 0.001, 0.005, 0.1  # seconds


class Opening(NamedTuple):
    """What a show starts with, so that it need not wait for the disk."""

    frames: Mapping[int, bytes]  # by the universe's number
    fault: str | None  # in its first lines


def opening_of(path: Path) -> Opening:
    reader, frames = ShowReader(path), dict[int, bytes]()
    try:
        for frame in reader.frames():
            if frame.ms <= OPENING_MS and reader.line < MOST_OPENING_LINES:
                if frame.levels:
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

    def levels(self, frames: Mapping[int, bytes], universe: UniverseSpec) -> bytes:
        return self.patch.levels(frames, universe.name)

    def fades(self, began: float, now: float) -> list[Fade]:
        """Only a playback knows more than its opening."""
        return [Fade(partial(self.levels, self.opening.frames), began, 0)]

    def play(self, began: float, now: float) -> "RecordingPlayback":
        return RecordingPlayback(self, began, now)


class RecordingPlayback:
    def __init__(self, show: RecordedShow, began: float, now: float) -> None:
        self.show, self._began = show, began
        self.fade_ends, self.next_time = -math.inf, now + STARVED_WAIT
        self.has_its_place = self.has_ended = False
        self.fault: str | None = None
        # Each universe's last frame, filled up with zeros or with what its longer ones had.
        self._zeroed, self._held = dict(show.opening.frames), dict(show.opening.frames)
        self._untold: list[RecordedFrame] = []  # that are due, while the reader catches up
        self._reader = ReadAhead(show.path, show.loops, self._ms(now) - TOO_LATE_MS)
        self._reader.start()

    def _ms(self, now: float) -> float:
        """Times count from the beginning, so a late frame does not delay the next."""
        return round(1000 * (now - self._began), 3)

    def levels(self, universe: UniverseSpec) -> bytes:
        return self.show.levels(
            self._held if universe.short_frames_hold else self._zeroed, universe
        )

    def advance(self, now: float) -> Collection[str]:
        reader, ms, due = self._reader, self._ms(now), self._untold
        reader.skips_until = ms - TOO_LATE_MS
        end_ms, ahead = reader.end_ms, reader.ahead  # in this order, or its last frames may be lost
        while (following := ahead[0] if ahead else None) and following.ms <= ms:
            due.append(ahead.popleft())
        if len(ahead) < FRAMES_AHEAD // 2:
            reader.has_room.set()
        self.fault, next_ms = reader.fault, following.ms if following else end_ms
        if next_ms is None:
            self.next_time = now + (BROKEN_WAIT if self.fault else STARVED_WAIT)
            if not (self.fault or (due and due[-1].ms >= reader.skips_until)):
                return ()  # or the light would race through all that a pause has missed
        elif next_ms <= ms:
            self.has_ended, self.next_time = True, math.inf
        else:
            self.next_time = max(self._began + next_ms / 1000, now + SHORTEST_WAIT)
        self._untold, self.has_its_place = [], self.has_its_place or bool(due or following)
        return {name for frame in due for name in self._take(frame)}

    def _take(self, frame: RecordedFrame) -> Sequence[str]:
        _, number, levels = frame
        names = self.show.patch.fed_by.get(number, ())
        if levels and (names or number in self._held):  # which a later rig may need
            self._zeroed[number] = levels.ljust(SLOTS, b"\0")
            self._held[number] = levels + self._held.get(number, DARK)[len(levels) :]
        return names

    def shift(self, seconds: float) -> None:
        self._began += seconds
        self.next_time += min(seconds, 0)

    def close(self) -> None:
        self._reader.stop()
