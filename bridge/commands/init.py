"""`chiplight init`: a working, commented rig from a few answers."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from bridge.commands.interview import FIRST_KEYS, Answers, Interview
from bridge.commands.terminal import show_warnings
from bridge.commands.welcome import directions
from bridge.mistakes import Mistakes, Place, unwritable
from bridge.rig.checks.timing import clock_notes
from bridge.rig.chips import unknown_type
from bridge.rig.load import parse_rig
from drivers.chips import CHIP_TYPES

EMPTY_RIG = ("# Set it up on the dashboard, or here.", *FIRST_KEYS)


def init(path: Path, given: Answers) -> None:
    place, mistakes = Place(str(path)), Mistakes()
    exists = "already exists, and is never overwritten", "give another file name"
    if path.exists() or path.is_symlink():
        raise mistakes.fail(place, *exists)
    if given.empty and replace(given, network=None) != Answers(empty=True):
        raise mistakes.fail(
            Place("--empty"), "an empty rig has no chips", "leave the other flags out"
        )
    if given.chip and given.chip.lower() not in CHIP_TYPES:
        raise mistakes.fail(Place("--chip"), *unknown_type(given.chip))
    interview = Interview(given)
    lines = [*(EMPTY_RIG if given.empty else interview.rig_lines()), *interview.dashboard_lines()]
    text = "\n".join(lines) + "\n"
    rig = parse_rig(text, path)
    show_warnings(rig.warnings)
    opener = partial(os.open, mode=0o600 if rig.dashboard.token else 0o666)
    try:
        with open(path, "x", encoding="utf-8", opener=opener) as file:
            file.write(text)
    except FileExistsError:
        raise mistakes.fail(place, *exists) from None
    except OSError as error:
        raise unwritable(path, error) from None
    steps = ["run"] if given.empty else ["check", "test", "run"]
    print(f"Wrote {path}. Next: {', '.join(f'chiplight {step} {path}' for step in steps)}")
    for spec in rig.buses.values():
        for note in clock_notes(spec):
            print(note)
    if rig.dashboard.token:
        print(directions(rig.dashboard))
