"""The thread that owns one bus. It writes the newest frame, so a slow bus delays nothing else."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from bridge.engine import cores
from bridge.engine.health import BusHealth
from bridge.patch.compiled import BusPatch
from drivers.bank import Look, Overlay
from drivers.chips.description import Chip
from drivers.output import Output, OutputSpec

log = logging.getLogger(__name__)

REFRESH_SECONDS = 0.85  # every register once a second, with room for a late thread
REFRESH_EARLY = 0.05  # riding on a frame that is written anyway saves a wake-up
POLL_SECONDS = 0.1
FIRST_RETRY, SLOWEST_RETRY = 0.1, 2.0


@dataclass(frozen=True, eq=False, slots=True)
class Plan:
    """How a bus turns frames into a look."""

    spec: OutputSpec
    patch: BusPatch
    overlay: Overlay | None = None

    def look(self, frames: Sequence[bytes]) -> Look:
        return self.spec.bank.resolve(self.patch.look(frames), self.overlay)


# All that one write needs travels together, so that a reload can never mix two rigs in a frame.
Job = tuple[Plan, Sequence[bytes]]


class BusWorker(threading.Thread):
    def __init__(self, output: Output, job: Job) -> None:
        spec = output.spec
        super().__init__(name=f"bus {spec.name}", daemon=True)
        self.health = BusHealth(spec)
        self.tried = threading.Event()  # set once the first write has succeeded or failed
        self._job = self._taken = job
        self.shown = spec, spec.bank.rest
        self.output: Output | None = output
        self._chips_started = False
        self._bell = threading.Lock()  # the cheapest wake-up that Python has; held means no news
        self._stopping = self._hold = False
        self._refresh_at = self._poll_at = self._retry_at = 0.0
        self._retry_delay = FIRST_RETRY
        self._polled: list[int] = []

    def offer(self, job: Job) -> None:
        waiting, taken, self._job = self._job, self._taken, job
        if waiting is not taken and taken[0].patch is job[0].patch:
            frames = zip(taken[1], waiting[1], job[1], strict=False)
            self.health.dropped += sum(old is not lost is not new for old, lost, new in frames)
        if self._bell.locked():
            self._bell.release()

    def stop(self, hold: bool = False) -> None:
        self._hold, self._stopping = hold, True
        self.offer(self._job)

    def run(self) -> None:
        cores.settle_bus_thread(self.shown[0].bus.type in ("spi", "i2c"))
        try:
            while True:
                wake = min(self._refresh_at, self._poll_at) if self.output else self._retry_at
                self._bell.acquire(timeout=max(wake - time.monotonic(), 0))
                if self._stopping:
                    return
                now = time.monotonic()
                if self.output or now >= self._retry_at:
                    self._attempt(now)
        finally:
            self._finish()

    def _attempt(self, now: float) -> None:
        health = self.health
        health.busy_since = now
        try:
            self._serve(now)
        except OSError as error:
            self._close()
            self._retry_at = time.monotonic() + self._retry_delay
            self._retry_delay = min(2 * self._retry_delay, SLOWEST_RETRY)
            health.failed(error)
        else:
            if health.problem:
                self._refresh_at, self._retry_delay = 0.0, FIRST_RETRY
                health.recovered()
        health.busy_since = math.inf
        health.busy_seconds += time.monotonic() - now
        if not self.tried.is_set():
            self.tried.set()

    def _serve(self, now: float) -> None:
        output, before = self.output, self._taken
        self._taken = plan, frames = self._job
        if output is None or output.spec is not plan.spec or not self._chips_started:
            output = self._prepare(plan.spec)
        is_new = self._taken is not before
        whole = now >= self._refresh_at - (REFRESH_EARLY if is_new else 0)
        if whole:
            self._refresh_at = now + REFRESH_SECONDS
        if whole or is_new:
            look = plan.look(frames)
            wrote = output.show(look, whole)
            self.shown = plan.spec, look
            self.health.writes += wrote
            if output.bus.unanswered != self.health.unanswered:
                self.health.note_unanswered(output.bus.unanswered)
                self._refresh_at = now + FIRST_RETRY  # a chip that is back has lost its settings
        if now >= self._poll_at:
            self._poll(output, now)

    def _prepare(self, spec: OutputSpec) -> Output:
        """Open, start or adapt the output. Only a cold start may blank the chips."""
        output, before = self.output, self.shown[0]
        if before is not spec and self._chips_started:
            if output is None and before.needs_same_devices(spec):
                self.output = output = Output(before, running=True)
            if output and output.spec is before:
                self._darken_leavers(output, spec)
            self._chips_started = _kind(before) == _kind(spec)
        if output and not output.spec.needs_same_devices(spec):
            self._close()
        self.output = output = self.output or Output(spec, running=self._chips_started)
        output.adopt(spec)
        self.health.adopt(spec)
        if not self._chips_started:
            output.start()
            self._chips_started = True
        self._refresh_at = self._poll_at = 0.0
        self._polled = [at for at, chip in enumerate(spec.bank.chips) if chip.polled]
        return output

    def _darken_leavers(self, output: Output, spec: OutputSpec) -> None:
        """A chip that leaves the rig would keep its last look for ever."""
        bank, (packed, levels) = output.spec.bank, self.shown[1]
        codes = bank.steps.unpack(packed).copy()
        staying = {_seat(chip, at) for at, chip in enumerate(spec.bank.chips)}
        for at, (chip, first) in enumerate(zip(bank.chips, bank.first_output, strict=True)):
            if _seat(chip, at) not in staying or _kind(output.spec) != _kind(spec):
                codes[first : first + len(chip.pins)] = 0
        output.show((bank.steps.pack(codes), levels), whole=False)

    def _poll(self, output: Output, now: float) -> None:
        """One chip at a time, just after a frame, so that the next one hardly waits."""
        findings = output.line_faults()
        if self._polled:
            self._polled.append(chip := self._polled.pop(0))
            findings.append(output.poll(chip))
        self.health.note(findings, now)
        self._poll_at = now + POLL_SECONDS if self._polled or output.spec.lines else math.inf

    def _finish(self) -> None:
        if not self._hold:
            try:
                self.output = self.output or Output(self._job[0].spec)
                self.output.darken()
            except OSError as error:
                log.warning("bus %s could not be turned off: %s", self._job[0].spec.name, error)
        self._close()

    def _close(self) -> None:
        output, self.output = self.output, None
        if output:
            with suppress(OSError):
                output.close()


def _kind(spec: OutputSpec) -> object:
    return spec.bank.chips[0].family, spec.bus.wiring


def _seat(chip: Chip, place: int) -> tuple[str, int]:
    return chip.type_name, place if chip.address is None else chip.address
