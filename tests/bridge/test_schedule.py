"""The schedule on a fake clock, in a time zone that has summer time."""

import time
from datetime import UTC, date, datetime, timedelta

import pytest

from bridge.features.schedule.section import SCHEDULE
from bridge.features.schedule.timekeeper import Timekeeper
from tests.support.offline import Network, one_bus, refusal, rig_from
from universes.spec import REST

BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"
RIG = (
    one_bus('type = "thl3502"', 'name = "Bar"\nto = "leds.out[0-5]"')
    + """
[looks]
day.Bar = 1
night.Bar = 2
party.Bar = 3
dawn.Bar = 4
flash.Bar = 9
[shows.finale]
loop = false
steps = [{ look = "flash", hold = 5 }]
"""
)


def entry(at, look, days=""):
    return f'[[schedule]]\nat = "{at}"\nlook = "{look}"\n' + (days and f"days = {days}\n")


WEEK = entry("09:00", "day") + entry("22:00", "night") + entry("18:00", "finale", '["fri", "sat"]')


@pytest.fixture(autouse=True)
def _in_berlin(monkeypatch):
    monkeypatch.setenv("TZ", BERLIN)
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


class Installation:
    """2027-01-04 is a Monday."""

    def __init__(self, schedule, moment, kept=None):
        self.wall = datetime.fromisoformat(moment).timestamp()
        self.net = Network(RIG + schedule, lambda: self.wall)
        self.recall = self.net.recall
        self.keeper = Timekeeper(self.recall, lambda: self.wall)
        if kept:
            self.recall.resume(REST, kept[0], datetime.fromisoformat(kept[1]).timestamp())
        self.keeper.configure(SCHEDULE.of(self.net.rig), self.net.now)

    def at(self, moment):
        self.wall = datetime.fromisoformat(moment).timestamp()
        self.keeper.poll(self.net.now)
        self.net.wait(0.2)
        return self.recall.name

    def by_hand(self, look):
        self.recall.ask(look, 0, self.net.now)
        self.net.wait(0.2)

    def edit(self, schedule):
        self.net.configure(RIG + schedule)
        self.keeper.configure(SCHEDULE.of(self.net.rig), self.net.now)
        self.net.wait(1.2)
        return self.recall.name, self.net.levels(1)[0]


def test_a_year_with_both_changes_of_the_clock():
    schedule = WEEK + entry("02:30", "party") + entry("03:00", "dawn", '["sun"]')
    own = Installation(schedule + entry("01:45", "day"), "2027-01-01 00:00")
    recalls = []
    own.recall.choose = lambda look, *_: recalls.append(
        (datetime.fromtimestamp(own.wall, UTC), look)
    )
    for _ in range(365 * 24 * 12):
        own.wall += 300
        own.keeper.poll(own.net.now)

    spring, autumn, wanted = date(2027, 3, 28), date(2027, 10, 31), []
    for day in (date(2027, 1, 1) + timedelta(days) for days in range(365)):
        times = {1.75: "day", 2.5: "party", 9: "day", 22: "night"}
        times |= {4: {18: "finale"}, 5: {18: "finale"}, 6: {3: "dawn"}}.get(day.weekday(), {})
        if day == spring:
            del times[2.5]  # it falls due at 03:00, where the later entry takes its place
        for hours, look in sorted(times.items()):
            is_summer = (spring, 2) <= (day, hours) < (autumn, 3)
            midnight = datetime(day.year, day.month, day.day, tzinfo=UTC)
            wanted.append((midnight + timedelta(hours=hours - 1 - is_summer), look))
    assert recalls == wanted


def test_an_entry_in_the_hour_that_is_skipped_falls_due_as_the_clock_changes():
    own = Installation(WEEK + entry("02:30", "party"), "2027-03-28 01:59:59")
    assert (own.recall.name, own.at("2027-03-28 03:00:00")) == ("night", "party")


@pytest.mark.parametrize(
    ("moment", "level"),
    [("2027-01-04 08:59:59", 2), ("2027-01-04 09:00", 1), ("2027-01-07 19:00", 1)],
)
def test_at_the_start_the_latest_entry_applies_with_no_fade(moment, level):
    own = Installation(WEEK, moment)
    own.net.wait(0.001)
    assert own.net.levels(1) == [level]


def test_a_show_that_plays_once_gives_the_stage_to_the_entry_before_it():
    own = Installation(WEEK, "2027-01-08 19:00")
    own.net.wait(6)
    assert own.net.looks()[-2:] == [[9], [1]]


def test_a_look_by_hand_stays_until_the_next_entry_and_comes_back_after_a_finale():
    own = Installation(WEEK, "2027-01-08 10:00")
    own.by_hand("party")
    assert [own.at(f"2027-01-08 {at}") for at in ("17:59", "18:00")] == ["party", "finale"]
    own.net.wait(7)
    assert [own.at(f"2027-01-08 {at}") for at in ("21:59", "22:00")] == ["party", "night"]


def test_a_clock_that_is_plainly_wrong_sets_nothing_off_until_it_is_set():
    own = Installation(WEEK, "1970-01-01 12:00")
    assert (own.recall.name, own.at("2027-01-04 23:00")) == (None, "night")


def test_a_jump_either_way_brings_the_latest_entry_and_a_small_one_repeats_no_finale():
    own = Installation(WEEK, "2031-01-06 10:00")
    own.by_hand("party")
    assert [own.at(f"2027-01-{at}") for at in ("04 23:00", "08 18:00:01")] == ["night", "finale"]
    own.net.wait(7)
    assert own.at("2027-01-08 18:05") == own.at("2027-01-08 18:01") == "day"


@pytest.mark.parametrize(
    ("kept", "moment", "look"),
    [
        (("party", "2027-01-04 10:00"), "2027-01-04 21:59", "party"),
        (("party", "2027-01-04 10:00"), "2027-01-04 22:01", "night"),
        ((None, "2027-01-04 10:00"), "2027-01-04 11:00", None),
        (("party", "2027-01-04 10:00"), "1970-01-01 12:00", "party"),
        (("gone", "2027-01-04 10:00"), "2027-01-04 11:00", "day"),
        (("finale", "2027-01-04 10:00"), "2027-01-04 11:00", "day"),
        (("party", "2027-01-08 18:30"), "2027-01-08 19:00", "party"),
    ],
)
def test_a_kept_look_applies_unless_an_entry_has_fallen_due_since(kept, moment, look):
    assert Installation(WEEK, moment, kept).recall.name == look


def test_a_kept_look_outlasts_a_start_with_an_old_time_but_a_false_time_does_not_block_entries():
    own = Installation(WEEK, "2027-01-04 08:30", ("party", "2027-01-04 09:20"))
    assert own.recall.name == own.at("2027-01-04 12:00") == "party"
    own = Installation(WEEK, "2027-01-04 12:00", ("party", "2040-01-01 00:00"))
    assert own.at("2027-01-04 22:00") == "night"


def test_an_edit_brings_the_look_that_is_due_but_no_finale_and_leaves_a_choice_by_hand():
    own = Installation("", "2027-01-08 19:00")
    assert own.edit(WEEK) == ("day", 1)
    own.by_hand("party")
    assert own.edit(WEEK + entry("18:30", "dawn")) == ("party", 3)


@pytest.mark.parametrize(
    "text",
    [
        entry("9:05", "Day", '["FRI", "saturday"]'),
        entry("09:05:00", "day", '"fri, sat"'),
        entry("X", "day", '["sat", "fri"]').replace('"X"', "09:05:00"),
    ],
)
def test_the_ways_to_write_an_entry(text):
    entries = SCHEDULE.of(rig_from(RIG + text)).entries
    assert entries == [(timedelta(days, hours=9, minutes=5), False, "day") for days in (4, 5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (entry("24:00", "day"), 'schedule 1, at: "24:00" is not a time of day'),
        (entry("9 am", "day"), 'Use "00:00" to "23:59"'),
        (entry("09:00", "dya"), 'there is no look or show "dya". Did you mean "day"?'),
        (entry("09:00", "day", '["fr"]'), '"fr" is not a day. Use mon, tue'),
        (entry("09:00", "day", "[]"), "days: [] is not allowed"),
        ('[schedule]\nat = "09:00"\nlook = "day"', "Write [[schedule]]"),
        ('[[schedule]]\nat = "09:00"', "schedule 1, look: is missing"),
    ],
)
def test_mistakes(text, words):
    assert words in refusal(RIG + text)


def test_of_two_looks_at_one_time_the_later_wins_with_a_warning():
    text = entry("09:00", "party") + entry("09:00", "day", '["mon"]')
    assert 'it takes the place of "party"' in rig_from(RIG + text).warnings[0]
    assert Installation(text, "2027-01-04 10:00").recall.name == "day"


def test_when_the_look_by_hand_leaves_the_rig_the_schedule_applies():
    own = Installation(WEEK + "[looks.extra]\nBar = 7\n", "2027-01-04 10:00")
    own.by_hand("extra")
    assert (own.edit(WEEK), own.recall.zones[REST].by_hand_at) == (("day", 1), None)


def test_a_small_step_back_or_an_old_time_at_an_entrys_very_moment_keeps_a_choice_by_hand():
    own = Installation(WEEK, "2027-01-04 09:00:03", ("party", "2027-01-04 09:10"))
    assert own.recall.name == own.at("2027-01-04 10:00") == own.at("2027-01-04 09:59") == "party"
    assert own.recall.zones[REST].by_hand_at
