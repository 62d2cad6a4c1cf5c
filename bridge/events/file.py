"""The events' file, which also tells whether the last run ended cleanly."""

import re
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from bridge.mistakes import Mistake
from bridge.rig.text import read_data, set_aside

LARGEST_FILE = 1 << 20
# Release 3 quoted a broken rig in these events, and so at times its token.
QUOTING_KINDS = ("refused", "stand_in")
QUOTE = re.compile(r'((?<=: )|(?<=, )|(?<=Mend ))(\[?"|[^:]* is not (allowed|a table)).*')


class Event(BaseModel, frozen=True, allow_inf_nan=False):
    time: float | None  # in seconds since 1970; None if the clock was plainly wrong
    kind: str
    text: str
    clock_is_set: bool
    after_start: float  # seconds
    count: int = 1  # with the like events that it stands for


class Record(BaseModel):
    version: Literal[1]
    is_running: bool
    events: list[Event]


def read_record(path: Path) -> Record | None:
    """None if there is none. One that is damaged or from a later release is set aside."""
    try:
        record = Record.model_validate_json(read_data(path, LARGEST_FILE))
    except (Mistake, ValidationError):
        if path.is_file():
            set_aside(path, "damaged")
        return None
    return record.model_copy(update={"events": list(map(_without_quotes, record.events))})


def _without_quotes(event: Event) -> Event:
    if event.kind not in QUOTING_KINDS:
        return event
    return event.model_copy(update={"text": QUOTE.sub("...", event.text)})
