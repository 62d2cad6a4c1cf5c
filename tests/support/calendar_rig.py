"""A small rig with two zones, for tests of the schedule."""

import tomlkit

from tests.support.offline import one_bus

BERLIN = {"latitude": 52.52, "longitude": 13.40, "time_zone": "Europe/Berlin"}
LEVELS = {"day": 100, "night": 20, "party": 200, "dawn": 40, "flash": 250}
PATCH = one_bus(
    'type = "thl3502"',
    'name = "Bar"\nto = "leds.out[0-2]"\nmodes.plain = {}\nmodes.turned = { reverse = true }',
    'name = "Wall"\nchannel = 4\nto = "leds.out[3-5]"',
)
SHOWS = {
    "finale": {
        "loop": False,
        "steps": [{"look": "flash", "hold": 5}, {"look": "dawn", "fade": 10}],
    },
    "waves": {"steps": [{"look": "day", "fade": 4, "hold": 1}, {"look": "party", "fade": 2}]},
}


def entry(at, look=None, **keys):
    return {"at": at} | ({"look": look} if look else {}) | keys


def rig(*entries, site=BERLIN, keep_look=False, shows=SHOWS, **tables):
    """Bar is the zone "hall", and Wall is in none."""
    looks = {name: {"Bar": level, "Wall": level} for name, level in LEVELS.items()}
    own = {"looks": looks, "shows": shows, "zones": {"hall": {"blocks": ["Bar"]}}}
    own |= {"schedule": list(entries), "site": site} | tables
    given = {key: value for key, value in own.items() if value}
    return "keep_look = true\n" * keep_look + PATCH + tomlkit.dumps(given)


WEEK = entry("09:00", "day"), entry("22:00", "night"), entry("18:00", "finale", days="fri, sat")
