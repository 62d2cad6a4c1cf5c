"""What `check` says of heat, its JSON, and targets for each chip."""

import json

import pytest

from tests.support.offline import one_bus, refusal, rig_from

MBI5045 = 'type = "mbi5045"\ncount = 2\nresistor_ohms = 305.5\n'  # 44.9 mA an output
PANELS = 'type = "bd2808"\ncount = 12'


def heat(cli, tmp_path, chips, *patches, bus=""):
    (tmp_path / "rig.toml").write_text(one_bus(chips, *patches, bus=bus))
    return json.loads(cli("check", "rig.toml", "--json").stdout)["buses"][0]["chips"][0]["heat"]


def test_an_mbi5045_that_would_be_too_hot():
    (warning,) = rig_from(one_bus(MBI5045 + "output_volts = 3.06", 'to = "leds"')).warnings
    assert "leds[0] would take 2.20 W of heat, and the MBI5045 stands 1.95 W" in warning
    assert "at most 2.71 V" in warning
    assert rig_from(one_bus(MBI5045 + "output_volts = 2.71", 'to = "leds"')).warnings == []


def test_without_the_key_check_prints_the_most_volts(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(one_bus(MBI5045, 'to = "leds"'))
    assert "heat: at most 2.71 V across a lit output" in cli("check", "rig.toml").stdout


BD2808 = 'type = "bd2808"\ncount = 2\nresistor_ohms = 128000\noutput_volts = 2\n'  # 20 mA
LV52511 = 'type = "lv52511"\nresistor_ohms = 34800\noutput_volts = 2\n'  # 20 mA


@pytest.mark.parametrize(
    ("chips", "targets", "bus", "watts"),
    [
        (BD2808, ["leds"], "", 0.96),
        (BD2808, ["leds.out[0-2], leds[1].out[0-11]"], "", 0.48),  # spare outputs have no LED
        (BD2808, ["leds"], "budget_ma = 100", 0.2),
        (BD2808 + "current_r = 127", ["leds"], "", 0.8),
        (BD2808 + "current_r = 127", ["leds, leds.current_r"], "", 0.96),
        (LV52511, ["leds.group4"], "", 0.24),
        (LV52511 + 'outsct = "middle"\noutput_ma = 20', ["leds"], "", 0.72),
    ],
)
def test_the_heat_of_the_hottest_chip(cli, tmp_path, chips, targets, bus, watts):
    patches = (f'to = "{own}"' for own in targets)
    assert heat(cli, tmp_path, chips, *patches, bus=bus)["watts"] == pytest.approx(watts, abs=0.005)


def test_volts_with_no_current_get_a_warning():
    (warning,) = rig_from(one_bus('type = "bd2808"\noutput_volts = 2', 'to = "leds"')).warnings
    assert "Add resistor_ohms" in warning


def test_check_as_json(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(one_bus(BD2808, 'name = "Bar"\nchannel = 5\nto = "leds[0]"'))
    answer = json.loads(cli("check", "rig.toml", "--json").stdout)
    assert answer["fixtures"] == [
        {"name": "Bar", "universe": "a", "channel": 5, "channels": 24, "mode": None}
    ]
    (bus,) = answer["buses"]
    assert (answer["ok"], bus["patched"], bus["outputs"], bus["chips"][0]["output_ma"]) == (
        True,
        24,
        48,
        20,
    )


@pytest.mark.parametrize("command", ["check", "diagnose"])
def test_a_rigs_mistakes_are_json_too(cli, tmp_path, command):
    (tmp_path / "rig.toml").write_text(one_bus(BD2808, 'to = "lesd"'))
    result = cli(command, "rig.toml", "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["ok"], '"lesd"' in answer["errors"][0]) == (2, False, True)


def outputs(to, keys=""):
    rig = rig_from(one_bus(PANELS, f'to = "{to}"\n{keys}'))
    assert rig.warnings == []
    return [
        [control.name for own in block.channels() for control in own.controls]
        for block in rig.blocks
    ]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("leds.each.out[0-2]", ", ".join(f"leds[{at}].out[0-2]" for at in range(12))),
        ("leds[3-2].Each.out[5-3,0-2]", "leds[3].out[5-3,0-2], leds[2].out[5-3,0-2]"),
        ("leds[0,4].each.outb1", "leds[0].OUTB1, leds[4].OUTB1"),
        ("leds[0-1].each", "leds[0-1]"),
    ],
)
def test_each_names_those_outputs_of_every_chip(short, long):
    assert outputs(short, 'order = "single"') == outputs(long, 'order = "single"')


def test_twelve_rgbwc_panels_take_one_target():
    panels = outputs("leds.each.out[0-19]", 'order = "RGBWC"\ncount = 12')
    assert [{name.partition(".")[0] for name in own} for own in panels] == [
        {f"leds[{at}]"} for at in range(12)
    ]


@pytest.mark.parametrize(
    "table",
    [
        'to = "leds[0-3].out[0-14]"',
        'to = "leds"\n[[trim]]\npercent = 9\nto = "leds[0-3].out[0-14]"',
    ],
)
def test_a_list_of_chips_whose_outputs_end_in_the_first_gets_a_warning(table):
    rig = rig_from(one_bus(PANELS, table))
    assert ["write leds[0-3].each.out[0-14]" in own for own in rig.warnings] == [True]
    assert rig.blocks[0].footprint in (15, 288)


@pytest.mark.parametrize(
    ("to", "words"),
    [("leds.each.out[24]", "Use 0 to 23"), ("leds.each.current_r", "each is for outputs")],
)
def test_mistakes_with_each(to, words):
    assert words in refusal(one_bus(PANELS, f'to = "{to}"'))
