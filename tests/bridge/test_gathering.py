"""A bus is woken once for a burst, and never waits long for a universe that does not come."""

import pytest

from bridge.engine.bus.pump import Pump
from bridge.engine.bus.routing import Gathering


def wakes(universes, *bursts):
    """For each burst of arrivals in microseconds, whether the bus is woken at each."""
    gathering, outcomes = Gathering(Pump(), universes), []
    for number, burst in enumerate(bursts):
        times = [number + each / 1e6 for each in burst]
        outcomes.append([(gathering.note(now), gathering.is_over(now))[1] for now in times])
    return outcomes


def test_a_bus_waits_for_as_many_universes_as_the_last_burst_had():
    assert wakes(3, [0, 30, 60], [0, 30, 60]) == [[True, True, True], [False, False, True]]


def test_universes_that_stop_changing_are_awaited_only_once():
    assert wakes(3, [0, 30, 60], [0], [0])[1:] == [[False], [True]]


def test_two_consoles_do_not_make_a_bus_of_one_universe_wait():
    assert wakes(1, [0, 30], [0, 30])[1] == [True, True]


@pytest.mark.parametrize(("seconds", "is_over"), [(0.0009, False), (0.0011, True)])
def test_the_wait_ends_after_a_millisecond(seconds, is_over):
    gathering = Gathering(Pump(), 2)
    for now in 0, 0, 1:
        gathering.note(now)
    assert gathering.is_over(1 + seconds) == is_over
