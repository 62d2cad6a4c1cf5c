"""The running rig at one moment, read from outside the engine's thread."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from bridge.dashboard.status import StatusReader
from bridge.engine.engine import Engine
from bridge.mistakes import Mistake, quoted
from bridge.patch.controls import Control
from bridge.schema import Json
from bridge.screen import screen_level

PAGE_SIZE = 24
TINTS = {"R": (1, 0, 0), "G": (0, 1, 0), "B": (0, 0, 1), "C": (0.8, 0.9, 1), "A": (1, 0.45, 0)}
WHITE = 1, 1, 1

T = TypeVar("T")


class Snapshot:
    def __init__(
        self, engine: Engine, status_reader: StatusReader, query: Mapping[str, str]
    ) -> None:
        self.engine, self.status_reader, self.query, self.now = (
            engine,
            status_reader,
            query,
            time.monotonic(),
        )
        self.rig, self.buses, self.universes = (
            engine.rig,
            engine.buses.running,
            engine.hub.universes,
        )
        self._light: dict[str, list[float]] = {}

    def named(self, things: Mapping[str, T], name: str | None = None) -> T:
        name = self.query.get("name", "") if name is None else name
        if name not in things:
            raise Mistake(f"{quoted(name)} is not in the rig", "go back to the list")
        return things[name]

    def number(self, key: str) -> int | None:
        text = self.query.get(key, "")
        return int(text) if text.isdecimal() and len(text) < 10 else None

    def page(
        self,
        things: Sequence[T],
        words: Callable[[T], str],
        row: Callable[[T], Json],
        size: int = PAGE_SIZE,
    ) -> Json:
        """A page of those whose words hold every word that is searched for."""
        for word in self.query.get("search", "").casefold().split():
            things = [each for each in things if word in words(each).casefold()]
        pages = max(-(-len(things) // size), 1)
        page = min(self.number("page") or 0, pages - 1)
        rows = [row(each) for each in things[page * size : (page + 1) * size]]
        return {"rows": rows, "found": len(things), "page": page, "pages": pages}

    def light(self, output: Control) -> float:
        """In the midst of a reload, a bus may not yet have the rig's outputs."""
        bus, at = self.rig.control_index.locate(output)
        if bus not in self._light:
            running = self.buses.get(bus)
            self._light[bus] = running.light().tolist() if running else []
        return min(self._light[bus][at], 1) if at < len(self._light[bus]) else 0

    def colour(self, outputs: Iterable[tuple[Control, str]]) -> str:
        """Of outputs with these colour letters. A screen takes perceived brightness, not light."""
        mixed = [0.0, 0.0, 0.0]
        for output, letter in outputs:
            light = self.light(output)
            for at, share in enumerate(TINTS.get(letter, WHITE)):
                mixed[at] += light * share
        return "#" + bytes(map(screen_level, mixed)).hex()

    def colour_as_patched(self, outputs: Iterable[Control]) -> str:
        return self.colour((each, self.rig.colour_of(each)) for each in outputs)
