"""olad as a universe's source."""

import math
from functools import partial

from universes.merging.hub import Hub
from universes.merging.source import SAME_PRIORITY, Kind, Source
from universes.merging.universe import Universe

SOURCE_KEY = "ola"  # a universe has only one olad


class OlaSource(Source):
    """olad may stay silent while a look holds, so it has no timeout unless the rig gives one."""

    kind = Kind.CONNECTION

    def __init__(self, address: str, universe: Universe) -> None:
        super().__init__("ola", SOURCE_KEY, _timeout(universe), address, "olad")


def _timeout(universe: Universe) -> float:
    return universe.spec.ola_timeout or math.inf


def feed_source(
    hub: Hub,
    universe: Universe,
    address: str,
    slots: bytes,
    now: float,
    priority: int = SAME_PRIORITY,
) -> None:
    new_source = partial(OlaSource, address, universe)
    with hub.traffic.counting_drops("ola"):
        hub.feed(universe, SOURCE_KEY, new_source, slots, now, priority)


def feed_kept_frame(
    hub: Hub, universe: Universe, address: str, slots: bytes, heard_at: float | None, now: float
) -> None:
    """olad keeps a frame however long ago its sender stopped, and cannot say how long that is.

    So under a timeout, the frame has only the time that is left since that sender was `heard_at`.
    """
    if not universe.spec.ola_timeout:
        feed_source(hub, universe, address, slots, now)
    elif heard_at is not None and heard_at <= now < heard_at + _timeout(universe):
        feed_source(hub, universe, address, slots, now)
        universe.stage.hear(universe.sources[SOURCE_KEY], heard_at)
        renew_timeout(universe)


def renew_timeout(universe: Universe) -> None:
    if source := universe.sources.get(SOURCE_KEY):
        universe.stage.set_timeout(source, _timeout(universe))


def end_source(universe: Universe, now: float) -> None:
    if source := universe.sources.get(SOURCE_KEY):
        universe.stage.end([source], now)
