"""The lines of config.txt that count on this board."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from drivers.pi.models import PiModel

BOOT = Path("/boot")
USUAL_PATH = "/boot/firmware/config.txt"
PREPARE = "`sudo chiplight prepare RIG`"
DEEPEST_INCLUDE = 4
MODEL_SECTION = re.compile(r"(pi|cm)\d\S*")


def path() -> Path:
    """Before Bookworm it was in /boot itself."""
    usual, older = BOOT / "firmware/config.txt", BOOT / "config.txt"
    return older if older.exists() and not usual.exists() else usual


class Line(NamedTuple):
    file: Path
    place: int  # from 0
    text: str


def numbers(model: PiModel) -> dict[str, int]:
    settings = (re.match(r"(\w+)=([0-9]{1,9})", line.text) for line in lines_for(model))
    return {setting[1]: int(setting[2]) for setting in settings if setting}


def lines_for(model: PiModel) -> Iterator[Line]:
    """A line under a condition that we cannot judge, such as a monitor's name, does not count."""
    is_for_model = is_sure = True
    for line in _lines(path(), DEEPEST_INCLUDE):
        if section := re.match(r"\[(.*?)\]", line.text):
            name = section[1].lower()
            if name == "all":
                is_for_model = is_sure = True
            elif MODEL_SECTION.fullmatch(name):
                is_for_model = name in model.sections
            else:
                is_sure = False
        elif is_for_model and is_sure:
            yield line


def _lines(file: Path, depth: int) -> Iterator[Line]:
    try:
        rows = file.read_bytes().splitlines()
    except (OSError, ValueError):
        return
    for place, row in enumerate(rows):
        text = row.decode("utf-8-sig", "replace").strip()
        if depth and (include := re.match(r"include\s+(\S+)", text)):
            yield from _lines(file.parent / include[1], depth - 1)
        else:
            yield Line(file, place, text)
