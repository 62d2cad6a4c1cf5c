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
        self._has_heard = False  # any chip

    def poll(self, driver: BusDriver, now: float) -> list[Finding]:
        """One chip at a time, so that the next frame hardly waits."""
        if now < self.due:
            return []
        self.due, findings = now + POLL_SECONDS, driver.line_faults()
        if self._chips:
            finding = driver.poll(self._chips[0])
            self._has_heard = self._has_heard or finding.is_answer
            findings.append(finding.beside_an_answer() if self._has_heard else finding)
            self._chips.rotate(-1)
        return findings
