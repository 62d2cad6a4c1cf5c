"""olad as a universe's source."""

import math

from universes.merging.source import Kind, Source
from universes.merging.universe import Universe


class OlaSource(Source):
    """olad may stay silent while a look holds, so it has no timeout unless the rig gives one."""

    kind = Kind.CONNECTION

    def __init__(self, address: str, universe: Universe) -> None:
        super().__init__("ola", "ola", _timeout(universe), address, "olad")


def _timeout(universe: Universe) -> float:
    return universe.spec.ola_timeout or math.inf


def renew_timeout(universe: Universe) -> None:
    if source := universe.sources.get("ola"):
        universe.stage.set_timeout(source, _timeout(universe))


def end_source(universe: Universe, now: float) -> None:
    if source := universe.sources.get("ola"):
        universe.stage.end([source], now)
