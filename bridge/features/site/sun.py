"""When the sun rises and sets.

`astral.sun.sunset` and its like count by calendar days. They skip an event that crosses midnight,
and near the poles may give a last sunset with no sunrise after it. So this searches astral's
elevation instead, between the sun's noon and its midnight.
"""

from bisect import bisect_left
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from astral import Observer, refraction_at_zenith, sun

HALF_A_DAY = 12 * 3600
CIVIL_TWILIGHT = 6.0


class SunEvent(NamedTuple):
    is_in_the_evening: bool
    degrees_below: float  # the horizon, as the sun's centre is seen


EVENTS = {
    "dawn": SunEvent(False, CIVIL_TWILIGHT),
    "sunrise": SunEvent(False, sun.SUN_APPARENT_RADIUS),
    "sunset": SunEvent(True, sun.SUN_APPARENT_RADIUS),
    "dusk": SunEvent(True, CIVIL_TWILIGHT),
}


class Passage(NamedTuple):
    time: float  # if it does not happen, the noon or midnight at which the sun comes nearest
    happens: bool


class Spot(NamedTuple):
    latitude: float
    longitude: float

    def passage(self, event: SunEvent, midday: float) -> Passage:
        """On the day that has this time as its 12:00."""
        solar_time = midday + self.longitude * HALF_A_DAY / 180
        return _passage(self, event, int(solar_time // (2 * HALF_A_DAY)))


@lru_cache(4096)
def _passage(spot: Spot, event: SunEvent, day: int) -> Passage:
    observer, zenith = Observer(*spot), 90 + event.degrees_below
    zenith += refraction_at_zenith(zenith)

    def noon(own: int) -> int:
        return int(sun.noon(observer, _moment(own * 2 * HALF_A_DAY).date()).timestamp())

    def has_passed(time: int) -> bool:
        is_down = sun.zenith(observer, _moment(time), with_refraction=False) > zenith
        return is_down == event.is_in_the_evening

    # An evening and the next morning meet in one midnight, so that their events take turns.
    midnight = (noon(day) + noon(day + 1 if event.is_in_the_evening else day - 1)) // 2
    first, last = sorted((noon(day), midnight))
    if has_passed(first) or not has_passed(last):
        return Passage(first if has_passed(first) else last, False)
    return Passage(first + bisect_left(range(first, last), True, key=has_passed), True)


def _moment(time: float) -> datetime:
    return datetime.fromtimestamp(time, UTC)
