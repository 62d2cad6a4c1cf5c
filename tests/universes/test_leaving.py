"""Universes that leave the rig are freed at once, as the collector never looks at a running rig."""

import gc
import weakref

import pytest

from tests.support import packets
from tests.support.offline import Network


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


def test_whatever_they_were_receiving(no_collector):
    net = Network(
        "[universes.a]\nsacn = 1\nartnet = 1\nosc = 1\nddp = 0\nsmooth = 50\nmax_rate = 9"
    )
    net.receive(packets.sacn(1, [9], 0), packets.art_dmx(1, [9]), packets.osc("/1/dmx/0", 1.0))
    net.receive(packets.ddp(0, [9]), protocol="ddp")
    net.wait(0.2)
    assert len(net.hub.universes["a"].sources) == 4
    universe = weakref.ref(net.hub.universes["a"])
    net.configure("[universes.b]\nsacn = 2")
    net.wait(0.2)
    assert universe() is None


def test_a_renamed_universe_keeps_its_sources_and_one_that_moved_too_starts_anew():
    net = Network("[universes.old]\nsacn = 1\ncount = 3")
    net.receive(*(packets.sacn(number, [10 * number]) for number in (1, 2, 3)))
    net.configure("[universes.new]\nsacn = 2\ncount = 3\npower_on_look = 7")
    assert [net.levels(1, f"new-{number}") for number in (1, 2, 3)] == [[20], [30], [7]]
    net.configure("[universes.new]\nsacn = 2\ncount = 3\npower_on_look = 8")
    assert [net.levels(1, f"new-{number}") for number in (1, 2, 3)] == [[20], [30], [8]]
