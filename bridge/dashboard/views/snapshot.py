"""The running rig at one moment, read from outside the engine's thread."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from bridge.dashboard.status import StatusReader
from bridge.dashboard.views.search import found
from bridge.engine.engine import Engine
from bridge.mistakes import Mistake, quoted
from bridge.patch.controls import Control, Numbers
from bridge.patch.picture import HOLE
from bridge.schema import Json
from bridge.screen import screen_levels
from drivers.description.steps import Floats

PAGE_SIZE = 24
LONG_AGO = 12 * 3600  # seconds, after which a time of day needs its date
TINTS = {"R": (1, 0, 0), "G": (0, 1, 0), "B": (0, 0, 1), "C": (0.8, 0.9, 1), "A": (1, 0.45, 0)}

T = TypeVar("T")


class Snapshot:
    def __init__(
        self,
        engine: Engine,
        status_reader: StatusReader,
        query: Mapping[str, str],
        is_trusted: bool,
    ) -> None:
        self.is_trusted = is_trusted  # its reader may see what the rig's file says
        self.engine = engine
        self.status_reader = status_reader
        self.query = query
        self.now = time.monotonic()
        self.rig = engine.rig
        self.buses = engine.buses.running
        self.universes = engine.hub.universes
        self._light = np.zeros(self.rig.controls.count)
        self._read: set[str] = set()  # the buses whose light is in it

    def named(self, things: Mapping[str, T], name: str | None = None) -> T:
        name = self.query.get("name", "") if name is None else name
        if name not in things:
            raise Mistake(f"{quoted(name)} is not in the rig", "go back to the list")
        return things[name]

    def number(self, key: str) -> int | None:
        text = self.query.get(key, "")
        return int(text) if text.isdecimal() and len(text) <= 10 else None

    def time_of(self, moment: float) -> str:
        """By the browser's clock, which is more often right than a Pi's."""
        ago, local = self.now - moment, self.number("local_time")
        then = time.localtime(time.time() - ago) if local is None else time.gmtime(local - ago)
        return time.strftime("%H:%M" if ago < LONG_AGO else "%H:%M on %Y-%m-%d", then)

    def page(
        self,
        things: Sequence[T],
        words: Callable[[T], str],
        row: Callable[[T], Mapping[str, object]],
        size: int = PAGE_SIZE,
    ) -> Json:
        """A page of those that are searched for."""
        things = found(things, words, self.query.get("search", ""))
        pages = max(-(-len(things) // size), 1)
        page = min(self.number("page") or 0, pages - 1)
        rows = [row(thing) for thing in things[page * size : (page + 1) * size]]
        return {"rows": rows, "found": len(things), "page": page, "pages": pages}

    def lights(self, outputs: Numbers) -> Floats:
        """In the midst of a reload, a bus may not yet have the rig's outputs."""
        index = self.rig.control_index
        for bus in index.buses_of(outputs) & self.buses.keys() - self._read:
            own, light = index.outputs_on(bus), self.buses[bus].light()
            self._light[own[: len(light)]] = np.minimum(light[: len(own)], 1)
            self._read.add(bus)
        return self._light[outputs]

    def light(self, output: Control) -> float:
        return float(self.lights(self.rig.controls.numbers([output]))[0])

    def colours(self, pixels: Numbers) -> list[str | None]:
        """Given a row of outputs for each pixel. A hole has None."""
        letters, tints = self.rig.colours[pixels], np.ones((*pixels.shape, 3))
        for letter, tint in TINTS.items():
            tints[letters == letter] = tint
        mixed = screen_levels((self.lights(pixels)[:, :, None] * tints).sum(axis=1))
        digits = mixed.tobytes().hex()
        return [
            None if first == HOLE else f"#{digits[6 * at : 6 * at + 6]}"
            for at, first in enumerate(pixels[:, 0].tolist())
        ]
