"""A rig whose own ports collide is refused before it runs."""

from itertools import permutations

import pytest

from bridge.mistakes import RigError
from tests.support.offline import CHIPS, rig_from

ON_UDP = ["sacn", "artnet", "osc", "ddp"]


def rig(universe, **ports):
    inputs = "".join(f"[inputs.{name}]\nport = {port}\n" for name, port in ports.items())
    return rig_from(f"[universes.a]\n{universe}\n{inputs}{CHIPS}")


@pytest.mark.parametrize(("one", "other"), list(permutations(ON_UDP, 2)))
def test_two_protocols_on_one_port(one, other):
    with pytest.raises(RigError, match="on UDP port 45900, where inputs") as refusal:
        rig(f"{one} = 1\n{other} = 1", **{one: 45900, other: 45900})
    assert f"[inputs.{one}]" in str(refusal.value)
    assert f"[inputs.{other}]" in str(refusal.value)
    assert rig(f"{one} = 1", **{one: 45900, other: 45900})
    assert rig(f"{one} = 1\n{other} = 1", **{one: 0, other: 0})


@pytest.mark.parametrize("osc", ["osc = 3", "osc = 1\ncount = 3"])
def test_the_port_of_an_osc_universe(osc):
    words = "universes.a.osc: it puts OSC on UDP port 45903, where inputs.sacn.port puts sACN"
    with pytest.raises(RigError, match=words):
        rig(f"sacn = 1\n{osc}", osc=45900, sacn=45903)
    assert rig(f"sacn = 1\n{osc}", osc=45900, sacn=45904)


@pytest.mark.parametrize(
    "reason", ['[[osc]]\naddress = "/x"\nuniverse = "a"\nchannel = 1', "[looks.warm]"]
)
def test_the_port_that_osc_opens_with_no_universe_of_its_own(reason):
    with pytest.raises(RigError, match="it puts OSC on UDP port 5568"):
        rig(f"sacn = 1\n{reason}", osc=5568)


def test_a_dashboard_on_the_port_of_olad():
    warnings = rig("ola = 1\n[dashboard]\nport = 9010").warnings
    assert any("olad has TCP port 9010 too" in warning for warning in warnings)
