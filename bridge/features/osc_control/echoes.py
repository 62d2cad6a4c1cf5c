"""Tells a panel's echo of its feedback from a person's press.

To obey an echo would stop a fade, override a desk or start a loop. But a person may well press what
was just fed back. So:

- A value that was not sent lately is a press. So is any, at an address that has shown no echo.
- A value that still holds is an echo. As a press, it would change nothing.
- A replaced value waits. If the next one comes back too, both were echoes. If not, it was a press.
"""

import math
from typing import NamedTuple

from bridge.features.osc_control.addresses import Command, Value

PATIENCE, JITTER = 3.0, 0.3  # seconds
LEEWAY = 0.005  # for a float that a panel has rounded
NEVER = math.inf


def is_same(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) < LEEWAY
    return one == other


class _Sent(NamedTuple):
    value: Value
    time: float
    is_change: bool  # some panels echo only changes


class Echoes:
    """Of one panel, at one address."""

    def __init__(self) -> None:
        self._awaited: list[_Sent] = []
        self._last: Value | None = None
        self._is_silent = False  # the last change that it was sent has not come back
        self._doubtful: Command | None = None
        self._lag = 0.0  # the longest of all that may have been echoes
        self._press_at = NEVER  # when the doubtful message counts as a press

    def note_sent(self, value: Value, now: float) -> None:
        self._give_up(now)
        self._awaited.append(_Sent(value, now, self._last not in (None, value)))
        self._last = value
        self._press_at = min(self._press_at, now + self._lag + JITTER)

    def _give_up(self, now: float) -> None:
        while self._awaited and now > self._awaited[0].time + PATIENCE:
            self._is_silent |= self._awaited.pop(0).is_change

    def forget(self) -> None:
        self._awaited, self._doubtful = [], None

    def take(self, command: Command, now: float) -> None:
        self._give_up(now)
        self._doubtful, self._press_at = command, now
        fits = [is_same(own.value, command.value) for own in self._awaited]
        if not any(fits):
            return
        at, was_silent = fits.index(True), self._is_silent
        sent, self._awaited = self._awaited[at], self._awaited[at + 1 :]
        self._is_silent = was_silent and not sent.is_change
        if not was_silent:
            replaced_at = next(
                (own.time for own in self._awaited if own.value != sent.value), NEVER
            )
            self._lag = max(self._lag, now - sent.time)
            self._press_at = replaced_at + self._lag + JITTER

    def note_present(self, value: Value) -> None:
        if self._doubtful and is_same(self._doubtful.value, value):
            self._doubtful = None

    def press(self, now: float) -> Command | None:
        """Each is given once."""
        if now < self._press_at:
            return None
        command, self._doubtful = self._doubtful, None
        return command
