"""The sentence that says why a fixture has the light that it has."""

import re

import pytest

from tests.support.rigs import ONE_BUS
from tests.support.waiting import until

SIMULATED = ONE_BUS.replace('type = "spi"\ndevice = "spi0"', 'type = "sim"')
CURRENTS = '[[patch]]\nname = "Trim"\nuniverse = "stage"\nchannel = 301\nto = "panel.current_r"\n'
RED = [255, 0, 0] * 8


def says(page, words, meanwhile=lambda: None):
    def is_said():
        meanwhile()
        return re.search(words, page.text("#reason"))

    until(is_said, lambda: f"{words} in {page.text('main')}")


def test_a_current_channel_in_another_block_is_traced(bench, phone):
    bridge = bench.run(SIMULATED + CURRENTS)
    phone.open(bridge, "fixture?name=panel")
    words = r"Dark, because Red current \(Trim, stage 301\) is 0"
    says(phone, words, lambda: bridge.sacn(1, RED + [0] * 300))
    phone.tap(".led")
    phone.reads("#inspector", "Trim, stage channel 301")
    phone.click('#inspector a[href*="current_r"]')
    phone.reads("main h2", "Trim")


def test_a_source_is_named_as_it_outranks_another_and_when_it_is_lost(bench, phone):
    bridge = bench.run(SIMULATED)
    phone.open(bridge, "fixture?name=panel")
    says(phone, "Dark, because its level is 0 and is not sent by any source")

    def desk():
        bridge.sacn(1, RED, name=b"Main desk")

    def both():
        desk()
        bridge.sacn(1, RED, name=b"QLC+", priority=150, cid=2)

    says(phone, r"Sent by QLC\+, which at priority 150 outranks Main desk\.", both)
    says(phone, r"Sent by Main desk\.", desk)
    says(phone, r"Held from Main desk, lost at \d\d:\d\d\.")


@pytest.mark.parametrize(
    ("rig", "words"),
    [
        (
            SIMULATED.replace('"sim"', '"sim"\nbudget_ma = 100').replace(
                '"bd2808"', '"ws2801"\ncount = 8\npixel_ma = 60\nidle_ma = 0'
            ),
            r"Dimmed to 6\d % by the budget of bus wall",
        ),
        (SIMULATED + "max = 50", "Dimmed to 50 % by its block's limit"),
        (SIMULATED + '[[trim]]\nto = "panel"\npercent = 80', "Dimmed to 80 % by its trim"),
    ],
)
def test_what_dims_a_fixture_is_named(bench, phone, rig, words):
    bridge = bench.run(rig)
    phone.open(bridge, "fixture?name=panel")
    says(phone, words, lambda: bridge.sacn(1, RED))


def test_overrides_and_looks_are_named(bench, phone):
    bridge = bench.run(SIMULATED + '[looks.warm]\nPanel = "#ffb45a"')
    phone.open(bridge, "fixture?name=panel")
    for command, body, words in [
        ("look", {"look": "warm"}, 'From the look "warm"'),
        ("colour", {"fixture": "panel", "colour": "#ffffff"}, "Set by a fader"),
        ("pattern", {"pattern": "red"}, "Showing the test pattern red"),
        ("blackout", {"on": True}, "Dark, because blackout is on"),
        ("identify", {"fixture": "panel", "on": True}, "it is being identified"),
    ]:
        bridge.api(command, body)
        says(phone, words)


@pytest.mark.parametrize(
    ("keys", "levels", "words"),
    [
        ('order = "RGBW"\nwhite = "auto"', [255] * 18, "^Sent by Desk"),
        ('order = "RGBW"\nwhite = "off"', [255] * 18, "^Sent by Desk"),
        ('order = "WC"\ncct = [2700, 6500]', [255] * 24, "^Sent by Desk"),
        ('curve = "square"\nmaster = true', [128] + [255] * 24, "^Dimmed to 25 % by Master"),
        ("bits = 16\nmaster = true", [0, 250] + [255] * 48, "^Dimmed to less than 1 % by Master"),
    ],
)
def test_a_mixed_white_is_no_fault_and_a_master_is_read_in_full(bench, phone, keys, levels, words):
    bridge = bench.run(SIMULATED + keys)
    phone.open(bridge, "fixture?name=panel")
    says(phone, words, lambda: bridge.sacn(1, levels))


def test_a_block_with_only_a_group_level_names_that_channel(bench, phone):
    rig = SIMULATED.replace("bd2808", "lv52511").replace('to = "panel"', 'to = "panel.group4"')
    bridge = bench.run(rig)
    phone.open(bridge, "fixture?name=panel.group4")
    says(phone, r"Dark, and Group 4 \(Panel, stage 1\) is not sent by any source")
    says(phone, "Lit by Group 4", lambda: bridge.sacn(1, [99]))
