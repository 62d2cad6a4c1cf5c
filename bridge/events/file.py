"""The events' file, which also tells whether the last run ended cleanly."""

import re
from typing import Literal

from pydantic import BaseModel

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


class StoredEvents(BaseModel):
    version: Literal[1]
    is_running: bool
    events: list[Event]


def without_quotes(event: Event) -> Event:
    if event.kind not in QUOTING_KINDS:
        return event
    return event.model_copy(update={"text": QUOTE.sub("...", event.text)})
