"""Notices senders that pack their pixels in another way than the rig reads them."""

import logging
from collections.abc import Iterator, Mapping

from bridge.mistakes import quoted
from bridge.patch.block import Fixture
from bridge.rig.rig import Rig
from universes.merging.universe import Universe
from universes.spec import SLOTS

log = logging.getLogger(__name__)

HINT_SECONDS = 60.0  # a picture may be dark at its edge for a while
MOST_HINTS = 8


class PackingHints:
    def __init__(self, rig: Rig) -> None:
        self._tails = list(_unused_tails(rig))
        self._rgbw = [
            fixture
            for fixture in rig.fixtures
            if fixture.part == 0 and fixture.block.mode.shape.order == "RGBW"
            if fixture.block.table.white == "direct"
        ]
        self._expiries: dict[str, float] = {}
        self.current: list[str] = []  # replaced and never changed, as any thread may read it

    def poll(self, universes: Mapping[str, Universe], now: float) -> None:
        for hint in self._found(universes):
            if hint not in self._expiries:
                if len(self._expiries) >= MOST_HINTS:
                    continue
                log.info("%s", hint)
            self._expiries[hint] = now + HINT_SECONDS
        self._expiries = {hint: end for hint, end in self._expiries.items() if now < end}
        self.current = list(self._expiries)

    def _found(self, universes: Mapping[str, Universe]) -> Iterator[str]:
        for fixture, first_unused in self._tails:
            universe = universes[fixture.universe]
            if any(
                any((source.levels or b"")[first_unused:]) for source in universe.sources.values()
            ):
                yield (
                    f"Levels arrive in the last channels that {quoted(fixture.block.name)} leaves"
                    " unused. If the sender fills all 512 channels, set split_pixels = true in"
                    f" [universes.{universe.spec.table}]."
                )
        for fixture in self._rgbw:
            if any(source.declares_rgb for source in universes[fixture.universe].sources.values()):
                yield (
                    f"The sender declares RGB, and {quoted(fixture.block.entry.name)} reads"
                    ' RGBW. Set white = "auto" or "off" in that block.'
                )


def _unused_tails(rig: Rig) -> Iterator[tuple[Fixture, int]]:
    """Where a block runs on and leaves slots that nothing else reads: the first of those."""
    whole = {spec.name for spec in rig.network.universes if not spec.splits_pixels}
    for fixture in rig.fixtures:
        if fixture.universe in whole and fixture.part + 1 < len(fixture.block.mode.parts):
            neighbours = rig.fixtures_in[fixture.universe]
            end = max(neighbour.address - 1 + neighbour.footprint for neighbour in neighbours)
            if end < SLOTS:
                yield fixture, end
