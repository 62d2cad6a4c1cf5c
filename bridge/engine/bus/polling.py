"""Reads a bus's fault lines and chips during a show."""

import math
from collections import deque

from drivers.driver import BusDriver
from drivers.findings import Finding
from drivers.spec import DriverSpec

POLL_SECONDS = 0.1


class FaultPoller:
    def __init__(self, spec: DriverSpec) -> None:
        self._chips = deque(at for at, chip in enumerate(spec.bank.chips) if chip.polled)
        self.due = 0.0 if self._chips or spec.lines else math.inf

    def poll(self, driver: BusDriver, now: float) -> list[Finding]:
        """One chip at a time, so that the next frame hardly waits."""
        if now < self.due:
            return []
        self.due, findings = now + POLL_SECONDS, driver.line_faults()
        if self._chips:
            findings.append(driver.poll(self._chips[0]))
            self._chips.rotate(-1)
        return findings
