"""A fade never passes the light of both its ends, wherever a master multiplies a colour."""

from itertools import product
from math import prod

import pytest

from bridge.patch.renderer import Renderer
from tests.support import packets
from tests.support.offline import Network, one_bus, rig_from

LOOKS = """
[looks.a]
Bar = { colour = "#ff1a00", dimmer = 10 }
[looks.b]
Bar = { colour = "#1aff40", dimmer = 100 }
[looks.hidden]
Bar = { colour = "#ffffff", dimmer = 0 }
[looks.black]
Bar = "#000000"
[looks.off]
"""
BLOCKS = [
    "",
    "bits = 16",
    "curve = 2.2",
    'curve = "cie"',
    'universe = ["a", "b"]\nchannel = 506',
    'universe = ["b", "a"]\nchannel = 499\nbits = 16',
]
PAIRS = [("a", "b"), ("b", "a"), ("hidden", "black"), ("black", "hidden"), ("a", "black")]


def rig(block, keys="", more=""):
    text = one_bus(
        'type = "mbi5045"', f'name = "Bar"\nto = "leds.out[0-11]"\nmaster = true\n{block}'
    )
    text = text.replace("[buses", f"{keys}\n[buses").replace(
        "[universes.b]", f"{keys}\n[universes.b]"
    )
    return text + LOOKS + more


def watch(net, text, seconds):
    """The code of each output, every 50 ms."""
    patch = rig_from(text).patches["wall"]
    renderer, rows = Renderer(patch), []
    for _ in range(round(seconds / 0.05)):
        frames = [net.hub.universes[name].frame.as_bytes() for name in patch.universes]
        rows.append(list(renderer.state_for(frames).codes))
        net.wait(0.05)
    return rows


def assert_no_overshoot(rows):
    for codes in zip(*rows, strict=True):
        # Of 65,535. The cie curve's straight foot gives a few more near black.
        assert max(codes) <= 1.02 * max(codes[0], codes[-1]) + 8, codes


@pytest.mark.parametrize(("first", "second"), PAIRS)
@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("how", ["recall", "step", "loss"])
def test_from_one_look_to_another(how, block, first, second):
    steps = f'{{ look = "{first}", hold = 2.5 }}, {{ look = "{second}", fade = 1, hold = 9 }}'
    loss = f'on_loss = "failsafe"\nfailsafe_look = "{second}"\nfade_seconds = 1'
    net = Network(text := rig(block, loss, f"[shows.both]\nsteps = [{steps}]"))
    if how == "loss":
        frames = rig_from(text).inputs.looks[first]()
        net.receive(*(packets.sacn(1 + "ab".index(name), frames[name], 0) for name in frames))
    else:
        net.recall.ask("both" if how == "step" else first, 0, net.now)
    net.wait(2.4)
    if how == "recall":
        net.recall.ask(second, 1, net.now)
    rows = watch(net, text, 1.4)
    assert_no_overshoot(rows)
    assert "a" not in (first, second) or len({tuple(row) for row in rows}) > 15


def test_the_light_changes_evenly_and_goes_on_from_where_a_second_recall_finds_it():
    net = Network(text := rig(""))
    net.recall.ask("hidden", 0, net.now)
    net.wait(1)
    net.recall.ask("b", 2, net.now)
    reds = [row[0] for row in watch(net, text, 1)]
    net.recall.ask("a", 1, net.now)
    reds += [row[0] for row in watch(net, text, 1.2)]
    assert reds[10] == pytest.approx(65535 * 26 / 255 / 4, rel=0.05)
    assert reds == sorted(reds)


def test_a_brightness_channel_is_a_master_too():
    blocks = 'name = "Bar"\nto = "leds"', 'name = "Gain"\nuniverse = "b"\nto = "leds.brightness"'
    looks = "[looks.a]\nBar = 250\nGain = 25\n[looks.b]\nBar = 25\nGain = 250"
    net = Network(one_bus('type = "thl3502"', *blocks) + looks)
    net.recall.ask("a", 0, net.now)
    net.wait(1)
    net.recall.ask("b", 1, net.now)
    net.wait(0.5)
    assert net.levels(1)[0] * net.levels(1, "b")[0] == pytest.approx(250 * 25, rel=0.03)


@pytest.mark.parametrize("ends", list(product([(250, 25), (25, 250), (250, 250)], repeat=3)))
def test_a_block_with_a_master_and_a_brightness_channel_follows_both(ends):
    bar = 'name = "Bar"\nto = "leds"\nmaster = true'
    blocks = bar, 'name = "Gain"\nuniverse = "b"\nto = "leds.brightness"'
    looks = "".join(
        f"[looks.{name}]\nBar = [{master}, {colour}]\nGain = {gain}\n"
        for name, master, colour, gain in zip("ab", *ends, strict=True)
    )
    net = Network(one_bus('type = "thl3502"', *blocks) + looks)
    net.recall.ask("a", 0, net.now)
    net.wait(1)
    net.recall.ask("b", 1, net.now)
    lights = []
    for _ in range(24):
        lights.append(prod(net.levels(2)) * net.levels(1, "b")[0])
        net.wait(0.05)
    assert lights[-1] == prod(last for _, last in ends)
    assert max(lights) <= 1.04 * max(lights[0], lights[-1])


def test_a_master_and_a_colour_that_rise_together_each_move_evenly():
    net = Network(rig(""))
    net.recall.ask("b", 1, net.now)
    net.wait(0.5)
    assert net.levels(3) == pytest.approx([128, 13, 128], abs=5)
