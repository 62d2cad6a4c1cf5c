"""`on_loss = "resume"` with several sources, with OSC, and through a reload."""

from tests.support import packets
from tests.support.offline import Network

RIG = """
[universes.a]
sacn = 1
osc = 0
osc_timeout = 5
on_loss = "resume"
fade_seconds = 0
power_on_look = 9
"""


def stream(net, seconds, *consoles):
    """Each console is its number, its priority and its levels."""
    for _ in range(round(seconds * 2)):
        for cid, priority, levels in consoles:
            net.receive(packets.sacn(1, levels, round(net.now * 4), cid, priority))
        net.wait(0.5)


def test_only_the_channels_of_a_lost_source_resume():
    net, own = Network(RIG), (2, 100, [0, 70])

    def both(seconds, *others):
        for _ in range(seconds * 2):
            priorities = packets.sacn(1, [0, 100], round(net.now * 4) - 1, 2, start=0xDD)
            net.receive(priorities)
            stream(net, 0.5, own, *others)

    both(3, (1, 100, [50]))
    both(60)
    assert (net.levels(2), net.lost) == ([50, 70], True)
    both(4)
    assert (net.levels(2), net.lost) == ([9, 70], False)


def test_a_backup_takes_over_and_the_hold_counts_from_its_own_loss():
    net, main, backup = Network(RIG), (1, 150, [50]), (2, 100, [70])
    stream(net, 3, main, backup)
    stream(net, 70, backup)
    net.wait(61)
    assert net.levels(1) == [70]
    net.wait(2)
    assert net.looks()[-3:] == [[50], [70], [9]]


def test_osc_resumes_a_minute_after_its_timeout():
    net = Network(RIG)
    net.receive(packets.osc("/0/dmx/0", 1.0))
    net.wait(64)
    assert net.levels(2) == [255, 9]
    net.wait(2)
    assert (net.levels(2), net.lost) == ([9, 9], False)


def test_a_look_that_was_held_for_long_resumes_when_the_rule_is_changed():
    net = Network(RIG.replace('"resume"\nfade_seconds = 0', '"hold"'))
    stream(net, 1, (1, 100, [50]))
    net.wait(100)
    net.configure(RIG)
    net.wait(0.1)
    assert net.looks()[-2:] == [[50], [9]]
