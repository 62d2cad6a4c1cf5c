"""One bus's counters and faults. Each change is logged once."""

import logging
import time
from collections.abc import Iterable
from typing import NamedTuple

from bridge.engine.bus.pump import Counts, Pump
from drivers.findings import Finding, Verdict
from drivers.spec import OVERLOAD_CURE, DriverSpec

log = logging.getLogger(__name__)

STALLED = "a write has not returned"
STALL_SECONDS = 1.0  # beyond what the write should take
FAULT_MEMORY = 30.0  # an open LED is reported only while it is lit


class _Report(NamedTuple):
    detail: str
    until: float


class BusHealth:
    def __init__(self, spec: DriverSpec, pump: Pump) -> None:
        self._problem: str | None = None
        self.errors = 0
        self.busy_since: float | None = None  # with work besides frames, which the pump times
        self.unanswered: frozenset[int] = frozenset()
        self._silent_chips: dict[str, str] = {}
        self._reported: dict[str, _Report] = {}  # by subject
        self._logged: set[Finding] = set()
        self._spec, self._pump = spec, pump

    @property
    def counts(self) -> Counts:
        return self._pump.counts()

    @property
    def problem(self) -> str | None:
        stall = STALLED if self._is_stalled(time.monotonic()) else None
        overload = self._spec.overload and f"{self._spec.overload}. {OVERLOAD_CURE}."
        return self._problem or stall or overload

    @property
    def is_down(self) -> bool:
        """As far as the log has been told."""
        return self._problem is not None

    def adopt(self, spec: DriverSpec) -> None:
        if spec is not self._spec:
            self._spec, self._reported = spec, {}
            self.note_unanswered(self.unanswered)

    def failed(self, error: OSError) -> None:
        self.errors += 1
        self._go_down(error.strerror or str(error))

    def check_for_stall(self, now: float) -> None:
        if self._is_stalled(now):
            self._go_down(STALLED)

    def _is_stalled(self, now: float) -> bool:
        limit = STALL_SECONDS + 4 * self._spec.capacity.frame_seconds
        starts = self.busy_since, self.counts.busy_since
        return any(start is not None and now - start > limit for start in starts)

    def _go_down(self, problem: str) -> None:
        if self._problem is None:
            words = self._spec.name, problem.rstrip(".")
            log.error("bus %s is down: %s. Retrying.", *words, extra={"event": "bus_down"})
        self._problem = problem

    def recovered(self) -> None:
        self._problem = None
        log.info("bus %s is back", self._spec.name, extra={"event": "bus_up"})

    def note_unanswered(self, addresses: frozenset[int]) -> None:
        chips = self._spec.bank.chips
        silent = {chip.name: chip.silence for chip in chips if chip.i2c_address in addresses}
        for name in sorted(silent.keys() - self._silent_chips.keys()):
            log.warning("%s: %s", name, silent[name], extra={"event": "fault"})
        for name in sorted(self._silent_chips.keys() - silent.keys()):
            log.info("%s acknowledges again", name, extra={"event": "fault"})
        self.unanswered, self._silent_chips = addresses, silent

    def note(self, findings: Iterable[Finding], now: float) -> None:
        for finding in findings:
            if finding.verdict is Verdict.FAULT:
                self._reported[finding.subject] = _Report(finding.detail, now + FAULT_MEMORY)
                if finding not in self._logged:
                    self._logged.add(finding)
                    log.warning("%s: %s", finding.subject, finding.detail, extra={"event": "fault"})

    def chip_faults(self, now: float) -> dict[str, str]:
        """By the name of a chip, or of a table of chips that share a fault line."""
        recent = {name: what for name, (what, until) in list(self._reported.items()) if now < until}
        return recent | self._silent_chips
