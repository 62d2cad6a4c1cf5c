"""Universes that take one of olad's by its number."""

from typing import Any

from universes.merging.hub import Hub
from universes.merging.source import SAME_PRIORITY
from universes.merging.universe import Universe
from universes.net.loop import Loop
from universes.protocols.ola.connection import Connection
from universes.protocols.ola.records import PortRecords
from universes.protocols.ola.settings import DEVICE
from universes.protocols.ola.source import end_source, feed_kept_frame, feed_source, renew_timeout
from universes.spec import HIGHEST_PRIORITY


class OladLink:
    def __init__(self, port: int, records: PortRecords, hub: Hub, loop: Loop) -> None:
        self.connection = Connection(port, hub.traffic, loop, self._take_frame, self._end_sources)
        self._hub, self._loop, self._address = hub, loop, f"127.0.0.1:{port}"
        self._heard = records.heard
        self._routes: dict[int, list[Universe]] = {}
        self._fed: dict[Universe, int] = {}  # on this connection, and from which of its numbers

    def configure(self, now: float) -> None:
        routes = self._hub.routes("ola")
        routes.pop(DEVICE, None)
        self._routes = routes
        self._fed = {
            universe: number
            for universe, number in self._fed.items()
            if universe in routes.get(number, ())
        }
        for universe in self._fed:
            renew_timeout(universe)
        self.connection.follow(self._routes.keys(), now)

    def _take_frame(self, frame: Any, is_new: bool) -> None:
        if not (is_new or frame.data):
            return
        self._hub.traffic.count("ola")
        priority = (
            min(frame.priority, HIGHEST_PRIORITY) if frame.HasField("priority") else SAME_PRIORITY
        )
        number, now = frame.universe, self._loop.now()
        for universe in self._routes.get(number, ()):
            if is_new:
                feed_source(self._hub, universe, self._address, frame.data, now, priority)
                if universe.spec.ola_timeout:
                    self._heard[number] = now
            elif universe not in self._fed:
                heard_at = self._heard.get(number)
                feed_kept_frame(self._hub, universe, self._address, frame.data, heard_at, now)
            self._fed[universe] = number

    def _end_sources(self, now: float) -> None:
        fed, self._fed = self._fed, {}
        for universe in self._hub.universes.values():
            if universe in fed:
                end_source(universe, now)

    def close(self, now: float) -> None:
        self.connection.close()
        self._end_sources(now)
