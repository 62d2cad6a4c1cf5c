"""The numbers that config.txt sets for this board."""

import re
from collections.abc import Iterator
from pathlib import Path

from drivers.pi.models import PiModel

BOOT = Path("/boot")
USUAL_PATH = "/boot/firmware/config.txt"
DEEPEST_INCLUDE = 4
MODEL_SECTION = re.compile(r"(pi|cm)\d\S*")


def path() -> Path:
    """Before Bookworm it was in /boot itself."""
    usual, older = BOOT / "firmware/config.txt", BOOT / "config.txt"
    return older if older.exists() and not usual.exists() else usual


def numbers(model: PiModel) -> dict[str, int]:
    """A line under a condition that we cannot judge, such as a monitor's name, does not count."""
    found, is_for_model, is_sure = {}, True, True
    for line in _lines(path(), DEEPEST_INCLUDE):
        if section := re.match(r"\[(.*?)\]", line):
            name = section[1].lower()
            if name == "all":
                is_for_model = is_sure = True
            elif MODEL_SECTION.fullmatch(name):
                is_for_model = name in model.sections
            else:
                is_sure = False
        elif is_for_model and is_sure and (setting := re.match(r"(\w+)=([0-9]{1,9})", line)):
            found[setting[1]] = int(setting[2])
    return found


def _lines(file: Path, depth: int) -> Iterator[str]:
    try:
        text = file.read_text("utf-8-sig", errors="replace")
    except (OSError, ValueError):
        return
    for line in map(str.strip, text.splitlines()):
        if depth and (include := re.match(r"include\s+(\S+)", line)):
            yield from _lines(file.parent / include[1], depth - 1)
        else:
            yield line
