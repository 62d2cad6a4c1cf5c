"""The four rules of a safe bridge, held against what one bus carried during one event."""

from typing import NamedTuple

import numpy as np

from tests.support.tap.board import light_of
from tests.support.venue import SHUTTER_HZ

JUMP = 0.1  # of full light, between two transfers; a fade moves by less
FLASH_SECONDS = 1 / 3
ONE_OFF_JUMPS = 3  # beside the flashes: the event itself, a timeout, and a flash that is cut


class Before(NamedTuple):
    """An area, as the event found it."""

    time: float
    light: list
    named: int
    budget_ma: float
    flashes: bool

    @classmethod
    def of(cls, area, now):
        area.wire.seen.clear()
        flashes = _is_any_on(area.flashed_by, now)
        return cls(now, light_of(area.wire.model), area.named, area.budget_ma, flashes)


def _is_any_on(causes, now):
    return max(causes.values(), default=0) > now


def _draw(area, light, named):
    board, by_chip = area.board, np.reshape(light, (area.board.wired, -1))
    lit = by_chip.max(axis=1) if board.type == "ws2815" else by_chip.sum(axis=1)
    return lit.sum() * board.output_ma + named * ("pixel_ma" in board.keys)


def check_budget(venue, area, before):
    """Until a new rig has been written, the chips hold what the old one allowed."""
    most, fewest = max(area.budget_ma, before.budget_ma), min(area.named, before.named)
    for time, light in area.wire.seen:
        assert _draw(area, light, fewest) <= most + 1e-6, f"over the budget at {time}"
    if venue.bridge.is_running:
        assert _draw(area, light_of(area.wire.model), area.named) <= area.budget_ma + 1e-6


def check_flashes(venue, area, before):
    times = np.array([time for time, _ in area.wire.seen])
    jumps = np.diff([before.light, *(light for _, light in area.wire.seen)], axis=0)
    is_asked = before.flashes or _is_any_on(area.flashed_by, before.time)
    for output, own in enumerate(jumps.T):
        at, rises = times[abs(own) > JUMP], own[abs(own) > JUMP] > 0
        if is_asked:
            most = _fastest_hz(area, before) * (venue.now - before.time) + ONE_OFF_JUMPS
            assert (~rises).sum() <= most, f"output {output} flashes too fast, at {at}"
        else:
            flashes = (np.diff(at) < FLASH_SECONDS) & (rises[1:] != rises[:-1])
            assert flashes.sum() <= venue.may_blink, f"output {output} flashes, at {at}"


def _fastest_hz(area, before):
    """A shutter may flash beside identify or a pattern, as they share the budget."""
    overrides = (area.flashed_by.get(cause, 0) >= before.time for cause in ("identify", "pattern"))
    return SHUTTER_HZ + 2 * sum(overrides)


def check_darkness(venue, area, before):
    """Return whether the block itself had to be dark."""
    size, light, now = area.board.outputs, light_of(area.wire.model), venue.now
    for time, seen in area.wire.seen:
        unnamed = slice(size * max(area.named, before.named), None)
        assert not any(seen[unnamed]), f"a chip that the rig does not name is lit at {time}"
    causes = {cause for cause, until in area.lit_by.items() if until > now}
    if not venue.bridge.is_running:
        may_be_lit = area.named * venue.is_left_lit
    elif venue.is_blacked_out:
        may_be_lit = int("identify" in causes)
    else:
        may_be_lit = area.named if "pattern" in causes else area.patched * bool(causes)
    assert not any(light[size * may_be_lit :]), f"it is lit past chip {may_be_lit}, by {causes}"
    return not may_be_lit


def check_masters(venue, area):
    is_tested = any(area.lit_by.get(cause, 0) > venue.now for cause in ("pattern", "identify"))
    if venue.bridge.is_running and not is_tested:
        most = venue.master * area.master
        assert max(light_of(area.wire.model)) <= most * 1.01, f"it is brighter than {most}"
