"""A button or a sensor on a GPIO line.

It is read at intervals. That debounces it, needs no interrupt from the controller, and lets no
chatter cost more than silence does.
"""

from contextlib import suppress

import gpiod
from gpiod.line import Bias, Direction, Value

from drivers.buses.lines import request
from drivers.wiring import ContactLine

# Readings in a row, 10 ms apart. Mains hum never gives so many, and a bounce does not end a press.
TO_BE_ACTIVE, TO_BE_INACTIVE = 3, 8


class Contact:
    def __init__(self, line: ContactLine) -> None:
        """Raises OSError, as `poll` does."""
        bias = Bias.PULL_UP if line.active_low else Bias.PULL_DOWN
        settings = gpiod.LineSettings(Direction.INPUT, bias=bias, active_low=line.active_low)
        self._request, self._offset = request(line.controller, {line.offset: settings}), line.offset
        self._is_active: bool | None = None  # unknown at first, so that a start is no press
        self._reading, self._in_a_row = False, 0

    def poll(self) -> bool | None:
        """Return True if it has just become active, and False if it has just ceased to be."""
        reading = self._request.get_value(self._offset) is Value.ACTIVE
        self._in_a_row = self._in_a_row + 1 if reading == self._reading else 1
        self._reading, was = reading, self._is_active
        needed = TO_BE_INACTIVE if was else TO_BE_ACTIVE
        if reading == was or self._in_a_row < needed:
            return None
        self._is_active = reading
        return None if was is None else reading

    def close(self) -> None:
        with suppress(OSError):
            self._request.release()
