"""Patch blocks as responders, in the running process."""

import json

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rdm import Controller
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

GET, SET = 0x20, 0x30
ADDRESS, LABEL, DEFAULTS, IDENTIFY, STATUS = 0x00F0, 0x0082, 0x0090, 0x1000, 0x0030
SLOT_DESCRIPTION = 0x0121
RIG = ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-2]"').replace(
    '"wall"\n', '"wall"\npoll_faults = true\n'
)


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def test_changes_act_at_once_go_to_the_state_file_and_can_be_undone(bench, wall):
    desk = Controller(bench, RIG)
    rig_text = desk.bridge.rig_path.read_text()
    desk.bridge.send("artnet", packets.art_dmx(0, [1, 2, 3, 40, 50]))
    assert desk.ask(SET, ADDRESS, b"\0\x03") == desk.ask(SET, LABEL, b"Upstage") == b""
    shows(wall, [3, 40, 50])
    stored = {
        "version": 1,
        "fixtures": {"panel.out[0-2]": {"channel": 3, "label": "Upstage", "name": "Panel"}},
    }
    assert json.loads((bench.folder / "rig.state.json").read_text()) == stored
    (fixture,) = desk.bridge.api("rig")["fixtures"]
    assert (fixture["name"], fixture["channel"], fixture["set_by_rdm"]) == ("Upstage", 3, True)
    assert (desk.ask(GET, DEFAULTS), desk.ask(SET, DEFAULTS)) == (b"\0", b"")
    assert (desk.ask(GET, DEFAULTS), desk.ask(GET, LABEL)) == (b"\x01", b"Panel")
    shows(wall, [1, 2, 3])
    assert desk.bridge.rig_path.read_text() == rig_text


def test_a_uid_survives_other_blocks_a_new_name_and_a_new_address(bench, wall):
    desk = Controller(bench, RIG)
    other = '[[patch]]\nuniverse = "stage"\nchannel = 1\nto = "panel.out[9]"\n'
    changed = other + RIG.replace('"Panel"', '"Renamed"').replace("channel = 1", "channel = 50")
    desk.bridge.reload(on_loopback(changed, artnet="rdm = true"))
    assert len(desk.table()) == len(desk.uids()) == 2  # the first comes unasked
    assert desk.ask(GET, LABEL) == b"Renamed"


def test_identify_flashes_the_fixture(bench, wall):
    desk = Controller(bench, RIG)
    assert (desk.ask(SET, IDENTIFY, b"\x01"), desk.ask(GET, IDENTIFY)) == (b"", b"\x01")
    for levels in [128] * 3, [], [128] * 3:
        shows(wall, levels)
    desk.ask(SET, IDENTIFY, b"\0")
    assert desk.bridge.api("status")["overrides"]["identified"] == []


def test_status_messages_tell_of_open_leds_and_bus_faults(bench, wall):
    desk = Controller(bench, RIG)
    assert desk.ask(GET, STATUS, b"\x02") == b""
    wall.model.open_leds.add((0, 0))
    desk.bridge.sacn(1, [255])
    until(lambda: desk.ask(GET, STATUS, b"\x02").hex() == "000003800200000000")
    wall.path.chmod(0o444)
    until(lambda: desk.ask(GET, STATUS, b"\x04").hex() == "000004800100000000")


def test_an_address_that_cannot_be_saved_is_refused(bench, wall):
    desk = Controller(bench, 'state_file = "absent/state.json"\n' + RIG)
    assert (desk.ask(SET, ADDRESS, b"\0\x03"), desk.ask(GET, ADDRESS)) == (2, b"\0\x01")
    desk.bridge.await_log("a change to Panel is refused")


def test_a_block_over_two_universes_cannot_be_moved(bench, wall):
    rig = ONE_BUS.replace('"stage"\nchannel = 1', '["stage", "more"]\nchannel = 501')
    assert Controller(bench, rig + "[universes.more]\nsacn = 2").ask(SET, ADDRESS, b"\0\x03") == 4


def test_a_strip_lists_its_slots_in_the_consoles_order_and_can_be_moved(bench):
    strip = bench.board.bus("spi0", "sk6812", 2)
    desk = Controller(bench, ONE_BUS.replace('"bd2808"', '"sk6812"\ncount = 2'))
    labels = [desk.ask(GET, SLOT_DESCRIPTION, at.to_bytes(2))[2:] for at in range(4)]
    assert labels == [b"Red 1", b"Green 1", b"Blue 1", b"White 1"]
    assert desk.ask(SET, ADDRESS, b"\0\x02") == b""
    desk.bridge.sacn(1, [99, 10, 20, 30, 40])
    shows(strip, [20, 10, 30, 40])


@pytest.mark.parametrize("label", [b"B\xfchne", "B\xfchne".encode(), b"a\nb", b"\x7f"])
def test_a_label_outside_printable_ascii_is_refused(bench, wall, label):
    desk = Controller(bench, RIG)
    assert (desk.ask(SET, LABEL, label), desk.ask(GET, LABEL)) == (6, b"Panel")


def test_a_readdress_that_cannot_be_run_is_not_saved(bench, wall):
    desk = Controller(
        bench, RIG.replace("poll_faults = true", 'oe_gpio = 5\ngpio_chip = "./gpiochip0"')
    )
    (bench.folder / "gpiochip0").unlink()
    assert desk.ask(SET, ADDRESS, b"\0\x03") == 2
    assert desk.ask(GET, ADDRESS) == b"\0\x01"
    assert not list(bench.folder.glob("*state*"))
