"""What a rig may say of ports in olad."""

import pytest

from bridge.editing import offers
from bridge.rig.load import load_rig
from tests.support.offline import CHIPS, refusal, rig_from
from universes.protocols.ola.settings import device_universes

PORT = '[universes.a]\nola = "device"\n'


@pytest.mark.parametrize(
    ("rig", "words"),
    [
        (PORT + "count = 65", "may have 64 ports"),
        (PORT.replace("device", "port"), 'or "device"'),
        ('[universes.a]\ndmx = "/dev/ttyUSB-chiplight-00000001"', "chiplight's own ports"),
        ("[universes.a]\nola = 1\npriority = { ola = 1 }", "carries its own priority"),
    ],
)
def test_a_mistake_is_named(rig, words):
    assert words in refusal(rig)


def test_only_a_port_takes_the_rigs_priority():
    rig = rig_from(PORT + "[universes.b]\nola = 1\n[inputs.ola]\npriority = 150\n" + CHIPS)
    assert [each.priority("ola") for each in rig.network.universes] == [150, 100]


@pytest.mark.parametrize(
    ("key", "input", "warns"),
    [
        ("ola = 1", "ola", True),
        ('ola = "device"', "ola", False),
        ('ola = "device"', "artnet", True),
        ("artnet = 0", "artnet", False),
    ],
)
def test_rdm_on_an_input_that_no_universe_uses_is_warned_of(key, input, warns):
    rig = rig_from(f"[universes.a]\n{key}\n[inputs.{input}]\nrdm = true\n{CHIPS}")
    assert any(f"inputs.{input}.rdm: RDM does nothing" in each for each in rig.warnings) == warns


def test_its_own_ports_are_not_offered_as_dmx_inputs(tmp_path, monkeypatch):
    monkeypatch.setattr(offers, "DEVICES", tmp_path)
    for name in "ttyUSB0", "ttyUSB-chiplight-00000001":
        (tmp_path / name).touch()
    assert offers.offered()["serial"] == [str(tmp_path / "ttyUSB0")]


def test_init_writes_a_port_for_each_universe(cli, tmp_path):
    flags = "--ola-device", "--chip", "ws2801", "--count", "200", "--bus", "sim"
    assert cli("init", str(tmp_path / "new.toml"), *flags).exit_code == 0
    rig = load_rig(tmp_path / "new.toml")
    assert (device_universes(rig.network), list(rig.warnings)) == (["stage", "stage2"], [])
