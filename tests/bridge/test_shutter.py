"""A shutter never flashes faster than it is asked to, however its level moves."""

import random

import numpy as np
import pytest

from bridge.patch.renderer import Renderer
from bridge.patch.shutter import Shutters, rate
from tests.support.offline import one_bus, rig_from

FRAME_SECONDS, START = 1 / 44, 987_654.321


def play(levels, shutters=None, start=START):
    """With a frame for each level. Return the times at which it closes, and those when it opens."""
    shutters, edges, now = shutters or Shutters([0]), ([], []), start
    for frame, level in enumerate(levels, start=1):
        while now < start + frame * FRAME_SECONDS:
            was_closed, due = shutters.is_closed[0], shutters.advance(bytes([level]), now)
            if shutters.is_closed[0] != was_closed:
                edges[was_closed].append(now)
            now = min(due + 1e-9, start + frame * FRAME_SECONDS)
    return edges


def wandering(seed, lowest, highest):
    dice, levels = random.Random(seed), []
    while len(levels) < 900:
        levels += [dice.randint(lowest, highest)] * dice.choice([1, 1, 2, 9, 40])
    return levels


MOVES = {
    "wobble": [10, 11] * 450,
    "fader": [*range(10, 29), *range(28, 9, -1)] * 24,
    "slow fader": [level for level in range(10, 29) for _ in range(44)],
    **{f"wandering {seed}": wandering(seed, 10, 28) for seed in range(5)},
    **{f"whole range {seed}": wandering(seed, 10, 255) for seed in range(5)},
}


@pytest.mark.parametrize("levels", MOVES.values(), ids=MOVES)
def test_a_moving_level_flashes_no_faster_than_its_highest_and_not_much_slower_than_its_lowest(
    levels,
):
    closings, openings = play(levels)
    halves = np.diff(sorted(closings + openings))
    assert halves.min() >= 0.499 / rate(max(levels))
    assert halves.max() <= 0.751 / rate(min(levels))


@pytest.mark.parametrize("levels", [[9, 10] * 450, *(wandering(seed, 0, 28) for seed in range(5))])
def test_a_level_that_keeps_opening_the_shutter_gives_no_more_flashes(levels):
    closings, _ = play(levels)
    assert np.diff(closings).min() >= 0.999 / rate(max(levels))


def test_an_open_level_opens_at_once():
    closings, openings = play([10] * 20 + [0] * 44, start=1000.25)
    assert (closings, openings) == ([pytest.approx(1000.5)], [pytest.approx(1000.25 + 20 / 44)])


@pytest.mark.parametrize("level", [10, 28, 100, 255])
def test_shutters_that_rest_at_one_level_fall_into_step_whatever_came_before(level):
    rests = [level] * 44 * 6
    lasts = [play(wandering(seed, 0, 255)[:300] + rests)[0][-3:] for seed in range(8)]
    assert np.ptp(lasts, axis=0).max() < 1e-6
    assert np.diff(lasts[0]) == pytest.approx(1 / rate(level))


def test_a_bus_that_was_held_up_does_not_make_up_for_the_flashes_that_it_missed():
    shutters = Shutters([0])
    play([10] * 88, shutters)
    closings, openings = play([10] * 88, shutters, START + 60.2)
    assert np.diff(sorted(closings + openings)).min() >= 0.499


def test_a_new_rig_goes_on_with_the_flash_of_a_fixture_that_has_moved():
    def renderer(channel):
        block = f'to = "leds"\nstrobe = true\nchannel = {channel}'
        return Renderer(rig_from(one_bus('type = "thl3502"', block)).patches["wall"])

    old, new = renderer(1), renderer(2)
    for now, code in (10.25, 200), (10.5, 0):
        assert old.state_for([bytes([10, 200])], now).codes[0] == code
    new.continue_from(old)
    for now, code in (10.6, 0), (11.0, 200):
        assert new.state_for([bytes([0, 10, 200])], now).codes[0] == code
