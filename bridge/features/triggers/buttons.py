"""Holds the triggers' GPIO lines, and reads them on the engine's thread."""

import logging
import math
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from drivers.buses import open_contact
from drivers.wiring import ContactLine
from universes.net.loop import Loop

if TYPE_CHECKING:
    from drivers.buses.contact import Contact

log = logging.getLogger(__name__)

POLL_SECONDS, RETRY_SECONDS = 0.01, 2.0


class Buttons:
    """A line that cannot be had is tried again, as no button is worth a dark rig."""

    def __init__(self, loop: Loop, on_change: Callable[[ContactLine, bool, float], None]) -> None:
        self.problems: dict[ContactLine, str] = {}  # any thread may read it
        self._loop, self._on_change = loop, on_change
        self._contacts: dict[ContactLine, Contact] = {}
        self._retry_at, self._is_polling = math.inf, False

    def configure(self, lines: Collection[ContactLine], now: float) -> None:
        for line in self._contacts.keys() - set(lines):
            self._contacts.pop(line).close()
        self.problems = {line: why for line, why in self.problems.items() if line in lines}
        self._open([line for line in lines if line not in self._contacts], now)
        if lines and not self._is_polling:
            self._poll()

    def _open(self, lines: list[ContactLine], now: float) -> None:
        for line in lines:
            try:
                self._contacts[line] = open_contact(line)
                self.problems = {own: why for own, why in self.problems.items() if own != line}
            except OSError as error:
                self._fail(line, error)
        self._retry_at = now + RETRY_SECONDS

    def _fail(self, line: ContactLine, error: OSError) -> None:
        problem = f"The trigger on GPIO {line.offset} cannot fire: {error}"
        if line not in self.problems:
            log.warning("%s", problem, extra={"event": "trigger"})
        self.problems = self.problems | {line: problem}

    def _poll(self) -> None:
        now, self._is_polling = self._loop.now(), bool(self._contacts or self.problems)
        if self._is_polling:
            self._loop.call_at(now + POLL_SECONDS, self._poll)
        if self.problems and now >= self._retry_at:
            self._open(list(self.problems), now)
        for line, contact in list(self._contacts.items()):
            try:
                is_active = contact.poll()
            except OSError as error:
                self._contacts.pop(line).close()
                self._fail(line, error)
                is_active = False
            if is_active is not None:
                self._on_change(line, is_active, now)
