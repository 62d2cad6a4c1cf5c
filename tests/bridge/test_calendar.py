"""Days, dates and the times of the sun, as a rig writes them. 2027-01-04 is a Monday."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import pytest

from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.entries import Claim, Setting
from bridge.features.schedule.section import SCHEDULE
from bridge.features.site.section import SITE
from bridge.features.triggers.section import TRIGGERS
from tests.support.calendar_rig import BERLIN, WEEK, entry, rig
from tests.support.offline import refusal, rig_from

TROMSO = {"latitude": 69.65, "longitude": 18.96, "time_zone": "Europe/Oslo"}
YEAR = [date(2027, 1, 1) + timedelta(days) for days in range(365)]


def schedule(*entries, site=BERLIN):
    return SCHEDULE.of(rig_from(rig(*entries, site=site)))


def look_at(own, local, zone=""):
    agenda = Agenda(own, own.site.moment_of(datetime.fromisoformat(local)))
    return agenda.in_force(["", "hall"])[Claim(Setting("look", zone))].entry.table.look


@pytest.mark.parametrize(
    ("site", "day", "times"),
    [  # to the minute, as almanacs give them
        (BERLIN, "2027-06-21", "03:53 04:43 21:33 22:23"),
        (BERLIN, "2027-12-21", "07:33 08:15 15:54 16:35"),
        (
            {"latitude": -33.87, "longitude": 151.21, "time_zone": "Australia/Sydney"},
            "2027-06-21",
            "06:32 07:00 16:54 17:21",
        ),
    ],
)
def test_the_times_of_the_sun(site, day, times):
    own = schedule(*(entry(at, "day") for at in ("dawn", "Sunrise", "sunset", "dusk")), site=site)
    for due, clock in zip(own.dues_on(date.fromisoformat(day)), times.split(), strict=True):
        assert due.time == pytest.approx(
            own.site.moment_of(datetime.fromisoformat(f"{day} {clock}")), abs=75
        )


@pytest.mark.parametrize(
    ("latitude", "longitude", "zone"),
    [
        (69.65, 18.96, "Europe/Oslo"),
        (64.15, -21.94, "Iceland"),
        (23.81, 90.41, "Asia/Dhaka"),
        (-77.85, 166.67, "NZ"),
        (90, 180, "UTC"),
    ],
)
def test_sunrise_and_sunset_take_turns_all_year(latitude, longitude, zone):
    site = {"latitude": latitude, "longitude": longitude, "time_zone": zone}
    own = schedule(entry("sunrise", "day"), entry("sunset", "night"), site=site)
    dues = [due for day in YEAR for due in own.dues_on(day)]
    assert all(one.entry != other.entry and one.time < other.time for one, other in pairwise(dues))
    assert len(dues) == 730 if abs(latitude) < 66 else 2 <= len(dues) < 600


@pytest.mark.parametrize("morning", ["sunrise", "sunrise+01:00", "sunrise-01:00"])
@pytest.mark.parametrize("evening", ["sunset", "sunset-00:30", "sunset+02:00"])
def test_where_the_sun_does_not_rise_or_set_the_last_such_entry_stays(morning, evening):
    """Even if the last day or night before that is shorter than the offsets."""
    own = schedule(
        entry(morning, "day", zone="hall"), entry(evening, "night", zone="hall"), site=TROMSO
    )
    assert [look_at(own, at, "hall") for at in ("2027-06-21 00:30", "2027-12-21 12:00")] == [
        "day",
        "night",
    ]


def test_a_sunset_after_midnight_belongs_to_the_day_that_it_ends():
    reykjavik = {"latitude": 64.15, "longitude": -21.94, "time_zone": "Atlantic/Reykjavik"}
    own = schedule(entry("sunset", "party", days="mon"), entry("12:00", "day"), site=reykjavik)
    times = "2027-06-21 00:30", "2027-06-21 23:59", "2027-06-22 00:30"
    assert [look_at(own, at) for at in times] == ["day", "day", "party"]


def test_both_changes_of_the_clock():
    own = schedule(entry("03:00", "dawn"), entry("02:30", "party", zone="hall"))
    utc = lambda day: [f"{datetime.fromtimestamp(due.time, UTC):%H:%M}" for due in own.dues_on(day)]  # noqa: E731
    assert (utc(date(2027, 3, 28)), utc(date(2027, 10, 31))) == (["01:00"] * 2, ["00:30", "02:00"])
    assert look_at(own, "2027-03-28 03:00", "hall") == "dawn"


@pytest.mark.parametrize(
    ("keys", "count", "first", "last"),
    [
        ({"days": "mon-fri"}, 261, "01-01", "12-31"),
        (
            {"days": "Weekdays", "not_on": ["01-01", "2027-12-31", "2026-12-30"]},
            259,
            "01-04",
            "12-30",
        ),
        ({"days": "weekends"}, 104, "01-02", "12-26"),
        ({"days": "sat \u2013 mon"}, 156, "01-02", "12-27"),
        ({"days": ["TUE", "wednesday-thu"]}, 156, "01-05", "12-30"),
        ({"dates": ["12-01..01-06"]}, 37, "01-01", "12-31"),
        ({"dates": "12-24 .. 12-31, 3-1"}, 9, "03-01", "12-31"),
        ({"dates": "02-27..02-29"}, 2, "02-27", "02-28"),
        ({"dates": "02-29..03-02"}, 2, "03-01", "03-02"),
        ({"dates": ["02-29", date(2027, 5, 1)]}, 1, "05-01", "05-01"),
        ({"dates": "2026-12-30..2027-01-02"}, 2, "01-01", "01-02"),
        ({"dates": "08-01..08-31", "days": "sun", "not_on": "08-10..08-29"}, 2, "08-01", "08-08"),
    ],
)
def test_days_and_dates(keys, count, first, last):
    own = schedule(entry("09:00", "day", **keys))
    days = [f"{day:%m-%d}" for day in YEAR if own.dues_on(day)]
    assert (len(days), days[0], days[-1]) == (count, first, last)


def test_a_range_that_ends_with_february_leaves_out_a_leap_day():
    own = schedule(entry("09:00", "day", dates="02-01..02-28"))
    assert [
        bool(own.dues_on(date(year, 2, 28) + timedelta(days)))
        for year in (2027, 2028)
        for days in (0, 1)
    ] == [True, False] * 2


def test_an_entry_of_years_ago_stays_in_force():
    assert look_at(schedule(entry("09:00", "party", dates="2021-03-26")), "2027-01-04") == "party"


def test_of_two_entries_together_dates_win_and_then_a_zone():
    own = rig_from(
        rig(
            entry("17:00", "party", dates="12-24"),
            entry("17:00", "dawn", zone="hall"),
            entry("17:00", "day"),
        )
    )
    assert own.warnings == []
    looks = [
        look_at(SCHEDULE.of(own), f"2027-12-{day} 18:00", zone)
        for day in (23, 24)
        for zone in ("", "hall")
    ]
    assert looks == ["day", "dawn", "party", "party"]


def test_otherwise_the_later_wins_with_a_warning():
    own = rig_from(
        rig(entry("09:00", "party"), entry("09:00", "day", days="mon"), entry("9:00", master=5))
    )
    assert ["it takes the place of schedule 1" in each for each in own.warnings] == [True]
    assert look_at(SCHEDULE.of(own), "2027-01-04 10:00") == "day"


def test_an_entry_with_no_day_left_gets_a_warning():
    (warning,) = rig_from(rig(entry("09:00", "day", dates="2027-01-04", days="tue"))).warnings
    assert "it never falls due" in warning


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"at": "24:00"}, 'schedule 1, at: "24:00" is not a time of day'),
        ({"at": "9 am"}, 'Use "00:00" to "23:59", or one of dawn'),
        ({"at": "sunset-30"}, 'with hours and minutes "sunset-00:30"'),
        ({"at": "dusk+13:00"}, "Use at most 12:00"),
        ({"look": "dya"}, 'there is no look or show "dya". Did you mean "day"?'),
        ({"zone": "hal"}, 'there is no zone "hal"'),
        ({"mode": "plain"}, "this key goes with fixture"),
        ({"days": ["fr"]}, '"fr" is not a day. Use mon, tue'),
        ({"days": []}, "days: [] is not allowed"),
        ({"dates": "25-12"}, 'dates: "25-12" is not a date. Put the month before the day'),
        ({"dates": "12/25"}, '"12/25" is not a date'),
        ({"not_on": "2027-02-29"}, 'not_on: "2027-02-29" is not a date'),
        ({"dates": "2027-12-20..01-06"}, "only one end"),
        ({"dates": "2027-12-20..2027-01-06"}, "runs backwards"),
        ({"dates": ["01-01,01-02"] * 201}, "over 400 entries"),
    ],
)
def test_mistakes_in_an_entry(keys, words):
    assert words in refusal(rig(entry("09:00", "day") | keys))


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (None, "Add a [site] table with latitude and longitude"),
        ({"latitude": 52.5}, "site.longitude: is missing"),
        (BERLIN | {"latitude": 152}, "site.latitude: 152 is not allowed"),
        (BERLIN | {"time_zone": "Berlin"}, 'Write "Europe/Berlin"'),
        (BERLIN | {"time_zone": "../../etc/passwd"}, "is not a time zone"),
        (BERLIN | {"time_zone": "Europe"}, "is not a time zone"),
    ],
)
def test_mistakes_in_the_site(site, words):
    assert words in refusal(rig(entry("dusk", "day"), site=site))


def test_an_entry_must_do_something():
    assert "schedule 1: it does nothing" in refusal(rig(entry("09:00")))


@pytest.mark.parametrize(
    ("keys", "armed", "idle"),
    [
        (
            {"between": ["sunset", "sunrise"]},
            "01-04 16:30, 01-05 08:00",
            "01-04 15:30, 01-05 08:30",
        ),
        (
            {"between": "sunset-00:30, 23:00"},
            "01-04 15:50, 06-21 22:00",
            "01-04 15:30, 01-04 23:01",
        ),
        ({"between": "sunset-21:00"}, "01-04 20:00", "06-21 20:00, 06-21 22:00, 06-22 12:00"),
        ({"between": "07:00 to sunrise"}, "01-04 07:30", "06-21 07:30, 06-21 03:00"),
        ({"between": "dusk-02:00", "days": "fri"}, "01-09 01:00", "01-08 01:00, 01-09 20:00"),
        ({"between": "22:00-02:00", "not_on": "12-25"}, "12-25 01:00", "12-25 23:00, 12-26 01:00"),
        ({"dates": "12-01..01-06"}, "01-06 23:59, 12-01 00:00", "01-07 00:00"),
        ({"between": "sunset, sunrise", "site": TROMSO}, "12-21 11:00, 12-21 13:00", "06-21 00:40"),
    ],
)
def test_a_triggers_hours(keys, armed, idle):
    trigger = {"osc": "/a", "look": "day"} | keys
    own = rig_from(rig(site=trigger.pop("site", BERLIN), trigger=[trigger]))
    site, hours = SITE.of(own), TRIGGERS.of(own)[0].hours
    for times, is_armed in (armed, True), (idle, False):
        for local in times.split(", "):
            moment = site.moment_of(datetime.fromisoformat(f"2027-{local}"))
            assert hours.include(moment, site) == is_armed, local


def test_check_prints_a_day(cli, tmp_path):
    more = entry("sunset-00:30", "party", zone="hall"), entry("09:00", "dawn", dates="06-21")
    (tmp_path / "rig.toml").write_text(
        rig(*WEEK, *more, entry("sunrise", master=50, not_on="06-21"))
    )
    heading, *rows = cli("check", "rig.toml", "--day", "2027-06-21").stdout.splitlines()
    assert heading == "Monday 2027-06-21, in the time zone Europe/Berlin"
    assert [(row.split()[0][:5], " ".join(row.split()[1:])) for row in rows] == [
        ("09:00", "entry 1 gives way to entry 5"),
        ("09:00", 'entry 5 recalls "dawn"'),
        ("21:02", 'entry 4 sunset-00:30 recalls "party" in "hall"'),
        ("22:00", 'entry 2 recalls "night"'),
    ]
    (tmp_path / "rig.toml").write_text(rig(*more, site=TROMSO))
    assert "the day has no sunset" in cli("check", "rig.toml", "--day", "2027-06-21").stdout
    assert cli("check", "rig.toml", "--day", "21.6.").exit_code == 2
