"""What the commands' output has in common."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from bridge.mistakes import RigError
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from bridge.schema import Json


def load_with_warnings(path: Path) -> Rig:
    rig = load_rig(path)
    show_warnings(rig.warnings)
    return rig


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"warning: {warning}", err=True)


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


def print_json(answer: Json) -> None:
    print(json.dumps(answer, indent=2))


def load_for_a_program(path: Path) -> Rig:
    """A rig's mistakes also go to the standard output, as JSON."""
    try:
        return load_rig(path)
    except RigError as error:
        print_json({"ok": False, "errors": error.lines})
        raise
