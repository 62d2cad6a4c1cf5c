"""Named looks: their levels, where they show, and saving what is on stage."""

import json
import random

import pytest
import tomlkit

from bridge.editing.looks import with_looks_carried
from bridge.features.looks.capture import look_of
from bridge.mistakes import RigError
from bridge.rig.change import Change
from bridge.rig.load import load_rig
from tests.support import packets
from tests.support.offline import Network, Panel, one_bus, rig_from
from tests.support.variants import variants

THL = 'type = "thl3502"'
TWO_PIXELS = 'name = "Bar"\nto = "leds.out[0-5]"\n'


def frame(rig, look="warm", universe="a"):
    return list(rig.inputs.looks[look]()[universe].rstrip(b"\0"))


@pytest.mark.parametrize(
    ("keys", "paint", "levels"),
    [
        ("", '"#ffb45a"', [255, 180, 90] * 2),
        ("", '"#F08"', [255, 0, 136] * 2),
        ("", "7", [7] * 6),
        ("", "[1, 2, 3, 4]", [1, 2, 3, 4]),
        ("channel = 3", "7", [0, 0, *[7] * 6]),
        ('order = "GRB"', '"#010203"', [1, 2, 3] * 2),
        ('order = "single"', '"#010903"', [9] * 6),
        ('order = "WA"', '"#010903"', [9] * 6),
        ('order = "RW"', '"#01020304"', [1, 4] * 3),
        ("master = true", '{colour = "#010203", dimmer = 20}', [51, *[1, 2, 3] * 2]),
        ("", '{colour = "#c86400", dimmer = 50}', [100, 50, 0, 100, 50]),
        ("master = true", '"#010203"', [255, *[1, 2, 3] * 2]),
        ("bits = 16\nmaster = true", '"#ff0280"', [255, 255, *[255, 255, 2, 2, 128, 128] * 2]),
    ],
)
def test_a_colour_a_level_or_a_list(keys, paint, levels):
    assert (
        frame(rig_from(one_bus(THL, TWO_PIXELS + keys) + f"[looks.warm]\nbar = {paint}")) == levels
    )


@pytest.mark.parametrize("chips", list(variants()))
def test_a_colour_lights_every_chip_whatever_its_registers(chips):
    (chip, *_) = rig_from(one_bus(chips)).groups["leds"]
    registers = [f"leds.{each.name}" for each in chip.registers]
    blocks = ['to = "leds"', *[f'universe = "b"\nto = {json.dumps(registers)}'] * bool(registers)]
    panel = Panel(one_bus(chips, *blocks) + '[looks.warm]\nleds = "#ffffffff"')
    frames = panel.rig.inputs.looks["warm"]()
    if not all(each.gives_light is False for each in panel.rig.blocks[1:]):
        frames["b"] = bytes(channel.role.default for channel in panel.rig.blocks[1].channels())
    panel.show(**frames)
    assert min(panel.light()) > 0.9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[looks.warm]\nBaz = 1", 'looks.warm.Baz: no block has this name. Did you mean "Bar"?'),
        ('[looks.warm]\nBar = "orange"', 'Use a colour such as "#ffb45a"'),
        ("[looks.warm]\nBar = 256", "256 is not allowed"),
        ("[looks.warm]\nBar = true", "true is not allowed"),
        ("[looks.warm]\nBar = [1, 2, 3, 4, 5, 6, 7]", "it has 7 levels, and the block 6 channels"),
        ('[looks]\nwarm = "#ffb45a"', "Put it under [looks.warm]"),
        ('[looks.warm]\n[universes.c]\npower_on_look = "worm"', 'Did you mean "warm"?'),
    ],
)
def test_mistakes(text, words):
    with pytest.raises(RigError) as refusal:
        rig_from(one_bus(THL, TWO_PIXELS) + text)
    assert words in str(refusal.value)


def test_a_look_follows_a_block_that_rdm_has_moved(tmp_path):
    text = one_bus(THL, TWO_PIXELS).replace("sacn = 1", 'sacn = 1\npower_on_look = "warm"')
    (tmp_path / "rig.toml").write_text(text + "[looks.warm]\nBar = 9")
    moved = {"version": 1, "fixtures": {"leds.out[0-5]": {"channel": 3, "label": "Other"}}}
    (tmp_path / "rig.state.json").write_text(json.dumps(moved))
    universe = load_rig(tmp_path / "rig.toml").inputs.universes[0]
    assert list(universe.power_on_look[:9]) == [0, 0, *[9] * 6, 0]


@pytest.mark.parametrize("seed", range(8))
def test_what_is_on_stage_is_saved_exactly(seed):
    blocks = (
        'name = "leds[0]"\nto = "leds[0]"\nbits = 16\nmaster = true',
        'name = "leds[0]"\nchannel = 60\nto = ["leds[1]", "leds[1].brightness"]\norder = "RGBW"',
        'channel = 90\nto = "leds[2].brightness"',
        'name = "A \\"b\\".c"\nuniverse = ["a", "b"]\nchannel = 500\nto = "leds[2]"',
    )
    text, dice = one_bus(f"{THL}\ncount = 3", *blocks), random.Random(seed)
    rig = rig_from(text)
    frames = {"a": bytearray(512), "b": bytearray(512)}
    for each in rig.fixtures:
        levels = dice.choice([dice.randbytes(512), bytes(512), b"\xff" * 512, b"\1\2\3" * 171])
        at = each.address - 1
        frames[each.universe][at : at + each.footprint] = levels[: each.footprint]
    saved = rig_from(text + tomlkit.dumps({"looks": {"warm": look_of(rig.blocks, frames, {})}}))
    assert {"a": bytes(512), "b": bytes(512)} | saved.inputs.looks["warm"]() == frames


def test_one_colour_is_saved_as_a_colour():
    blocks = rig_from(one_bus(THL, TWO_PIXELS + "master = true")).blocks
    assert look_of(blocks, {"a": bytes([255, *[255, 180, 90] * 2])}, {}) == {"Bar": "#ffb45a"}


def network(keys="", looks=""):
    text = one_bus(THL, TWO_PIXELS).replace("sacn = 1", f"sacn = 1\nosc = 0\n{keys}")
    return text + (looks or '[looks."Warm wash"]\nBar = "#c86432"\n[looks.dim]\nBar = 10')


def recall(net, name, *arguments):
    net.receive(packets.osc(f"/chiplight/look/{name}", *arguments))


def test_a_universe_starts_with_a_look_and_falls_back_to_another():
    net = Network(
        network('power_on_look = "warm wash"\non_loss = "failsafe"\nfailsafe_look = "dim"')
    )
    assert net.levels(7) == [200, 100, 50, 200, 100, 50, 0]
    net.receive(packets.sacn(1, [1], 0))
    net.wait(3)
    assert net.levels(7) == [*[10] * 6, 0]


def test_a_recall_fades_and_a_second_one_goes_on_from_there():
    net = Network(network())
    recall(net, "Warm_wash")
    net.wait(0.5)
    assert net.levels() == pytest.approx([100, 50, 25], abs=5)
    recall(net, "DIM", 1.0)
    net.wait(0.5)
    assert net.levels(1) == pytest.approx([55], abs=5)
    net.wait(1)
    assert net.levels() == [10, 10, 10]
    steps = [abs(a[0] - b[0]) for a, b in zip(net.looks(), net.looks()[1:], strict=False)]
    assert max(steps) <= 5


def test_a_button_that_is_let_go_and_an_unknown_name_recall_nothing():
    net = Network(network())
    for arguments in ("dim", 0.0), ("dim", 0), ("dim", False), ("nothing",):
        recall(net, *arguments)
    net.wait(2)
    assert (net.levels(), net.dropped) == ([0, 0, 0], {"address not patched": 1})


def test_it_shows_wherever_no_source_holds_a_channel():
    net = Network(network('osc_timeout = 5\non_loss = "blackout"'))
    net.receive(packets.osc("/0/dmx/1", 1.0))
    recall(net, "dim")
    net.wait(1.1)
    assert net.levels() == [10, 255, 10]
    net.receive(packets.osc("/chiplight/release"))
    assert net.levels() == [10, 10, 10]
    net.receive(packets.osc("/0/dmx/1", 1.0))
    net.wait(6)
    assert net.levels() == [10, 0, 10]


@pytest.mark.parametrize("rule", ["hold", "blackout", "fade"])
def test_it_takes_over_from_a_console_that_has_gone_and_gives_way_to_its_return(rule):
    net = Network(network(f'on_loss = "{rule}"'))
    net.receive(packets.sacn(1, [99], 0))
    recall(net, "dim")
    net.wait(1.1)
    assert net.levels() == [99, 0, 0]
    net.wait(2)
    recall(net, "dim")
    net.wait(1.1)
    assert (net.levels(), net.lost) == ([10, 10, 10], False)
    net.receive(packets.sacn(1, [77], 1))
    assert net.levels() == [77, 0, 0]


def test_a_reload_keeps_the_look_shows_its_changes_and_drops_one_that_has_gone():
    net = Network(network())
    recall(net, "dim")
    net.wait(1.1)
    net.configure(network(looks="[looks.dim]\nBar = 20"))
    assert net.levels() == [20, 20, 20]
    net.configure(network("power_on_look = 3", "[looks.other]"))
    assert (net.levels(), net.recall.name) == ([3, 3, 3], None)


def test_of_a_flood_of_recalls_the_last_one_stands():
    net = Network(network())
    for name in ["dim", "Warm_wash"] * 500:
        recall(net, name)
    net.wait(1.5)
    assert net.levels() == [200, 100, 50]


def test_a_shorter_fade_overtakes_one_to_the_same_look():
    net = Network(network())
    for seconds in 3600, 0:
        net.recall.ask("dim", seconds, net.now)
        net.wait(0.5)
    assert net.levels() == [10, 10, 10]


@pytest.mark.parametrize(
    ("old", "new", "look"),
    [
        ('"Bar"', '"Rod"', "Rod = [51, 250, 0, 5]  # mine\nSpot = 7"),
        ('"Bar"', '"Spot"', '"leds.out[0-5]" = [51, 250, 0, 5]  # mine\n"leds.out[6]" = 7'),
        ('name = "Bar"', "", '"leds.out[0-5]" = [51, 250, 0, 5]  # mine\nSpot = 7'),
        ("master = true", "", "Bar = [50, 0, 1]  # mine\nSpot = 7"),
        (
            "master = true",
            "master = true\nbits = 16",
            "Bar = [51, 51, 250, 250, 0, 0, 5, 5]  # mine\nSpot = 7",
        ),
        ("[0-5]", "[9-11]", "Bar = [51, 250, 0, 5]  # mine\nSpot = 7"),
        (f'[[patch]]\nuniverse = "a"\n{TWO_PIXELS}master = true', "", "Spot = 7"),
    ],
)
def test_looks_follow_a_block_that_is_edited(old, new, look):
    spot = 'name = "Spot"\nchannel = 50\nto = "leds.out[6]"'
    text = one_bus(THL, TWO_PIXELS + "master = true", spot)
    looks = "[looks.warm]\nBar = [51, 250, 0, 5]  # mine\nSpot = 7\n"
    edited = text.replace(old, new)
    carried = with_looks_carried(edited + looks, Change(rig_from(text), rig_from(edited)))
    assert carried == f"{edited}[looks.warm]\n{look}\n"


def test_a_flood_of_recalls_is_played_ten_times_a_second():
    net = Network(network())
    for name in ["dim", "Warm wash"] * 50:
        net.recall.ask(name, 0, net.now)
        net.wait(0.0107)
    assert 1 < len(net.looks()) <= 12


def test_recalling_the_same_look_again_does_not_slow_its_fade():
    net = Network(network())
    for _ in range(4):
        recall(net, "Warm_wash")
        net.wait(0.25)
    assert net.levels() == pytest.approx([200, 100, 50], abs=5)


def test_fading_a_look_out_leaves_what_a_lost_console_left():
    net = Network(network())
    recall(net, "dim")
    net.receive(packets.sacn(1, [200]))
    net.wait(3)
    net.recall.ask(None, 0, net.now)
    net.wait(1)
    assert (net.levels(1), net.lost) == ([200], True)


def test_a_fade_beneath_a_console_needs_no_frames_and_shows_when_a_channel_is_let_go():
    net = Network(one_bus('type = "thl3502"', 'name = "P"\nto = "leds"') + "[looks.lit]\nP = 200")
    net.receive(packets.sacn(1, [9]))
    net.recall.ask("lit", 2, net.now)
    net.wait(1)
    assert net.levels(2) == [9, 0]
    assert net.hub.universes["a"].stage.fades_end <= net.now
    net.receive(packets.sacn(1, [100, 0], 1, start=0xDD))
    assert net.levels(2) == [9, 100]
    net.wait(1.1)
    assert net.levels(2) == [9, 200]
