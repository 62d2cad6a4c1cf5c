"""The events in memory. No kind of them can push out the others, however often it happens."""

import logging
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable

from bridge.events.clock import EARLIEST, Clock
from bridge.events.file import Event
from bridge.mistakes import printable
from universes.protocols.allowance import Allowance

MOST_EVENTS = 500
LONGEST_TEXT = 400  # bytes
MOST_AT_ONCE, THEN_A_SECOND = 30, 1 / 60  # of one kind; further ones join its latest


class History(logging.Handler):
    """Any thread may log an event, or ask for them.

    They need no token. So a line of the log that may hold a secret brings an `event_text`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.clock = Clock()
        self.has_news = threading.Event()  # set by each event that does not join another
        self._earlier: list[Event] = []  # of other runs
        self._own: list[Event] = []  # their times follow the clock, which may yet be set
        self._allowances = defaultdict[str, Allowance](
            lambda: Allowance(THEN_A_SECOND, MOST_AT_ONCE)
        )
        self._changing = threading.Lock()

    def go_on_from(self, earlier: Iterable[Event]) -> None:
        with self._changing:
            self._earlier = list(earlier)[-MOST_EVENTS:]
            self._make_room()
            times = (event.time for event in reversed(self._earlier) if event.time)
            self.clock.last_known = next(times, self.clock.last_known)

    def emit(self, record: logging.LogRecord) -> None:
        if kind := getattr(record, "event", None):
            ago = getattr(record, "seconds_ago", 0.0)
            text = getattr(record, "event_text", None) or record.getMessage()
            self.add(kind, _as_sentence(text), self.clock.elapsed() - ago)

    def add(self, kind: str, text: str, after_start: float) -> None:
        event = Event(
            time=None, kind=kind, text=text, clock_is_set=False, after_start=round(after_start, 1)
        )
        with self._changing:
            allowance = self._allowances[kind]
            alike = _of_kind(self._own, kind)
            if allowance.available(after_start) or not alike:
                allowance.spend(1)
                self.has_news.set()
            else:
                self._own.remove(alike[-1])
                event = event.model_copy(update={"count": alike[-1].count + 1})
            self._own.append(event)
            self._make_room()

    def _make_room(self) -> None:
        """The oldest of the most frequent kind goes."""
        while len(self._earlier) + len(self._own) > MOST_EVENTS:
            counts = Counter(event.kind for event in self._earlier + self._own)
            kind, _ = counts.most_common(1)[0]
            run = self._earlier if _of_kind(self._earlier, kind) else self._own
            run.remove(_of_kind(run, kind)[0])

    def is_clock_set(self) -> bool:
        if self.clock.poll():
            self.has_news.set()
        return self.clock.is_set

    def events(self) -> list[Event]:
        """The oldest first."""
        is_set = self.is_clock_set()
        with self._changing:
            earlier = self._earlier.copy()
            own = sorted(self._own, key=lambda event: event.after_start)
        clock = self.clock
        known = [event.time for event in earlier if event.clock_is_set and event.time]
        is_credible = is_set or clock.started_at > max(known, default=EARLIEST)

        def timed(event: Event) -> Event:
            time = round(clock.started_at + event.after_start, 1) if is_credible else None
            return event.model_copy(update={"time": time, "clock_is_set": is_set})

        return earlier + list(map(timed, own))


def _of_kind(events: list[Event], kind: str) -> list[Event]:
    return [event for event in events if event.kind == kind]


def _as_sentence(message: str) -> str:
    text = printable(message.replace("\n", " "))
    if not text.startswith(("sACN", "chiplight")) and text.partition(" ")[0].isalpha():
        text = text[:1].upper() + text[1:]
    if len(text.encode()) > LONGEST_TEXT:
        return text.encode()[:LONGEST_TEXT].decode(errors="ignore") + "..."
    return text if text.endswith((".", "?")) else f"{text}."
