"""Random nights at a venue. Budgets and masters hold, nothing flashes unasked, the unlit is dark.

For a longer search, set CHIPLIGHT_NIGHTS to a range of seeds such as 100-400.
"""

import gc
import os
from contextlib import closing

import pytest

from tests.support.tap.board import light_of
from tests.support.venue import BOARDS, Venue
from tests.support.wire_rules import (
    Before,
    check_budget,
    check_darkness,
    check_flashes,
    check_masters,
)

FIRST, LAST = map(int, os.environ.get("CHIPLIGHT_NIGHTS", f"0-{len(BOARDS) - 1}").split("-"))
EVENTS_A_NIGHT = 60


@pytest.fixture(autouse=True)
def _thaw():
    yield
    gc.unfreeze()  # a bridge freezes its heap


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_night(seed, tmp_path, monkeypatch):
    venue, lit, dark = Venue(seed, tmp_path, monkeypatch), 0, 0
    print([(area.name, area.board.type, area.on_loss) for area in venue.areas])
    with closing(venue.bridge):
        event = Venue.the_bridge_starts
        for _ in range(EVENTS_A_NIGHT):
            befores = [Before.of(area, venue.now) for area in venue.areas]
            print(f"{venue.now:.1f}: {event.__name__}", event(venue) or "")
            venue.wait(venue.dice.choice([1, 1, 2, 4]))
            for area, before in zip(venue.areas, befores, strict=True):
                check_budget(venue, area, before)
                check_flashes(venue, area, before)
                check_masters(venue, area)
                dark += check_darkness(venue, area, before)
                lit += any(light_of(area.wire.model))
            event = venue.next_event()
    assert lit and dark
