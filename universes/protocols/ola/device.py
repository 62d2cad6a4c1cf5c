"""The universes that are ports in olad."""

import logging
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.protocols.ola.connection import Connection, Patch
from universes.protocols.ola.port import PAUSE_SECONDS, OlaPort, RdmCall
from universes.protocols.ola.records import PortRecords
from universes.protocols.ola.terminal import remove_stale_links
from universes.protocols.rdm.responder import MANUFACTURER

log = logging.getLogger(__name__)

REVIEW_SECONDS = 2.0
DESCRIPTION = re.compile(rf"{MANUFACTURER} - .*Serial #: (\d+)", re.DOTALL)


class Ports:
    def __init__(
        self, records: PortRecords, hub: Hub, loop: Loop, on_rdm: Callable[[RdmCall], None]
    ) -> None:
        self.by_universe: dict[str, OlaPort] = {}
        self._records, self._hub, self._loop, self._on_rdm = records, hub, loop, on_rdm
        self._connection: Connection | None = None
        self._folder: Path | None = None
        self._next_review = self._last_review = 0.0
        self._awaits_pause = False

    def configure(self, names: list[str], folder: Path, olad_port: int, now: float) -> None:
        """A port stays open for as long as its universe and its folder stay."""
        self._records.rename(self._hub.new_names)
        entries = self._records.assign(names)
        staying = {entry.serial for entry in entries.values()} if folder == self._folder else ()
        running = {port.entry.serial: port for port in self.by_universe.values()}
        for serial in running.keys() - staying:
            running.pop(serial).close()
        if names and folder != self._folder:
            remove_stale_links(folder)
        ports = {}
        for name, entry in entries.items():
            universe = self._hub.universes[name]
            ports[name] = running.get(entry.serial) or OlaPort(
                entry,
                self._records.heard,
                folder,
                universe,
                self._hub,
                self._loop,
                self._on_rdm,
                self._await_pause,
            )
            ports[name].configure(universe)
        self.by_universe, self._folder, self._next_review = ports, folder, now
        self._connect_to(olad_port if ports else None)

    def _connect_to(self, olad_port: int | None) -> None:
        if self._connection and self._connection.port != olad_port:
            self._connection.close()
            self._connection = None
        if olad_port is not None and not self._connection:
            self._connection = Connection(
                olad_port, self._hub.traffic, self._loop, self._take_frame, self._lose_the_unfound
            )

    def tick(self, now: float) -> None:
        if not (connection := self._connection):
            return
        connection.tick(now)
        if now >= self._next_review:
            self._last_review, self._next_review = now, now + REVIEW_SECONDS
            for port in self.by_universe.values():
                port.review(now)
            self._follow(now)
            self._records.report_changes()
            connection.ask_for_patches(self._take_patches, now)

    def next_due(self) -> float:
        connection = self._connection
        return min(self._next_review, connection.next_due()) if connection else math.inf

    def _await_pause(self) -> None:
        if not self._awaits_pause:
            self._awaits_pause = True
            self._loop.call_at(self._loop.now() + PAUSE_SECONDS, self._ask_after_pause)

    def _ask_after_pause(self) -> None:
        """The patches come first, or a port with a new patch would get the wrong frame."""
        self._awaits_pause, now = False, self._loop.now()
        pauses = [port.pauses_at for port in self.by_universe.values()]
        if self._connection and any(pause <= now for pause in pauses):
            self._connection.ask_for_patches(self._take_patches, now)
        if any(now < pause < math.inf for pause in pauses):
            self._await_pause()

    def _follow(self, now: float, is_news: bool = False) -> None:
        assert self._connection
        ports = self.by_universe.values()
        numbers = {port.followed for port in ports if port.followed is not None}
        if is_news or numbers != self._connection.numbers:
            self._connection.follow(numbers, now)

    def _take_patches(self, patches: dict[str, Patch]) -> None:
        assert self._connection
        by_serial = {
            int(match[1]): patch
            for description, patch in patches.items()
            if (match := DESCRIPTION.match(description))
        }
        is_news = False
        for port in self.by_universe.values():
            if port.is_found and port.entry.serial in by_serial:
                alias, number = by_serial[port.entry.serial]
                if number is None and (number := port.forgotten_patch) is not None:
                    log.info(
                        "olad had forgotten the patch of %s, and gets it back", port.universe.name
                    )
                    self._connection.patch(alias, number)
                is_news |= port.patched_to != number
                port.note_patch(number)
                if port.pauses_at <= self._loop.now():
                    port.pauses_at, port.awaited = math.inf, number
                    if number is not None:
                        self._connection.fetch(number)
        self._follow(self._loop.now(), is_news)
        self._records.report_changes()

    def _take_frame(self, frame: Any, is_new: bool) -> None:
        self._hub.traffic.count("ola")
        for port in self.by_universe.values():
            if port.followed == frame.universe:
                port.take_from_client(frame.data, is_new)
            elif port.awaited == frame.universe:
                port.catch_up(frame.data)

    def _lose_the_unfound(self, now: float) -> None:
        for port in self.by_universe.values():
            if not port.is_found:
                port.lose(now)

    def problems(self) -> list[str]:
        ports, connection = list(self.by_universe.values()), self._connection
        if problem := next(filter(None, (port.doorway.problem for port in ports)), None):
            return [problem]
        if connection and connection.problem and not any(port.is_found for port in ports):
            return [connection.problem]
        if overlooked := next(
            (port for port in ports if port.is_overlooked(self._last_review)), None
        ):
            name, link = overlooked.universe.name, overlooked.doorway.path
            return [
                f"olad has not found the port of {name}. Check that olad's Serial USB plugin is"
                f" on, and that {link.name} is in the plugin's device_dir. chiplight has made that"
                f" file in {link.parent}."
            ]
        return []
