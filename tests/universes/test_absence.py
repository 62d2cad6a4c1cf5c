"""Time in which the bridge was not listening does not count against its sources."""

from tests.support.consoles import Console, play
from tests.support.offline import Network

RIG = '[universes.a]\nsacn = 1\nosc = 0\non_loss = "failsafe"\nfailsafe_look = 255\n'


def pause(net, seconds):
    net.now += seconds
    net.hub.excuse_silence(net.now)


def test_no_failsafe_and_no_backup_shows_after_a_pause():
    net = Network(RIG)
    main, backup = Console("sacn", [200], 150), Console("sacn", [9], number=2)
    play(net, 3, main, backup)
    pause(net, 30)
    play(net, 1, backup)
    play(net, 3, main, backup)
    assert net.looks() == [[200]]


def test_a_bridge_that_keeps_stalling_still_loses_a_dead_console():
    net = Network(RIG)
    play(net, 1, Console("sacn", [200]))
    for _ in range(4):
        pause(net, 0.9)
        net.wait(0.1)
    assert net.lost
