"""What a bridge with a schedule shows. 2027-01-04 is a Monday."""

import random
import time
from contextlib import closing
from zoneinfo import ZoneInfo

import pytest

from bridge.engine.health import health_problems
from bridge.engine.service import Caller
from bridge.features.live_settings.service import ChooseMode
from bridge.features.looks.service import RecallLook
from bridge.features.masters.service import SetMaster
from bridge.features.overrides.service import Blackout
from bridge.features.schedule.service import Scheduler
from bridge.features.triggers.service import TryTrigger
from tests.support import packets
from tests.support.calendar_rig import BERLIN, SHOWS, WEEK, entry, rig
from tests.support.installation import World
from tests.support.shows import show_text
from tests.support.waiting import until

UNSET = "The clock is not set, so the schedule may be early or late"


@pytest.fixture
def world(monkeypatch, tmp_path):
    with closing(World(monkeypatch, tmp_path)) as world:
        yield world


def looks_at(world, bridge, *times):
    return [(world.go_to(own), world.wait(0.2), bridge.look)[-1] for own in times]


def jump(world, bridge, local):
    world.set_clock(local)
    world.wait(2.2)
    return bridge.look


def restart(world, bridge, at=None):
    text = bridge.engine.rig.text
    bridge.stop()
    return world.start(text, at)


def problems(bridge):
    return health_problems(bridge.engine, is_trusted=True)


# A start


@pytest.mark.parametrize(
    ("at", "level"),
    [
        ("2027-01-04 08:59:59", 20),
        ("2027-01-04 09:00:01", 100),
        ("2027-01-06 03:00", 20),  # Friday's finale is long over
        ("2027-01-08 18:00:03", 250),
        ("2027-01-08 18:00:10", 145),  # half through its fade
        ("2027-01-08 18:00:16", 100),
    ],
)
def test_the_first_frame_is_what_would_be_showing(world, at, level):
    assert world.start(rig(*WEEK), at).levels == [level] * 6


def test_a_finale_that_is_joined_ends_on_time_and_gives_the_stage_back(world):
    bridge = world.start(rig(*WEEK), "2027-01-08 18:00:10")
    assert looks_at(world, bridge, "2027-01-08 18:00:14.5", "2027-01-08 18:00:15") == [
        "finale",
        "day",
    ]


def test_a_start_joins_long_fades_that_overlap(world):
    entries = (
        entry("09:00", "night", master=20),
        entry("17:00", "day", master=100, fade_seconds=1200),
        entry("17:10", "party", master=0, fade_seconds=600),
    )
    bridge = world.start(rig(*entries), "2027-01-04 17:15")
    assert (bridge.levels[0], bridge.masters[0]) == (130, 30)
    world.go_to("2027-01-04 17:17:30")
    assert (bridge.levels[0], bridge.masters[0]) == (165, 15)


def test_a_kept_show_goes_on_where_it_would_be(world):
    bridge = world.start(rig(keep_look=True), "2027-01-04 10:00")
    bridge.do(RecallLook(look="waves", zone="hall"))
    bridge = restart(world, bridge, world.moment("2027-01-04 10:00") + 7000 + 2)
    assert bridge.levels == [150] * 3 + [0] * 3


@pytest.mark.parametrize(
    ("loop", "seconds", "level"), [(True, 10**6 + 2, 7), (False, 2, 7), (False, 5, 100)]
)
def test_a_recording_is_joined_at_its_place(world, tmp_path, loop, seconds, level):
    (tmp_path / "take.ola").write_text(show_text((1, [5]), 1000, (1, [7]), 2000, (1, [9]), 1000))
    entries = entry("09:00", "take", dates="2027-01-04"), entry("08:00", "day", dates="2027-01-04")
    text = rig(*entries, shows={"take": {"file": "take.ola", "loop": loop}})
    bridge = world.start(text, world.moment("2027-01-04 09:00") + seconds)
    assert loop or bridge.levels[0] != 5
    bridge.await_recordings()
    world.wait(0.2)
    assert bridge.levels[0] == level


SITES = [
    BERLIN,
    {"latitude": 69.65, "longitude": 18.96, "time_zone": "Europe/Oslo"},
    {"latitude": 1.87, "longitude": -157.43, "time_zone": "Pacific/Kiritimati"},
    {"latitude": -77.85, "longitude": 166.67, "time_zone": "Antarctica/McMurdo"},
]
YEAR = (
    entry("sunset-00:30", "party", zone="hall", fade_seconds=600),
    entry("dawn", "dawn", master=100, fade_seconds=900),
    entry("09:00", "waves", days="mon-fri", not_on=["12-25", "2027-03-26"], fade_seconds=300),
    entry("02:30", master=30, zone="hall", days="weekends", fade_seconds=300),
    entry("dusk+01:00", master=80, zone="hall"),
    entry("17:00", "night", dates="12-01..01-06"),
    entry("17:00", "day", zone="hall", master=60, for_seconds=500),
    entry("18:00", "finale", days="fri"),
    entry("03:00", blackout=True, days="wed"),
    entry("sunrise", blackout=False),
)


@pytest.mark.parametrize("site", SITES, ids=lambda site: site["time_zone"])
def test_a_bridge_that_starts_at_any_moment_of_a_year_is_like_one_that_ran_throughout(world, site):
    dice, text, world.zone = random.Random(4), rig(*YEAR, site=site), ZoneInfo(site["time_zone"])
    steady, seen = world.start(text, "2027-01-01 00:00"), set()
    agenda = steady.engine.service(Scheduler)._timekeeper.agenda
    for day in sorted(dice.sample(range(1, 365, 3), 40)):
        world.go_to(
            max(time.time(), world.moment("2027-01-01 00:00") + 86400 * (day + dice.random()))
        )
        if dice.random() < 0.7:  # most moments are dull, so go to one soon after an entry
            world.go_to(agenda.next.time + dice.choice([2, 7, 12, 200, 450]) + dice.random())
        world.wait(8)  # the steady one has slept through its show's steps
        late = world.start(text, name="late")
        for _ in range(2):
            assert late.levels == pytest.approx(steady.levels, abs=1), time.time()
            assert late.masters == pytest.approx(steady.masters, abs=0.1), time.time()
            assert late.is_blacked_out == steady.is_blacked_out
            seen.add(tuple(late.levels))
            world.wait(0.7)
        late.stop()
    assert len(seen) > 15


# While it runs


def test_each_zones_look_and_each_master_has_its_own_latest_entry(world):
    entries = entry("09:00", "day"), entry("10:00", "party", zone="hall"), entry("11:00", master=40)
    bridge = world.start(rig(*entries, entry("12:00", master=70, zone="hall")), "2027-01-04 09:30")
    bridge.do(RecallLook(look="dawn"))
    world.go_to("2027-01-04 11:30")
    assert (bridge.levels[2:4], bridge.masters) == ([200, 40], [40, 70])


def test_a_scheduled_show_starts_again_with_its_entry_and_follows_a_small_step_of_the_clock(world):
    bridge = world.start(rig(entry("09:00", "waves")), "2027-01-04 08:59")
    world.go_to("2027-01-04 09:00:01")
    world.offset += 0.5
    world.wait(world.moment("2027-01-04 09:00:16") - time.time())
    assert bridge.levels[0] == 150


def test_a_look_by_hand_stays_until_the_next_entry_and_comes_back_after_a_finale(world):
    bridge = world.start(rig(*WEEK), "2027-01-08 10:00")
    bridge.do(RecallLook(look="party"))
    times = (f"2027-01-08 {at}" for at in ("17:59", "18:00", "18:01", "21:59", "22:00"))
    assert looks_at(world, bridge, *times) == ["party", "finale", "party", "party", "night"]


def test_an_entry_goes_beneath_a_timed_trigger_and_its_fade_goes_on_there(world):
    actions = {"look": "flash", "master": 10, "blackout": False, "fixture": "Bar", "mode": "plain"}
    later = {
        "master": 50,
        "blackout": True,
        "fixture": "Bar",
        "mode": "turned",
        "fade_seconds": 100,
    }
    entries = entry("08:00", "day", master=100, blackout=False), entry("09:00", "party", **later)
    text = rig(*entries, trigger=[{"osc": "/a", "for_seconds": 30} | actions])
    bridge = world.start(text, "2027-01-04 08:59:50")
    bridge.do(TryTrigger(trigger=1))
    world.wait(20)
    state = lambda: (bridge.levels[3], bridge.masters[0], bridge.is_blacked_out, bridge.mode)  # noqa: E731
    assert state() == (250, 10, False, "plain")
    world.wait(39.8)
    assert state() == (150, 75, True, "turned")


def test_a_timed_entry_gives_way_to_what_lay_beneath_it(world):
    timed = entry("12:00", "flash", master=50, for_seconds=600)
    bridge = world.start(rig(*WEEK, timed), "2027-01-04 12:05")
    assert (bridge.look, bridge.masters[0]) == ("flash", 50)
    world.go_to("2027-01-04 12:10:02")
    assert (bridge.look, bridge.masters[0]) == ("day", 100)


@pytest.mark.parametrize(("repeats", "level"), [(False, 100), (True, 200)])
@pytest.mark.parametrize("zone", [None, "hall"])
def test_a_person_starts_a_looping_show_again_but_a_sender_does_not(world, repeats, level, zone):
    steps = [{"look": "day", "hold": 5}, {"look": "party", "hold": 5}]
    bridge = world.start(
        rig(entry("09:00", "two"), shows={"two": {"steps": steps}}), "2027-01-04 09:00:06"
    )
    caller = Caller("a test", "edit", repeats=repeats)
    RecallLook(look="two", zone=zone).perform_for(caller, bridge.engine)
    world.wait(2)
    assert bridge.levels[2:4] == [level, 200 if zone else level]


# Changes by hand, and restarts


@pytest.mark.parametrize(
    ("look", "at", "shown"),
    [
        ("party", "2027-01-04 21:59", "party"),
        ("party", "2027-01-04 22:01", "night"),
        (None, "2027-01-04 11:00", None),
        ("finale", "2027-01-04 10:00:02", "day"),
        ("party", "2026-01-04 12:00", "day"),  # it was recalled by a clock that ran a year ahead
    ],
)
@pytest.mark.parametrize("is_set", [True, False])
def test_a_kept_look_applies_unless_an_entry_has_fallen_due_since(world, look, at, shown, is_set):
    bridge = world.start(rig(*WEEK, keep_look=True), "2027-01-04 10:00")
    bridge.do(RecallLook(look=look))
    world.has_network_time = is_set
    assert restart(world, bridge, at).look == shown


@pytest.mark.parametrize(
    ("keep_look", "at", "state"),
    [
        (True, "2027-01-04 11:00", (33, "plain")),
        (True, "2027-01-05 11:00", (80, "turned")),
        (False, "2027-01-04 11:00", (80, "turned")),
    ],
)
def test_so_do_a_kept_master_and_a_mode_but_no_blackout(world, keep_look, at, state):
    actions = {"master": 80, "blackout": True, "fixture": "Bar", "mode": "Turned"}
    bridge = world.start(rig(entry("09:00", **actions), keep_look=keep_look), "2027-01-04 10:00")
    for action in (
        SetMaster(percent=33),
        Blackout(on=False),
        ChooseMode(fixture="Bar", mode="plain"),
    ):
        bridge.do(action)
    jump(world, bridge, "2027-01-04 10:30")
    assert (bridge.masters[0], bridge.mode, bridge.is_blacked_out) == (33, "plain", False)
    bridge = restart(world, bridge, at)
    assert (bridge.masters[0], bridge.mode, bridge.is_blacked_out) == (*state, True)


# The clock


def test_until_the_clock_is_set_the_schedule_runs_but_joins_no_finale(world):
    world.has_network_time = False
    bridge = world.start(rig(*WEEK), "2027-01-08 18:00:02")
    assert (bridge.look, problems(bridge)) == ("day", [UNSET])
    assert looks_at(world, bridge, "2027-01-08 22:00", "2027-01-09 18:00") == ["night", "finale"]
    assert (jump(world, bridge, "2027-01-15 18:00:02"), problems(bridge)) == ("finale", [])


def test_only_a_rig_that_needs_the_clock_reports_it(world):
    world.has_network_time, trigger = False, {"osc": "/a", "look": "day"}
    assert problems(world.start(rig(trigger=[trigger]), "2027-01-04 10:00")) == []
    (problem,) = problems(world.start(rig(trigger=[trigger | {"not_on": "12-25"}]), name="other"))
    assert "the triggers' hours may be early or late" in problem


def test_a_clock_that_is_plainly_wrong_gives_way_to_the_last_time_that_was_known(world):
    world.has_network_time = False
    bridge = world.start(rig(*WEEK), "1970-01-05 12:00")
    assert bridge.look == "day"
    bridge.engine.history.clock.last_known = world.moment("2027-01-04 23:00")
    world.wait(2)
    assert (bridge.look, problems(bridge)) == ("night", [UNSET])


def test_a_look_by_hand_outlasts_a_boot_with_an_old_time_but_blocks_no_entry(world):
    bridge = world.start(rig(*WEEK, keep_look=True), "2027-01-04 09:20")
    bridge.do(RecallLook(look="party"))
    world.has_network_time = False
    bridge = restart(world, bridge, "2027-01-04 08:30")
    assert bridge.look == jump(world, bridge, "2027-01-04 12:00") == "party"
    bridge = restart(world, bridge, "2027-01-04 08:30")
    assert looks_at(world, bridge, "2027-01-04 09:00") == ["day"]


def test_a_jump_either_way_brings_the_latest_entry_and_repeats_no_finale(world):
    bridge = world.start(rig(*WEEK), "2031-01-06 10:00")
    bridge.do(RecallLook(look="party"))
    times = "04 23:00", "08 18:00:01", "08 18:05", "08 18:01"
    assert [jump(world, bridge, f"2027-01-{at}") for at in times] == [
        "night",
        "finale",
        "day",
        "day",
    ]


def test_when_the_clock_is_set_the_light_glides_onto_a_long_fade(world):
    entries = (
        entry("09:00", "day", master=100),
        entry("17:00", "party", master=0, fade_seconds=1000),
    )
    bridge, seen = world.start(rig(*entries), "2027-01-04 12:00"), []
    world.set_clock(world.moment("2027-01-04 17:00") + 497)
    for _ in range(30):
        world.wait(0.1)
        seen.append(bridge.levels[0])
    assert (seen[-1], bridge.masters[0]) == (150, 50)
    assert max(after - before for before, after in zip([100, *seen], seen, strict=False)) <= 6


def test_the_boards_time_zone_applies_as_soon_as_it_is_set(world, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    bridge = world.start(rig(*WEEK, site=None), "2027-01-04 10:00")
    assert bridge.look == "day"
    monkeypatch.setenv("TZ", "America/New_York")
    world.wait(2)
    assert bridge.look == "night"
    monkeypatch.undo()
    time.tzset()


# Edits


def test_an_edit_brings_the_look_that_is_due_but_no_finale_and_leaves_a_choice_by_hand(world):
    bridge = world.start(rig(), "2027-01-08 18:00:01")
    bridge.edit(rig(*WEEK))
    assert bridge.levels[0] == 100
    bridge.do(RecallLook(look="party"))
    bridge.edit(rig(*WEEK, entry("17:30", "dawn")))
    assert bridge.levels[0] == 200


def test_when_the_look_by_hand_leaves_the_rig_the_schedule_applies(world):
    bridge = world.start(rig(*WEEK), "2027-01-04 10:00")
    bridge.do(RecallLook(look="waves"))
    bridge.edit(rig(*WEEK[:2], shows={}))
    assert bridge.levels[0] == 100


def test_a_scheduled_show_keeps_time_through_an_edit_of_its_steps(world):
    bridge = world.start(rig(entry("09:00", "waves")), "2027-01-04 09:01:40")
    steps = [{"look": "day", "hold": 100}, {"look": "dawn", "hold": 100}]
    bridge.edit(rig(entry("09:00", "waves"), shows=SHOWS | {"waves": {"steps": steps}}))
    world.wait(3)  # for the old step's fade
    assert bridge.levels[0] == 40


def test_a_renamed_zone_keeps_its_master_by_hand(world):
    bridge = world.start(rig(entry("09:00", master=80, zone="hall")), "2027-01-04 10:00")
    bridge.do(SetMaster(percent=33, zone="hall"))
    bridge.edit(bridge.engine.rig.text.replace("hall", "foyer"))
    jump(world, bridge, "2027-01-04 11:00")
    assert bridge.masters == [100, 33]


# A console's visit


def visit(world, bridge, options=0):
    for sequence in range(3):
        bridge.receive(
            packets.sacn(1, [200] * 6 + [51], sequence, options=options * (sequence == 2))
        )
        world.wait(0.1 * (sequence < 2))


def test_after_a_sign_off_the_look_comes_back_at_once_and_all_is_well(world):
    bridge = world.start(rig(*WEEK), "2027-01-04 10:00")
    visit(world, bridge, packets.TERMINATED)
    assert (bridge.levels[0], problems(bridge)) == (200, [])
    world.wait(1.5)
    assert bridge.levels[0] == 150
    assert bridge.engine.hub.universes["a"].stage.roll.losses == 1


def test_after_a_silence_it_first_holds_even_if_an_entry_falls_due(world):
    text = rig(*WEEK, entry("22:00", master=60), master={"universe": "a", "channel": 7})
    bridge = world.start(text, "2027-01-04 21:59:30")
    visit(world, bridge)
    world.wait(62)
    assert (bridge.levels[0], bridge.masters[0], problems(bridge)) == (
        200,
        20,
        ["Signal lost on a"],
    )
    world.wait(5)
    assert (bridge.levels[0], bridge.masters[0], problems(bridge)) == (20, 60, [])


def test_a_console_that_is_back_in_time_is_never_interrupted(world):
    bridge = world.start(rig(*WEEK), "2027-01-04 10:00")
    for _ in range(3):
        visit(world, bridge)
        world.wait(50)
        assert bridge.levels[0] == 200
    bridge.do(RecallLook(look="dawn", fade_seconds=0))  # but a person need not wait
    assert bridge.levels[0] == 40


def test_it_resumes_a_show_in_step_and_with_no_look_the_power_on_look(world):
    text = rig(entry("09:00", "waves", zone="hall")).replace(
        "sacn = 1", "sacn = 1\npower_on_look = 9"
    )
    bridge, other = world.start(text, "2027-01-04 10:00"), world.start(text, name="other")
    visit(world, bridge, packets.TERMINATED)
    world.wait(3)
    assert bridge.levels == other.levels
    assert bridge.levels[3] == 9


def test_hold_is_still_there_for_the_asking_until_the_next_entry(world):
    text = rig(*WEEK).replace("sacn = 1", 'sacn = 1\non_loss = "hold"')
    bridge = world.start(text, "2027-01-04 10:00")
    visit(world, bridge, packets.TERMINATED)
    world.go_to("2027-01-04 21:59")
    assert bridge.levels[0] == 200
    world.go_to("2027-01-04 22:01")
    assert bridge.levels[0] == 20


# Between the features


def state(bridge):
    return bridge.levels[3], bridge.masters[0]


def test_a_restart_joins_a_fade_that_began_from_a_choice_by_hand(world):
    entries = (
        entry("08:00", "flash", master=100),
        entry("12:00", "day", master=50, fade_seconds=600),
    )
    bridge = world.start(rig(*entries, keep_look=True), "2027-01-04 10:00")
    bridge.do(RecallLook(look="night"))
    bridge.do(SetMaster(percent=10))
    world.go_to("2027-01-04 12:01")
    assert state(bridge) == state(restart(world, bridge)) == (28, 14)


@pytest.mark.parametrize(
    "keys", [{"look": "day", "for_seconds": 900, "fade_seconds": 600}, {"look": "slow"}]
)
def test_a_start_joins_the_fade_of_a_passing_entry_from_what_lies_beneath(world, keys):
    slow = {"slow": {"loop": False, "steps": [{"look": "day", "fade": 600}]}}
    entries = (
        entry("08:00", "party", master=10),
        entry("12:00", master=30, for_seconds=900, fade_seconds=600),
    )
    bridge = world.start(rig(*entries, entry("12:00", **keys), shows=slow), "2027-01-04 12:01")
    assert state(bridge) == (190, 12)


def test_a_long_fade_goes_on_after_a_desks_visit_and_an_edit_of_its_look(world):
    entries = (
        entry("08:00", "party", master=100),
        entry("12:00", "day", master=0, fade_seconds=1000),
    )
    text = rig(*entries, master={"universe": "a", "channel": 7})
    bridge = world.start(text, "2027-01-04 12:01")
    visit(world, bridge, packets.TERMINATED)
    world.wait(10)
    bridge.edit(text.replace("Wall = 100", "Wall = 0"))
    world.go_to("2027-01-04 12:01:40")
    assert state(bridge) == (180, 90)


@pytest.mark.parametrize("keys", [{"look": "finale"}, {"look": "flash", "for_seconds": 20}])
def test_a_passing_entry_does_not_cut_the_hold_short_either(world, keys):
    bridge = world.start(rig(*WEEK, entry("12:00", **keys)), "2027-01-04 11:59:50")
    visit(world, bridge)
    world.wait(12)
    assert bridge.levels[0] == 200


def test_a_new_entry_leaves_a_later_choice_and_a_removed_one_leaves_no_darkness(world):
    dark = entry("08:00", master=0, blackout=True)
    bridge = world.start(rig(), "2027-01-04 12:00")
    bridge.do(SetMaster(percent=10, zone="hall"))
    bridge.edit(rig(dark, entry("08:00", master=70, zone="hall")))
    assert (bridge.masters, bridge.is_blacked_out) == ([0, 10], True)
    bridge.edit(rig())
    assert (bridge.masters, bridge.is_blacked_out) == ([100, 10], False)
    bridge.edit(rig(dark))
    assert (bridge.masters, bridge.is_blacked_out) == ([0, 10], True)


@pytest.mark.parametrize("keys", [{"look": "finale"}, {"look": "flash", "for_seconds": 60}])
def test_a_step_of_the_clock_leaves_what_a_trigger_has_begun(world, keys):
    timed = entry("11:00", "night", for_seconds=7200)
    bridge = world.start(rig(*WEEK, timed, trigger=[{"osc": "/a"} | keys]), "2027-01-04 12:00")
    bridge.do(TryTrigger(trigger=1))
    assert jump(world, bridge, "2027-01-04 12:00:30") == keys["look"]


def test_a_timed_entry_that_was_ended_by_hand_stays_ended(world):
    text = rig(*WEEK, entry("11:00", "night", for_seconds=7200), keep_look=True)
    bridge = world.start(text, "2027-01-04 10:00")
    bridge.do(RecallLook(look="day"))
    world.go_to("2027-01-04 12:00")
    bridge.do(RecallLook(look="day"))
    assert restart(world, bridge).look == "day"


def test_a_finale_whose_file_is_missing_leaves_the_light_alone(world, caplog):
    shows = {"finale": {"file": "gone.ola", "loop": False}}
    bridge = world.start(rig(*WEEK, shows=shows), "2027-01-08 17:59:59")
    world.wait(1.01)

    def has_failed():
        world.wait(0.01)
        assert bridge.levels == [100] * 6
        return any("gone.ola" in message for message in caplog.messages)

    until(has_failed)
    has_failed()
