"""Hands frames from the engine's thread to a bus's, and carries them on to the wire.

Only the newest frames wait. The bus's thread stays in `carry` until something other than a frame
needs it. `native_pump.pyx` waits without the GIL, for buses that can also write without it.
"""

import math
import threading
import time
from array import array
from dataclasses import dataclass
from typing import NamedTuple

from bridge.patch.renderer import Renderer
from drivers.bank import Overlay
from drivers.spec import DriverSpec
from drivers.updater import Updater
from hotpath.runs import copy
from universes.merging.buffers import Frame
from universes.spec import FRAME_SIZE, SLOTS

NEVER = math.inf
REFRESH_LEEWAY = 0.1  # of its interval, in which a frame that goes out anyway may carry a refresh


@dataclass(frozen=True, eq=False, slots=True)
class Plan:
    """How a bus turns frames into light."""

    spec: DriverSpec
    renderer: Renderer
    updater: Updater  # made ahead, so that a reload does not stall the bus
    waits_for_pictures: bool = False
    overlay: Overlay | None = None


class Counts(NamedTuple):
    writes: int
    dropped: int  # frames that a newer one replaced before the bus took them
    busy_seconds: float
    busy_since: float  # infinite between writes


class Pump:
    def __init__(self) -> None:
        self._bell = threading.Condition(threading.Lock())
        # The engine thread's own.
        self._frames: list[Frame] = []
        self._versions = array("q")  # of each frame, as it was last offered
        self._dimmings, self._has_new_dimmings = array("d"), False  # as `Renderer` has them
        # Shared, under the lock.
        self._plan: Plan | None = None
        self._inbox, self._posted_dimmings = bytearray(), array("d")
        self._sizes = array("i")  # of each frame that waits there, or else 0
        self._glides = bytearray()  # for each frame, whether it has offsets
        self._has_frames = self._is_interrupted = self._is_new_inbox = False
        self._writes = self._dropped = 0
        self._busy_seconds, self._busy_since = 0.0, NEVER
        # The bus thread's own.
        self._slots = bytearray()
        self._has_new_slots = self._is_gliding = False
        self._dither_at = 0.0
        self._refresh_at, self._refresh_seconds = 0.0, NEVER

    # For the engine's thread

    def dim(self, dimmings: "array[float]") -> None:
        """They go with the next offer, so a desk's master and its levels change in one write."""
        self._dimmings, self._has_new_dimmings = dimmings, True

    def offer(self, plan: Plan, frames: list[Frame]) -> None:
        """They reach the bus together, and never with another plan: a reload mixes no two rigs."""
        self.lock()
        try:
            if self._plan is None or plan.renderer is not self._plan.renderer:
                self._versions, self._sizes = (
                    array("q", [-1]) * len(frames),
                    array("i", [0]) * len(frames),
                )
                self._inbox, self._glides = (
                    bytearray(len(frames) * FRAME_SIZE),
                    bytearray(len(frames)),
                )
                self._posted_dimmings = array("d", [1]) * len(plan.renderer.dimmings)
                self._is_new_inbox = self._has_new_dimmings = True
            self._plan, self._frames, self._is_interrupted = plan, frames, True
            self._post_frames()
        finally:
            self.unlock()
        self.wake()

    def offer_frames(self) -> None:
        """Those of the last `offer`, where they have changed since."""
        self.lock()
        try:
            has_posted = self._post_frames()
        finally:
            self.unlock()
        if has_posted:
            self.wake()

    def _post_frames(self) -> bool:
        has_posted, self._has_new_dimmings = self._has_new_dimmings, False
        if has_posted:
            zones = min(len(self._dimmings), len(self._posted_dimmings))
            copy(self._posted_dimmings, 0, self._dimmings, 0, zones)
            self._has_frames = True
        for place in range(len(self._frames)):
            frame = self._frames[place]
            if frame.version != self._versions[place]:
                size = FRAME_SIZE if frame.is_gliding or self._glides[place] else SLOTS
                copy(self._inbox, place * FRAME_SIZE, frame.data, 0, size)
                self._dropped += self._sizes[place] > 0
                self._sizes[place] = max(self._sizes[place], size)
                self._versions[place], self._glides[place] = frame.version, frame.is_gliding
                has_posted = self._has_frames = True
        return has_posted

    # For any thread

    def interrupt(self) -> None:
        self.lock()
        self._is_interrupted = True
        self.unlock()
        self.wake()

    def counts(self) -> Counts:
        self.lock()
        counts = self._writes, self._dropped, self._busy_seconds, self._busy_since
        self.unlock()
        return Counts(*counts)

    # For the bus's thread

    def take(self) -> Plan | None:
        """The newest plan, whose frames the next `write` sends. This ends an interruption."""
        self.lock()
        try:
            if self._is_new_inbox:
                self._slots, self._is_new_inbox = bytearray(len(self._inbox)), False
            self._is_interrupted = False
            if self._plan is not None:
                self._take_frames(self._plan.renderer)
            return self._plan
        finally:
            self.unlock()

    def refresh_every(self, seconds: float) -> None:
        """How often every register is to be written. That may be NEVER."""
        self._refresh_seconds = seconds

    def refresh_by(self, time: float) -> None:
        self._refresh_at = min(self._refresh_at, time)

    def write(self, renderer: Renderer, updater: Updater) -> None:
        """Call `take` first."""
        self._write(renderer, updater)

    def carry(self, renderer: Renderer, updater: Updater, until: float, is_urgent: bool) -> None:
        """Write frames as they come, up to a time, an interruption or news from the link.

        If it `is_urgent`, a native pump has real-time priority meanwhile.
        """
        self._carry(renderer, updater, until)

    def _carry(self, renderer: Renderer, updater: Updater, until: float) -> None:
        while not updater.link.has_news and self._await_turn(renderer, updater.is_dithering, until):
            self._write(renderer, updater)

    def end_flashes(self, renderer: Renderer, updater: Updater) -> None:
        """For a look that is to be held, which must not be a shutter's dark half."""
        if renderer.next_flash < NEVER:
            renderer.shutters.open_all()
            renderer.apply(self._slots, self._is_gliding, updater.wanted, self.now())
            updater.send(False)

    def _await_turn(self, renderer: Renderer, is_dithering: bool, until: float) -> bool:
        """A dithering bus keeps its pace, and new frames wait for its next turn."""
        due = min(until, self._refresh_at, renderer.next_flash)
        due = min(due, self._dither_at) if is_dithering else due
        self.lock()
        while (is_dithering or not self._has_frames) and not self._is_interrupted:
            if self.now() >= due:
                break
            self.wait(due)
        goes_on = not self._is_interrupted and self.now() < until
        if goes_on and self._has_frames:
            self._take_frames(renderer)
        self.unlock()
        return goes_on

    def _take_frames(self, renderer: Renderer) -> None:
        copy(renderer.dimmings, 0, self._posted_dimmings, 0, len(self._posted_dimmings))
        self._is_gliding = False
        for place in range(len(self._sizes)):
            copy(
                self._slots, place * FRAME_SIZE, self._inbox, place * FRAME_SIZE, self._sizes[place]
            )
            self._sizes[place] = 0
            self._is_gliding = self._is_gliding or self._glides[place] > 0
        self._has_new_slots, self._has_frames = True, False

    def _write(self, renderer: Renderer, updater: Updater) -> None:
        self.lock()
        self._busy_since = now = self.now()
        self.unlock()
        self._keep_dither_pace(updater, now)
        has_written, whole = False, self._takes_refresh(now)
        try:
            if whole or self._has_new_slots or now >= renderer.next_flash:
                self._has_new_slots = False
                renderer.apply(self._slots, self._is_gliding, updater.wanted, now)
                has_written = updater.send(whole)
            else:
                has_written = updater.repeat()
        finally:
            self.lock()
            self._writes += has_written
            self._busy_seconds += self.now() - self._busy_since
            self._busy_since = NEVER
            self.unlock()

    def _takes_refresh(self, now: float) -> bool:
        leeway = REFRESH_LEEWAY * self._refresh_seconds if self._refresh_seconds < NEVER else 0
        if now < self._refresh_at - leeway:
            return False
        self._refresh_at = now + self._refresh_seconds
        return True

    def _keep_dither_pace(self, updater: Updater, now: float) -> None:
        """Turns lie on whole multiples of their length, so that all buses wake together."""
        if updater.is_dithering and now >= self._dither_at:
            updater.advance_dither()
        if updater.dither_seconds:
            self._dither_at = (now // updater.dither_seconds + 1) * updater.dither_seconds

    # Waiting

    def lock(self) -> None:
        self._bell.acquire()

    def unlock(self) -> None:
        self._bell.release()

    def wake(self) -> None:
        with self._bell:
            self._bell.notify()

    def wait(self, until: float) -> None:
        self._bell.wait(until - self.now())

    def now(self) -> float:
        return time.monotonic()
