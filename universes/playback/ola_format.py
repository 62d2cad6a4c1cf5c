"""OLA's show file: the line `OLA Show`, and then by turns a frame and a wait in milliseconds."""

import codecs
import io
import stat
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TextIO

from universes.spec import SLOTS

HEADER = "OLA Show"
LONGEST_LINE = 8 * SLOTS
LONGEST_NUMBER = 10  # digits
MOST_UNIVERSES = 4096  # of a file, that are kept track of
UNSEEN = " \t\n\0\x1a\ufeff"  # a power cut may leave zeros at a file's end
_LEVEL_TEXTS = [str(level) for level in range(256)]


class RecordedFrame(NamedTuple):
    ms: int  # from the show's beginning
    universe: int
    levels: bytes


class FrameLine(NamedTuple):
    """A frame whose levels are still text, as to read those takes most of the time."""

    ms: int
    universe: int
    levels: str
    line: int

    @property
    def size(self) -> int:
        return self.levels.count(",") + 1 if self.levels else 0


class ShowFault(Exception):
    """Why a file cannot be played, or cannot be played to its end."""


class ShowReader:
    """Gives a file's frames one by one, so that its size does not matter."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.ms = 0  # all its waits so far, which in the end is the show's length
        self.line = 0

    def frames(self) -> Iterator[RecordedFrame]:
        """Raises ShowFault, as the next two do."""
        return map(self.frame_in, self.frame_lines())

    def frame_lines(self) -> Iterator[FrameLine]:
        try:
            with _opened(self._path) as file:
                yield from self._frames_in(self._lines(file))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise ShowFault(f"{self._path.name} cannot be read ({cause})") from None

    def frame_in(self, own: FrameLine) -> RecordedFrame:
        try:
            slots = bytes(map(_level, own.levels.split(",") if own.levels else ()))
        except ValueError:
            raise self._fault("a level is not a whole number from 0 to 255", own.line) from None
        if len(slots) > SLOTS:
            raise self._fault(f"the frame has over {SLOTS} levels", own.line)
        return RecordedFrame(own.ms, own.universe, slots)

    def _fault(self, cause: str, line: int = 0) -> ShowFault:
        return ShowFault(f"{self._path.name}, line {line or max(self.line, 1)}: {cause}")

    def _lines(self, file: TextIO) -> Iterator[str]:
        while line := file.readline(LONGEST_LINE):
            self.line += 1
            if len(line) == LONGEST_LINE and line.strip("\0"):
                raise self._fault(f"the line has over {LONGEST_LINE} characters")
            if line.strip(UNSEEN):
                yield line

    def _frames_in(self, lines: Iterator[str]) -> Iterator[FrameLine]:
        if next(lines, "").strip(UNSEEN) != HEADER:
            raise self._fault(f'a show must begin with "{HEADER}"')
        lasts: dict[int, FrameLine] = {}  # of each universe
        for line in lines:
            if lasts and not line.endswith("\n") and self._is_cut(line, lasts):
                return
            frame = self._frame_line(line)
            if len(lasts) < MOST_UNIVERSES:
                lasts[frame.universe] = frame
            yield frame
            self.ms += self._number(next(lines, "0"), "this is not a wait in whole milliseconds")
        if not lasts:
            raise self._fault("the show has no frame")

    def _is_cut(self, line: str, lasts: Mapping[int, FrameLine]) -> bool:
        """A power cut may end a recording in the middle of a line."""
        try:
            frame = self.frame_in(self._frame_line(line))
        except ShowFault:
            return True
        return frame.universe in lasts and len(frame.levels) < lasts[frame.universe].size

    def _frame_line(self, line: str) -> FrameLine:
        universe, space, levels = line.lstrip(UNSEEN).replace("\t", " ").partition(" ")
        number = self._number(universe if space else "", "this is not a frame, such as 1 255,0,0")
        return FrameLine(self.ms, number, levels.strip(UNSEEN).removesuffix(","), self.line)

    def _number(self, text: str, otherwise: str) -> int:
        digits = text.strip(UNSEEN)
        if not (digits.isascii() and digits.isdecimal() and len(digits) <= LONGEST_NUMBER):
            raise self._fault(otherwise)
        return int(digits)


@lru_cache(1024)
def _level(text: str) -> int:
    """To OLA, an empty one is 0."""
    return int(text or 0)


def _opened(path: Path) -> TextIO:
    """It takes whatever a text editor has made of the encoding and the line ends."""
    if not stat.S_ISREG(path.stat().st_mode):  # a pipe or a device might never answer
        raise OSError("it is not a plain file")
    file = path.open("rb")
    is_wide = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return io.TextIOWrapper(file, "utf-16" if is_wide else "utf-8", "replace")


def lines_of(frame: RecordedFrame, last_ms: int | None) -> str:
    """What follows a frame at `last_ms`, or else opens a file."""
    before = HEADER if last_ms is None else frame.ms - last_ms
    return f"{before}\n{frame.universe} {','.join(map(_LEVEL_TEXTS.__getitem__, frame.levels))}\n"
