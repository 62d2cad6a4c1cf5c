"""One universe's port in olad.

olad looks for ports only every 20 s, and sends a frame only when its universe changes. Until the
first frame comes through the port, the universe that it is patched to is followed as a client.
"""

import errno
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from universes.merging.hub import Hub
from universes.merging.universe import Universe
from universes.net.loop import Loop
from universes.protocols.ola.book import Entry
from universes.protocols.ola.settings import LINK_PREFIX
from universes.protocols.ola.source import OlaSource, end_source, renew_timeout
from universes.protocols.ola.terminal import GROUP, Terminal
from universes.protocols.ola.widget import RdmRequest, Reply, Widget, serial_text
from universes.protocols.rdm.discovery import Discovery
from universes.traffic import Dropped

log = logging.getLogger(__name__)

SEARCH_SECONDS = 45  # in which olad has looked twice
HELD_AFTER_SECONDS = 5


class RdmCall(NamedTuple):
    universe: str
    request: RdmRequest
    discovery: Discovery
    reply: Callable[[bytes], None]  # for the engine's thread


class Port:
    def __init__(
        self,
        entry: Entry,
        folder: Path,
        universe: Universe,
        hub: Hub,
        loop: Loop,
        on_rdm: Callable[[RdmCall], None],
    ) -> None:
        self.entry, self.universe = entry, universe
        self.link = folder / f"{LINK_PREFIX}{serial_text(entry.serial)}"
        self.patched_to = entry.patched_to  # as far as is known now
        self.problem: str | None = None
        self._hub, self._loop, self._on_rdm = hub, loop, on_rdm
        self._terminal: Terminal | None = None
        self._widget, self._discovery = Widget(universe.name, entry.serial), Discovery()
        self._waiting_since = self._last_heard = loop.now()
        self._frame = entry.held
        self._has_delivered = self._is_fed = False  # through the terminal, and by either way

    @property
    def is_found(self) -> bool:
        terminal = self._terminal
        return terminal is not None and terminal.is_taken

    def is_overlooked(self, now: float) -> bool:
        return not self.is_found and now > self._waiting_since + SEARCH_SECONDS

    @property
    def followed(self) -> int | None:
        """The universe of olad's whose frames it needs from the client."""
        return None if self._has_delivered else self.patched_to

    def configure(self, universe: Universe) -> None:
        self.universe, self._widget.name = universe, universe.name
        renew_timeout(universe)

    def review(self, now: float) -> None:
        if self._terminal:
            self._terminal.unlock()
        else:
            self._open()
        if self.is_overlooked(now):
            self.lose(now)
            self.patched_to = None
        if now > self._last_heard + HELD_AFTER_SECONDS:
            self.entry.held = self._frame

    def note_patch(self, number: int | None) -> None:
        if self.patched_to not in (None, number):
            self._has_delivered = self._is_fed = False
        self.patched_to = self.entry.patched_to = number

    def take_from_client(self, slots: bytes, is_new: bool) -> None:
        """A frame that olad had kept must not undo a timeout. It is empty if olad forgot it."""
        if is_new or not self._is_fed:
            slots = slots if is_new else slots or self._frame
            if slots:
                self._feed(slots)

    def lose(self, now: float) -> None:
        self._frame, self._has_delivered, self._is_fed = b"", False, False
        end_source(self.universe, now)

    def _feed(self, slots: bytes) -> None:
        self._frame, self._is_fed, self._last_heard = slots, True, self._loop.now()
        source = OlaSource(self.link.name, self.universe)
        with self._hub.traffic.counting_drops("ola"):
            self._hub.feed(self.universe, source, slots, self._last_heard)

    def _open(self) -> None:
        name, problem = self.universe.name, None
        try:
            self._terminal = Terminal(self.link)
        except OSError as error:
            problem = f"The OLA port of {name} cannot be made: {self._explain(error)}."
        else:
            self._loop.watch(self._terminal, self._read)
            self._widget, self._discovery = Widget(name, self.entry.serial), Discovery()
            if not self._terminal.is_shared:
                log.warning("only this user can open %s, as it is not in %s", self.link, GROUP)
        if problem and problem != self.problem:
            log.warning("%s", problem)
        self.problem = problem

    def _explain(self, error: OSError) -> str:
        if error.errno == errno.EADDRINUSE:
            return "another chiplight has a port with its serial number"
        cure = "Set device_dir under [inputs.ola] to a folder that chiplight can write in"
        return f"{self.link}: {error.strerror}. {cure}"

    def _read(self) -> None:
        terminal, was_found = self._terminal, self.is_found
        assert terminal
        try:
            data = terminal.read()
        except OSError:
            self._start_again(self._loop.now())
            return
        if self.is_found and not was_found:
            log.info("olad has found the port of %s", self.universe.name)
        for outcome in self._widget.feed(data):
            self._hub.traffic.count("ola")
            if isinstance(outcome, Dropped):
                self._hub.traffic.drop("ola", str(outcome))
            elif isinstance(outcome, Reply):
                terminal.write(outcome.data)
            elif isinstance(outcome, RdmRequest):
                reply = partial(self._reply, terminal)
                self._on_rdm(RdmCall(self.universe.name, outcome, self._discovery, reply))
            else:
                self._has_delivered = True
                self._feed(outcome)

    def _reply(self, terminal: Terminal, data: bytes) -> None:
        if terminal is self._terminal:
            terminal.write(data)

    def _start_again(self, now: float) -> None:
        log.warning("olad has closed the port of %s", self.universe.name)
        self.lose(now)
        self.patched_to, self._waiting_since = None, now
        self.close()
        self._open()

    def close(self) -> None:
        self.entry.held = self._frame
        if terminal := self._terminal:
            self._terminal = None
            self._loop.unwatch(terminal)
            terminal.close()
