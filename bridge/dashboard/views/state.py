"""The page's one request, which it repeats."""

import asyncio
import json
import time
from collections.abc import Callable, Mapping

from bridge.dashboard.access import Access
from bridge.dashboard.status import MOST_OF_A_CORE, StatusReader
from bridge.dashboard.views import buses, events, fixtures, overview, universes, week
from bridge.dashboard.views.snapshot import Snapshot
from bridge.engine.engine import Engine
from bridge.mistakes import Mistake
from bridge.schema import Json

LONGEST_PAUSE = 0.5  # the first view of a new rig also indexes it, which is no reason to wait
VIEWS: dict[str, Callable[[Snapshot], Mapping[str, object]]] = {
    "overview": overview.overview,
    "fixtures": fixtures.fixtures,
    "fixture": fixtures.fixture,
    "universes": universes.universes,
    "universe": universes.universe,
    "buses": buses.buses,
    "bus": buses.bus,
    "events": events.events,
    "week": week.week,
}


class PageState:
    def __init__(self, engine: Engine, status_reader: StatusReader, access: Access) -> None:
        self._engine = engine
        self._status_reader = status_reader
        self._access = access
        self._turn, self._next_turn = asyncio.Lock(), 0.0

    async def answer(self, query: Mapping[str, str], headers: Mapping[str, str]) -> bytes:
        async with self._turn:
            await asyncio.sleep(self._next_turn - time.monotonic())
            started = time.thread_time()
            state = self._state(query, self._access.may_read_the_file(headers))
            body = json.dumps(state, separators=(",", ":")).encode()
            pause = (time.thread_time() - started) / MOST_OF_A_CORE
            self._next_turn = time.monotonic() + min(pause, LONGEST_PAUSE)
        return body

    def _state(self, query: Mapping[str, str], is_trusted: bool) -> Json:
        snapshot = Snapshot(self._engine, self._status_reader, query, is_trusted)
        state: Json = {"header": overview.header(snapshot, self._access)}
        try:
            view = VIEWS.get(query.get("view", ""))
            return state | {"view": view(snapshot) if view else {}}
        except Mistake as mistake:
            return state | {"view": {"gone": f"{mistake}."}}
