"""One universe's port in olad.

olad looks for ports only every 20 s, and sends a frame only when its universe changes. Until the
first frame comes through the port, the universe that it is patched to is followed as a client.

olad also drops the frames that pass a port's rate, and never sends them later. So each time the
frames pause, the port asks for the one that olad holds.
"""

import logging
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from universes.merging.hub import Hub
from universes.merging.universe import Universe
from universes.net.loop import Loop
from universes.protocols.ola.doorway import Doorway
from universes.protocols.ola.records import PortRecord
from universes.protocols.ola.settings import LINK_PREFIX
from universes.protocols.ola.source import (
    SOURCE_KEY,
    end_source,
    feed_kept_frame,
    feed_source,
    renew_timeout,
)
from universes.protocols.ola.terminal import Terminal
from universes.protocols.ola.widget import RdmRequest, Reply, Widget, serial_text
from universes.protocols.rdm.discovery import Discovery
from universes.traffic import Dropped

log = logging.getLogger(__name__)

SEARCH_SECONDS = 45  # in which olad has looked twice
HELD_AFTER_SECONDS = 5
PAUSE_SECONDS = 0.05  # longer than the gap between a console's frames


class RdmCall(NamedTuple):
    universe: str
    request: RdmRequest
    discovery: Discovery
    reply: Callable[[bytes], None]  # for the engine's thread


class _Opening(NamedTuple):
    """What starts afresh each time that olad opens the port."""

    widget: Widget
    discovery: Discovery


class OlaPort:
    def __init__(
        self,
        entry: PortRecord,
        heard: dict[int, float],
        folder: Path,
        universe: Universe,
        hub: Hub,
        loop: Loop,
        on_rdm: Callable[[RdmCall], None],
        on_frame: Callable[[], None],
    ) -> None:
        """`heard` is that of `PortRecords`. `on_frame` is called for each frame from olad."""
        self.entry, self.universe = entry, universe
        self._heard, self._on_frame = heard, on_frame
        self.pauses_at = math.inf  # unless another frame comes; infinite once olad has been asked
        self.awaited: int | None = None  # olad's universe, whose frame has been asked for
        link = folder / f"{LINK_PREFIX}{serial_text(entry.serial)}"
        self.doorway = Doorway(link, loop, self._greet, self._take, self._note_leaving)
        self.patched_to = entry.patched_to  # as far as is known now
        self._hub, self._loop, self._on_rdm = hub, loop, on_rdm
        self._opening: _Opening | None = None
        self._waiting_since = self._last_heard = loop.now()
        self._frame = entry.held
        self._is_just_found = False  # olad has yet to say what it is patched to
        self._has_delivered = False  # a frame has come through the terminal
        self._is_fed = False  # a frame has come through the terminal or from the client

    @property
    def is_found(self) -> bool:
        return self.doorway.taken is not None

    def is_overlooked(self, now: float) -> bool:
        return not self.is_found and now > self._waiting_since + SEARCH_SECONDS

    @property
    def followed(self) -> int | None:
        """The universe of olad's whose frames it needs from the client."""
        return None if self._has_delivered else self.patched_to

    def configure(self, universe: Universe) -> None:
        self.universe = universe
        if self._opening:
            self._opening.widget.name = universe.name
        renew_timeout(universe)

    def review(self, now: float) -> None:
        self.doorway.review()
        if self.is_overlooked(now):
            self.lose(now)
            self.patched_to = None
        if now > self._last_heard + HELD_AFTER_SECONDS:
            self.entry.held = self._frame

    @property
    def forgotten_patch(self) -> int | None:
        """olad saves patches only when it stops cleanly. Any later unpatching is the user's."""
        return self.entry.patched_to if self._is_just_found else None

    def note_patch(self, number: int | None) -> None:
        self._is_just_found = False
        if self.patched_to not in (None, number):
            self._has_delivered = self._is_fed = False
        self.patched_to = self.entry.patched_to = number
        if self._has_delivered:
            self._note_hearing()

    def take_from_client(self, slots: bytes, is_new: bool) -> None:
        """A frame that olad had kept must not undo a timeout. It is empty if olad forgot it."""
        if is_new and slots:
            self._feed(slots)
        elif not (is_new or self._is_fed) and (slots := slots or self._frame):
            assert self.patched_to is not None
            self._frame, self._is_fed, now = slots, True, self._loop.now()
            heard_at = self._heard.get(self.patched_to)
            feed_kept_frame(self._hub, self.universe, self.doorway.path.name, slots, heard_at, now)

    def catch_up(self, slots: bytes) -> None:
        """Given the `awaited` frame."""
        self.awaited = None
        if slots and slots != self._frame and SOURCE_KEY in self.universe.sources:
            self._feed(slots)

    def lose(self, now: float) -> None:
        self._frame, self._has_delivered, self._is_fed = b"", False, False
        self.pauses_at, self.awaited = math.inf, None
        end_source(self.universe, now)

    def _feed(self, slots: bytes) -> None:
        self._frame, self._is_fed, self._last_heard = slots, True, self._loop.now()
        feed_source(self._hub, self.universe, self.doorway.path.name, slots, self._last_heard)
        self._note_hearing()

    def _note_hearing(self) -> None:
        if self.universe.spec.ola_timeout and self.patched_to is not None:
            self._heard[self.patched_to] = self._last_heard

    def _greet(self) -> None:
        log.info("olad has found the port of %s", self.universe.name)
        self._is_just_found = True
        self._opening = _Opening(Widget(self.universe.name, self.entry.serial), Discovery())

    def _take(self, data: bytes) -> None:
        assert self._opening
        widget, discovery = self._opening
        reply = partial(self._reply, self.doorway.taken)
        for outcome in widget.feed(data):
            self._hub.traffic.count("ola")
            if isinstance(outcome, Dropped):
                self._hub.traffic.drop("ola", str(outcome))
            elif isinstance(outcome, Reply):
                reply(outcome.data)
            elif isinstance(outcome, RdmRequest):
                self._on_rdm(RdmCall(self.universe.name, outcome, discovery, reply))
            else:
                self._has_delivered = True
                self._feed(outcome)
                self.pauses_at, self.awaited = self._last_heard + PAUSE_SECONDS, None
                self._on_frame()

    def _reply(self, asker: Terminal | None, data: bytes) -> None:
        if asker and asker is self.doorway.taken:
            asker.write(data)

    def _note_leaving(self) -> None:
        log.warning("olad has closed the port of %s", self.universe.name)
        self.patched_to, self._waiting_since = None, self._loop.now()
        self.lose(self._waiting_since)

    def close(self) -> None:
        self.entry.held = self._frame
        self.doorway.close()
