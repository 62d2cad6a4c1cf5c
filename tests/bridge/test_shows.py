"""Shows that are lists of steps: their timing, and where they play."""

import gc

import pytest

from tests.support import packets
from tests.support.offline import Network, one_bus, refusal

LOOKS = "[looks.low]\nBar = 20\n[looks.high]\nBar = 220\n[looks.work]\nBar = 77\n"
DAY = '[shows.day]\nsteps = [{ look = "low", hold = 2 }, { look = "High", fade = 2, hold = 1 }]\n'
FINALE = '[shows.finale]\nloop = false\nsteps = [{ look = "high", hold = 3 }]\n'
FAILSAFE = 'on_loss = "failsafe"\nfailsafe_look = "day"'
LOSS = 2.5


def rig(keys="", shows=DAY + FINALE):
    text = one_bus('type = "thl3502"', 'name = "Bar"\nto = "leds.out[0-5]"')
    return text.replace("sacn = 1", f"sacn = 1\nosc = 0\n{keys}") + LOOKS + shows


def recall(net, name, seconds=0):
    net.recall.ask(name, seconds, net.now)


def after(net, *waits):
    """The first channel's level after each."""
    return [(net.wait(seconds), net.levels(1)[0])[1] for seconds in waits]


def bring_on_day(net, keys):
    """In whichever way these keys of the universe ask for."""
    if keys == FAILSAFE:
        net.receive(packets.sacn(1, [5], 0))
        net.wait(LOSS + 0.001)
    elif not keys:
        recall(net, "day")


def near(*levels):
    return pytest.approx(levels, abs=2)


def test_steps_fade_hold_and_loop():
    net = Network(rig())
    recall(net, "day")
    assert after(net, 0.1, 1.8, 0.6, 0.5, 1.5, 0.6, 2.9) == near(20, 20, 70, 120, 220, 20, 120)


def test_it_does_not_drift_and_skips_what_a_pause_has_missed():
    net = Network(rig())
    recall(net, "day")
    assert after(net, 20 * 5 + 3) == near(120)
    net.now += 10**6 * 5 + 1.5
    net.receive()
    assert after(net, 0.01, 0.5, 3) == near(220, 20, 120)


def test_a_fade_has_more_steps_than_a_byte():
    net = Network(rig(shows='[shows.day]\nsteps = [{ look = "low", fade = 60 }]'))
    recall(net, "day")
    frames = {(net.wait(0.1), net.hub.universes["a"].frame.as_bytes())[1] for _ in range(30)}
    assert (len(frames), net.levels(1)) == (30, [1])


def test_a_step_of_no_length_is_where_the_next_fade_begins():
    steps = '[{ look = "high" }, { look = "low", fade = 2 }]'
    net = Network(rig(shows=f"[shows.day]\nsteps = {steps}"))
    recall(net, "day")
    assert after(net, 1, 1.5) == near(120, 170)


def test_a_recall_fades_into_the_moving_show():
    steps = '[{ look = "low", hold = 1 }, { look = "high", hold = 1 }]'
    net = Network(rig(shows=f"[shows.day]\nsteps = {steps}"))
    recall(net, "day", 10)
    assert after(net, 4.5, 1, 6) == near(9, 121, 220)


def test_it_plays_from_power_on_until_a_console_sends_and_then_stops():
    net = Network(rig('power_on_look = "day"'))
    assert [net.levels(1)[0], *after(net, 3)] == near(20, 120)
    net.receive(packets.sacn(1, [5], 0))
    assert after(net, 1, 5) == [5, 5]
    assert not net.recall.shows.playing


def test_it_plays_only_where_no_source_holds_a_channel():
    net = Network(rig())
    net.receive(packets.osc("/0/dmx/1", 9), packets.osc("/chiplight/look/DAY"))
    net.wait(4.5)
    assert net.levels() == [220, 9, 220]


def test_as_a_failsafe_it_starts_anew_at_each_loss():
    net = Network(rig(FAILSAFE))
    for number in range(2):
        net.receive(packets.sacn(1, [5], number))
        assert after(net, LOSS + 1, 2.05, 1.5) == pytest.approx([20, 120, 220], abs=6)
    assert [look for look in net.looks() if look[0] in (5, 20)] == [[5], [20]] * 2


def test_a_universe_that_is_lost_later_joins_the_failsafe_show():
    text = rig(FAILSAFE).replace("sacn = 2", f"sacn = 2\n{FAILSAFE}")
    text = text.replace("Bar = ", "Cove = 1\nBar = ").replace(
        "Cove = 1\nBar = 220", "Cove = 2\nBar = 220"
    )
    net = Network(text + '[[patch]]\nname = "Cove"\nuniverse = "b"\nto = "leds.out[6]"')
    net.receive(packets.sacn(1, [5], 0))
    for number in range(5):
        net.receive(packets.sacn(2, [5], number))
        net.wait(1.1)
    net.wait(1.5)
    assert [frame[0] for _, name, frame in net.shown if name == "b"][-2:] == [5, 2]


@pytest.mark.parametrize(
    ("keys", "before", "is_lost", "back"),
    [
        ("", None, False, 0),
        ("", "work", False, 77),
        ('power_on_look = "work"', None, False, 77),
        ("", None, True, 5),
        ('on_loss = "failsafe"\nfailsafe_look = "work"', None, True, 77),
        ('on_loss = "blackout"', "work", True, 0),
    ],
)
def test_one_that_does_not_loop_gives_the_stage_back(keys, before, is_lost, back):
    net = Network(rig(keys))
    recall(net, before)
    if is_lost:
        net.receive(packets.sacn(1, [5], 0))
    net.wait(3)
    for _ in range(2):
        recall(net, "finale", 1)
        assert after(net, 2) == [220]
    assert net.recall.name == "finale"
    assert after(net, 0.9, 0.6, 0.6) == near(220, (220 + back) / 2, back)
    assert (net.recall.name, net.lost) == (before, is_lost)
    assert net.hub.universes["a"].stage.roll.losses == is_lost


@pytest.mark.parametrize("keys", ["", 'power_on_look = "day"', FAILSAFE])
def test_the_show_beneath_goes_on_meanwhile(keys):
    net = Network(rig(keys))
    bring_on_day(net, keys)
    net.wait(4.5)
    recall(net, "finale")
    assert after(net, 2, 3.75, 2.75) == pytest.approx([220, 20, 120], abs=3)


def test_a_look_ends_a_show_that_plays_once():
    net = Network(rig())
    recall(net, "finale")
    net.wait(1)
    recall(net, "work")
    assert after(net, 0.2, 5) == [77, 77]


def test_at_power_on_one_that_does_not_loop_holds_its_end():
    net = Network(rig('power_on_look = "finale"'))
    assert after(net, 1, 10) == [220, 220]


def test_recalling_a_loop_again_does_not_restart_it():
    net = Network(rig())
    recall(net, "day")
    net.wait(2.5)
    recall(net, "day")
    assert after(net, 0.5) == near(120)


@pytest.mark.parametrize("keys", ["", 'power_on_look = "day"', FAILSAFE])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Bar = 77", "Bar = 78"),
        ("day", "night"),
        ("universes.b", "universes.c"),
        ("= 20\n", "= 21\n"),
    ],
)
def test_a_reload_does_not_disturb_it(keys, old, new):
    net, twin = Network(rig(keys)), Network(rig(keys))
    for own in net, twin:
        bring_on_day(own, keys)
        own.wait(2.5)
    net.configure(rig(keys).replace(old, new))
    waits = [0.02, 0.5, 1.1, 1, 2.5]
    assert after(net, *waits) == near(*after(twin, *waits))


@pytest.mark.parametrize("keys", ['power_on_look = "day"', FAILSAFE])
def test_a_universe_that_no_longer_names_it_goes_dark(keys):
    net = Network(rig(keys))
    if keys == FAILSAFE:
        net.receive(packets.sacn(1, [5], 0))
    assert after(net, 9.5) != [0]
    net.configure(rig('on_loss = "blackout"'))
    assert after(net, 0.1, 5) == [0, 0]


def test_a_show_that_leaves_the_rig_gives_the_stage_back():
    net = Network(rig())
    net.receive(packets.sacn(1, [5], 0))
    net.wait(3)
    recall(net, "finale")
    net.wait(1)
    net.configure(rig(shows=DAY))
    assert (after(net, 0.2), net.recall.name) == ([5], None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[shows.day]", "shows.day: it has nothing to play. Give it steps or a file."),
        (DAY + 'file = "a.ola"', "it has both steps and a file"),
        (DAY.replace("day", "Low"), "shows.Low: a look has this name too"),
        (DAY.replace("High", "hgih"), 'steps, step 2, look: there is no look "hgih". Did you mean'),
        (FINALE + DAY.replace("High", "finale"), '"finale" is a show. Name a look.'),
        ('[shows.day]\nsteps = ["low"]', 'step 1: "low" is not a step. Write each one as {'),
        ('[shows.day]\nsteps = [{ look = "low" }]', "the steps pass too quickly to be seen"),
        ("[shows.day]\nsteps = []", "[] is not allowed"),
        (DAY.replace("hold = 1", "hold = -1"), "step 2, hold: -1 is not allowed"),
        (DAY.replace("hold = 1", "hold = nan"), "step 2, hold: nan is not allowed"),
        (DAY.replace("hold = 1", "wait = 1"), 'unknown key. Did you mean "hold"?'),
    ],
)
def test_mistakes(text, words):
    assert words in refusal(rig(shows=text))


def test_a_short_show_that_plays_once_is_not_swallowed_by_the_recalls_fade():
    net = Network(rig(shows=FINALE.replace("hold = 3", "hold = 0.1")))
    net.receive(packets.osc("/chiplight/look/finale"))
    assert after(net, 0.05, 0.55, 1) == near(220, 110, 0)


@pytest.mark.parametrize("keys", ["", 'power_on_look = "day"', FAILSAFE])
def test_a_fixture_whose_channels_change_in_a_fade_goes_on_with_it(keys):
    def in_mode(mode):
        modes = f'mode = "{mode}"\nmodes.plain = {{}}\nmodes.dimmed = {{ master = true }}\nto ='
        text = rig(keys).replace("to =", modes).replace("Bar = 20", 'Bar = "#00ff00"\nCove = 20')
        text = text.replace("Bar = 220", 'Bar = "#ff0000"\nCove = 220')
        return text + '[[patch]]\nname = "Cove"\nuniverse = "a"\nchannel = 8\nto = "leds.out[6]"'

    net = Network(in_mode("dimmed"))
    bring_on_day(net, keys)
    net.wait(2.5)
    net.configure(in_mode("plain"))
    assert net.levels(7) == [64, 191, 0] * 2 + [0]
    net.wait(0.5)
    assert net.levels(8) == near(*[128, 128, 0] * 2, 0, 120)


def test_what_a_reload_replaces_is_freed_without_the_garbage_collector():
    """The engine freezes the heap, so a cycle would stay for ever."""
    net = Network(rig(FAILSAFE + '\npower_on_look = "day"'))
    net.receive(packets.sacn(1, [5], 0))
    net.wait(4)
    recall(net, "finale")
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        net.configure("[universes.other]\nsacn = 9")
        net.wait(1)
        gc.collect()
        modules = {type(garbage).__module__ for garbage in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert [name for name in modules if name.startswith(("universes", "bridge"))] == []
