"""Records what is on stage. The engine notes the frames, and this thread writes them."""

import logging
import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from bridge.features.recording.take import Take
from bridge.features.shows.layout import RecordedLayout
from bridge.features.shows.section import SHOWS
from bridge.mistakes import quoted
from bridge.rig.rig import Rig
from bridge.store.drafts import drafted
from bridge.store.recordings import LARGEST_RECORDING, layout_path, room_for
from universes.merging.universe import Universe
from universes.playback.ola_format import RecordedFrame, lines_of

log = logging.getLogger(__name__)

WRITE_SECONDS = 1.0  # a power cut loses about this much
STOP_SECONDS = 5.0
MOST_WAITING = 50_000  # frames


class _MustEnd(Exception):
    pass


class Recorder(threading.Thread):
    def __init__(self, show: str, path: Path, rig: Rig, seconds: float | None) -> None:
        """Raises OSError if the file cannot be made."""
        super().__init__(name="recorder", daemon=True)
        self.show, self.path = show, path
        self.size = 0
        self.trouble: str | None = None  # why it ended before it was asked to
        self.on_end: Callable[[Recorder], None] = lambda _: None  # on its own thread
        self._file = path.open("xb", buffering=0)
        self._began = self._ends_at = math.inf
        self._most_seconds = seconds or math.inf
        self._waiting, self._stopping = deque[RecordedFrame](), threading.Event()
        self._taken: dict[int, bytes] = {}
        self._last: RecordedFrame | None = None  # that was written
        self._lengths: dict[int, int] = {}  # a universe's frames never get shorter
        self._take, self._written_layout = Take(RecordedLayout(), rig), RecordedLayout()
        self._all: list[Universe] = []  # to be noted with the next that change

    def take_for(self, rig: Rig) -> Take:
        """For any thread."""
        return Take(self._take.layout, rig)

    def follow(self, rig: Rig, take: Take, universes: Iterable[Universe]) -> None:
        """After a reload or an edit."""
        self._take, self._all = take, list(universes)
        path = self.path.absolute()
        if names := [name for name, show in SHOWS.of(rig).items() if show.file == path]:
            self.show = self.show if self.show in names else names[0]
        elif (now := time.monotonic()) < self._ends_at:
            self._ends_at, self.trouble = now, "its show is no longer in the rig"

    @property
    def has_ended(self) -> bool:
        return self._file.closed

    @property
    def seconds(self) -> float:
        return max(min(time.monotonic(), self._ends_at) - self._began, 0)

    def begin(self, universes: Iterable[Universe], now: float) -> None:
        """For the engine's thread, as is `note`."""
        self._began, self._ends_at = now, now + self._most_seconds
        self.note(universes, now)

    def note(self, universes: Iterable[Universe], now: float) -> None:
        if now >= self._ends_at:
            return
        if len(self._waiting) > MOST_WAITING:
            self._ends_at, self.trouble = now, "the disk is too slow for it"
            return
        universes, self._all = self._all or universes, []
        for number, levels in self._take.frames(universes):
            if levels != self._taken.get(number):
                self._taken[number] = levels
                self._waiting.append(RecordedFrame(self._ms(now), number, levels))

    def _ms(self, moment: float) -> int:
        return round(1000 * (moment - self._began))

    def write_opening(self) -> None:
        """Raises OSError. After it, the file is a show that plays."""
        try:
            self._write(self._began)
        except _MustEnd as reason:
            raise OSError(f"Nothing is recorded, as {reason}.") from None

    def stop(self) -> None:
        """For any thread. It waits for the last frames to be written."""
        self._ends_at = min(self._ends_at, time.monotonic())
        self._stopping.set()
        if self.is_alive():
            self.join(STOP_SECONDS)

    def discard(self) -> None:
        """In place of `start`."""
        self._ends_at = -math.inf
        self._file.close()
        with suppress(OSError):
            self.path.unlink()
            layout_path(self.path).unlink()
        self.on_end(self)

    def run(self) -> None:
        log.info("the show %s is being recorded", quoted(self.show), extra={"event": "record"})
        try:
            while (now := time.monotonic()) < self._ends_at:
                self._write(now)
                self._stopping.wait(min(WRITE_SECONDS, self._ends_at - time.monotonic()))
            self._write(self._ends_at, is_the_end=True)
        except _MustEnd as reason:
            self._ends_at, self.trouble = self._began + self._written_ms / 1000, str(reason)
            self._waiting.clear()
        words = f"the recording of {quoted(self.show)} has ended after {self.seconds:.0f} s"
        if self.trouble:
            log.warning("%s, as %s", words, self.trouble, extra={"event": "record"})
        else:
            log.info("%s", words, extra={"event": "record"})
        self._file.close()
        self.on_end(self)

    @property
    def _written_ms(self) -> int:
        return self._last.ms if self._last else 0

    def _write(self, now: float, is_the_end: bool = False) -> None:
        """A file ends with a frame, so a still stage has its last frame written again."""
        lines, last = list[str](), self._last
        for _ in range(len(self._waiting)):
            frame = self._trimmed(self._waiting.popleft(), last)
            lines.append(lines_of(frame, last.ms if last else None))
            last = frame
        if last and (is_the_end or not lines) and self._ms(now) > last.ms:
            lines.append(lines_of(again := last._replace(ms=self._ms(now)), last.ms))
            last = again
        self._append("".join(lines).encode())
        self._last = last

    def _trimmed(self, frame: RecordedFrame, last: RecordedFrame | None) -> RecordedFrame:
        lengths = (own.get(frame.universe, 0) for own in (self._lengths, self._take.lengths))
        length = max(*lengths, len(frame.levels.rstrip(b"\0")))
        self._lengths[frame.universe] = length
        return RecordedFrame(
            max(frame.ms, last.ms if last else 0), frame.universe, frame.levels[:length]
        )

    def _append(self, data: bytes) -> None:
        if self.size + len(data) > LARGEST_RECORDING:
            raise _MustEnd(f"a recording may have at most {LARGEST_RECORDING >> 20} MiB")
        try:
            if not room_for(len(data), self.path.parent) or self._file.write(data) < len(data):
                raise _MustEnd("the disk is nearly full")
            os.fsync(self._file.fileno())
            if (layout := self._take.layout) != self._written_layout:
                with drafted(layout_path(self.path), layout.model_dump_json().encode()) as put:
                    put()
                self._written_layout = layout
        except OSError as error:
            raise _MustEnd(f"{self.path} cannot be written ({error.strerror})") from None
        self.size += len(data)
