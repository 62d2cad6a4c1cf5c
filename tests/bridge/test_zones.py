"""The tables of zones, masters and triggers, and what a master does to each kind of light."""

from datetime import datetime

import numpy as np
import pytest

from bridge.commands.check import report
from bridge.features.site.section import Site
from bridge.features.triggers.section import TRIGGERS
from bridge.patch.renderer import Renderer
from tests.support import packets
from tests.support.offline import Network, Panel, one_bus, refusal, rig_from

THL = 'type = "thl3502"'
LEFT = 'name = "Left"\nto = "leds.out[0-5]"\nmodes.pixel = {}\nmodes.wash = { repeat = "all" }'
RIGHT = 'name = "Right"\nto = "leds.out[6-11]"\nchannel = 11\ncount = 2'
RIG = one_bus(THL, LEFT, RIGHT) + "[looks.warm]\n"
HALL = '[zones.hall]\nblocks = ["Left"]\n'
TRIGGER = '[[trigger]]\nlook = "warm"\n'
DOOR = TRIGGER + 'osc = "/door"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[zones.a]\nblocks = ["Lefft"]', 'a.blocks: there is no block "Lefft". Did you mean'),
        (
            '[zones.a]\nblocks = ["Right"]\n[zones.b]\nblocks = ["Right 2"]',
            'already in the zone "a"',
        ),
        (HALL + '[[patch]]\nuniverse = "a"\nchannel = 6\nto = "leds.out[20]"', "share channels"),
        (HALL + 'master = { universe = "c", channel = 1 }', 'there is no universe "c"'),
        (HALL + "master = { universe = 2, channel = 1 }", 'Write universe = "b"'),
        (HALL + "master = 50", "zones.hall.master: 50 is not allowed"),
        ('[master]\nuniverse = "b"', "master.channel: is missing"),
        ('[[master]]\nuniverse = "b"\nchannel = 1', "Use a table"),
        (TRIGGER, "trigger 1: nothing can fire it"),
        (DOOR + "gpio = 17", "it has both gpio and osc"),
        ('[[trigger]]\nosc = "/door"', "it does nothing"),
        (DOOR + 'mode = "wash"', "mode: this key goes with fixture"),
        (DOOR + 'fixture = "Right"\nmode = "wash"', '"Right 1" has no mode "wash"'),
        (DOOR + 'fixture = "Lef"\nmode = "wash"', 'there is no fixture "Lef". Did you mean'),
        (DOOR + 'zone = "hall"', 'zone: there is no zone "hall"'),
        (HALL + DOOR + 'zone = "hall"\nblackout = true', "To darken a zone, use master = 0"),
        (DOOR.replace("warm", "wram"), 'there is no look or show "wram"'),
        (DOOR.replace("/door", "door"), "is not a plain OSC address"),
        (DOOR.replace("/door", "/chiplight/release"), "are the bridge's own"),
        (DOOR + 'between = ["9:00", "25:00"]', 'between: "25:00" is not a time of day'),
        (DOOR + 'between = ["9:00", "09:00"]', "both times are the same"),
        (DOOR + 'between = "09:00"', "is not two times of day"),
        (DOOR + 'days = "mo"', '"mo" is not a day'),
        (DOOR + "for_seconds = 0", "for_seconds: 0 is not allowed"),
        (TRIGGER + 'universe = "b"', "this key goes with channel"),
        (TRIGGER + 'universe = "b"\nchannel = 1\nlevels = [9, 1]', "Write [1, 9]"),
        ((TRIGGER + "gpio = 17\n") * 2, "GPIO line 17 is both trigger 1 and trigger 2"),
        (DOOR + "[inputs.osc]\nport = 5568", "it puts OSC on UDP port 5568"),
    ],
)
def test_mistakes(text, words):
    assert words in refusal(RIG + text)


@pytest.mark.parametrize(
    ("bus", "words"),
    [
        ('"gpio"\nclock = 10\ndata = 27\nselect = 22', "both clock of bus wall and trigger 1"),
        ('"spi"\ndevice = "/dev/spidev0.0"', "GPIO 10, trigger 1, takes its pin from SPI0"),
    ],
)
def test_a_button_may_not_take_a_line_from_a_bus(bus, words):
    assert words in refusal(RIG.replace('"sim"', bus) + TRIGGER + "gpio = 10")


def test_a_master_on_a_fixtures_channel_is_warned_of():
    (warning,) = rig_from(RIG + '[master]\nuniverse = "a"\nchannel = 14').warnings
    assert 'a 14 is also a channel of "Right 2"' in warning


def test_check_lists_zones_and_triggers():
    text = HALL + 'master = { universe = "b", channel = 1 }\n' + DOOR + 'days = "sat"\nmaster = 5'
    lines = [" ".join(line.split()) for line in report(rig_from(RIG + text), False)]
    assert '"hall" 1 block master on b 1' in lines
    assert '1 OSC /door recalls "warm" and sets the master to 5 % sat' in lines


@pytest.mark.parametrize(
    ("keys", "armed", "unarmed"),
    [
        ("between = [09:00:00, 18:00:00]", ["04 09:00", "05 17:59"], ["04 08:59", "04 18:00"]),
        ('between = "9:00 - 18:00"', ["04 09:00"], ["04 18:00"]),
        ('between = ["18:00", "24:00"]', ["04 23:59"], ["05 00:00"]),
        ('between = ["22:00", "02:00"]\ndays = ["fri"]', ["08 22:00", "09 01:59"], ["08 01:00"]),
        ('days = "sat, sun"', ["09 00:00", "10 23:59"], ["08 23:59", "11 00:00"]),
    ],
)
def test_its_hours(keys, armed, unarmed):
    """2027-01-04 is a Monday."""
    (trigger,) = TRIGGERS.of(rig_from(RIG + DOOR + keys))
    moments = {text: datetime.fromisoformat(f"2027-01-{text}") for text in armed + unarmed}
    assert [
        text
        for text, moment in moments.items()
        if trigger.hours.include(moment.timestamp(), Site())
    ] == armed


def light_under(panel, levels, *dimmings):
    renderer = Renderer(panel.rig.patches["wall"])
    for zone, dimming in enumerate(dimmings):
        renderer.dimmings[zone] = dimming
    frames = [bytes(levels).ljust(512, b"\0") for _ in renderer.patch.universes]
    panel.driver.show(renderer.state_for(frames), False)
    return np.array(panel.light())


@pytest.mark.parametrize("curve", ['"linear"', '"cie"', '"raw"'])
@pytest.mark.parametrize("count", [1, 4], ids=["worked out", "from a table"])
@pytest.mark.parametrize("chip", ["thl3502", "bd2808", "lv52511", "mbi5045", "pca9685", "ws2801"])
def test_a_master_multiplies_the_light_to_the_nearest_step(chip, count, curve):
    block = f'to = "leds"\norder = "single"\ncurve = {curve}'
    panel = Panel(one_bus(f'type = "{chip}"\ncount = {count}', block))
    levels = [255, 254, 200, 128, 31, 1, 0] * 20
    full, step = light_under(panel, levels, 1), np.diff(panel.spec.bank.steps.duties).max()
    for dimming in 0, 0.003, 0.37, 0.999:
        light = light_under(panel, levels, dimming)
        assert light == pytest.approx(full * dimming, abs=step * 1.01)
        assert (light <= full).all()
    assert full.any()
    assert not light_under(panel, levels, 0).any()


def test_it_acts_before_the_one_rounding():
    panel = Panel(one_bus(THL, 'to = "leds.out[0]"\nmax = 54'))
    assert 256 * light_under(panel, [10], 0.49)[0] == round(10 * 0.54 * 0.49) == 3


def test_the_budget_counts_the_dimmed_light():
    panel = Panel(one_bus(THL + "\noutput_ma = 20", 'to = "leds"', bus="budget_ma = 240"))
    lights = [light_under(panel, [255] * 24, dimming).mean() for dimming in (1, 0.6, 0.25)]
    assert lights == pytest.approx([0.5, 0.5, 0.25], abs=0.005)


def test_a_group_goes_with_its_blocks_zone_or_else_with_its_outputs():
    blocks = (
        'name = "Group"\nto = "leds.group4"',
        'name = "Rest"\nto = "leds.out[6-11]"\nchannel = 9',
    )
    zones = '[zones.a]\nblocks = ["Group"]\n[zones.b]\nblocks = ["Rest"]'
    panel = Panel(one_bus('type = "lv52511"\ngroup5 = 200\ngroup6 = 200', *blocks) + zones)
    assert list(256 * light_under(panel, [200], 0.5, 0.25, 0.1)[::6]) == [50, 20, 100, 0]


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_zones_look_is_not_left_without_currents_that_are_in_no_zone(is_lost):
    currents = 'to = "leds.current"\nchannel = 20'
    text = one_bus('type = "bd2808"', LEFT, RIGHT, currents) + HALL + "[looks.warm]\nLeft = 9"
    net = Network(text)
    if is_lost:
        net.receive(packets.sacn(1, [0]))
    net.wait(3)
    for look, level, current in ("warm", 9, 255), (None, 0, 0):
        net.recall.ask(look, 0, net.now, "hall")
        net.wait(0.2)
        assert net.levels(20)[::19] == [level, current]
