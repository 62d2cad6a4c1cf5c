"""What the commands' output has in common."""

import logging
import os
import queue
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from bridge.rig.load import load_rig
from bridge.rig.rig import Rig

MOST_WAITING_LINES = 1000


def load_with_warnings(path: Path) -> Rig:
    rig = load_rig(path)
    for warning in rig.warnings:
        click.echo(f"warning: {warning}", err=True)
    return rig


def columns(rows: Iterable[Sequence[object]], indent: str = "  ") -> list[str]:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


class Screen:
    """Redraws in place on a terminal, and prints plain lines anywhere else."""

    def __init__(self) -> None:
        self.is_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._drawn = 0

    def draw(self, lines: list[str]) -> None:
        if self.is_terminal:
            lines = lines[: shutil.get_terminal_size().lines - 1]
            back = f"\x1b[{self._drawn}F" if self._drawn else ""
            # With wrapping off, a narrow window cannot throw the count of lines out.
            text = "".join(f"{line}\x1b[K\n" for line in lines)
            print(f"{back}\x1b[?7l{text}\x1b[J\x1b[?7h", end="", flush=True)
            self._drawn = len(lines)
        else:
            print(*lines, sep="\n", flush=True)


class _UnblockedHandler(logging.Handler):
    """A paused terminal or a full pipe loses log lines, and never holds up a frame."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def emit(self, record: logging.LogRecord) -> None:
        if self.lines.qsize() < MOST_WAITING_LINES:
            level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
            self.lines.put(f"{level}{self.format(record)}\n")

    def drain(self) -> None:
        while line := self.lines.get():
            with suppress(OSError):
                os.write(2, line.encode(errors="replace"))


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    handler, root = _UnblockedHandler(), logging.getLogger()
    writer = threading.Thread(target=handler.drain, name="log", daemon=True)
    writer.start()
    root.addHandler(handler)
    for package in "bridge", "drivers", "universes":
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        yield
    finally:
        root.removeHandler(handler)
        handler.lines.put(None)
        writer.join(1)
