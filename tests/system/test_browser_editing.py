"""Setting a rig up in Chromium, at the size of a phone."""

import pytest
from selenium_axe_python import Axe

from bridge.rig.load import load_rig
from tests.support.browser import DESK, PHONE
from tests.support.rigs import ONE_BUS
from tests.support.waiting import near, shows, until

VIEWS = {
    "week": ".run",
    "form?kind=site": "#time-zones",
    "overview": "#unpatched",
    "fixtures": ".fixture",
    "fixture?name=panel": ".led",
    "universes": ".universe",
    "universe?name=stage": ".channel",
    "buses": ".bus",
    "bus?name=wall": ".led",
    "events": ".event",
    "setup": "a.card",
    "form?kind=universes&name=stage": "summary",
    "form?kind=buses": "summary",
    "form?kind=chips&name=panel": "summary",
    "form?kind=patch&name=0": "summary",
    "form?kind=looks&name=warm": "#save",
    "text": "#text",
}


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def save(page, then):
    page.click("#save")
    page.reads("main", then)


def test_from_the_empty_rig_to_light_and_a_power_on_look(bench, page):
    wire = bench.board.bus("spidev0.0", "thl3502", [1, 2])
    bridge = bench.run_editable(dashboard='token = "open sesame"')
    page.resize(*PHONE)
    page.open(bridge)
    page.click(".welcome a")
    page.type("#token", "open sesame\n")
    for step in "Step 2 of 4", "Step 3 of 4":
        page.click("#next-step")
        save(page, step)

    page.click("#next-step")
    page.choose("#field-type", "thl3502")
    page.type("#field-address", "63")
    page.reads("#field-address-about", "cannot have address 63. Use 1 to 62")
    page.type("#field-address", "1")
    page.type("#field-count", "2")
    save(page, "Step 4 of 4")
    page.click("#next-step")
    page.type("#field-name", "Bar")
    page.reads(".free", "1-512")
    until(lambda: len(page.browser.find_elements("css selector", ".map .own")) == 48)
    save(page, "to leds")

    page.click('nav a[href="#/fixtures"]')
    page.click(".fixture")
    page.slide("#colour", "#ffb45a")
    page.slide("#dimmer", 100)
    shows(wire, [255, 180, 90] * 16)
    page.click('nav a[href="#/overview"]')
    page.click("#save-look")
    page.type("#look-name", "Warm")
    page.click("#look-power-on")
    page.click("#dialog .primary")
    page.reads(".looks", "Warm at power-on")

    assert bridge.stop() == 0
    assert wire.levels() == near([], 48)
    text = bridge.rig_path.read_text()
    assert 'Bar = "#ffb45a"' in text
    bench.start(text).await_ready()
    shows(wire, [255, 180, 90] * 16)


def test_what_arrives_unpatched_is_patched_in_two_steps(bench, wall, page):
    bridge = bench.run_editable(ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-2]"'))
    bridge.sacn(7, [1])
    page.open(bridge)
    page.click("#unpatched a")
    save(page, "Add a block")
    page.type("#field-to", "panel")
    page.reads("#field-to-about", "is fed twice")
    page.type("#field-to", "panel.out[3-5]")
    save(page, "Set up")
    shows(wall, [0, 0, 0, 10, 20, 30], lambda: bridge.sacn(7, [10, 20, 30]))


def test_a_higher_limit_is_asked_about_and_an_earlier_version_comes_back(bench, wall, page):
    bridge = bench.run_editable(ONE_BUS + "max = 50  # the supply is small")
    page.open(bridge, "form?kind=patch&name=0")
    page.type("#field-max", "80")
    bridge.api("rig/look", {"name": "saved meanwhile"})
    page.click("#save")
    page.reads("#dialog", "can now give more light")
    page.click("#dialog .primary")
    page.reads("main", "max 80")
    assert "max = 80  # the supply is small" in bridge.rig_path.read_text()
    page.click("#versions summary")
    page.click(".go-back")
    page.click("#dialog .primary")
    page.reads("main", "max 50")


def test_the_text_is_checked_as_it_is_typed_and_a_sheet_is_taken(bench, wall, page):
    bridge = bench.run_editable(ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-2]"'))
    page.open(bridge, "text")
    text = page.find("#text").get_property("value")
    page.slide("#text", text.replace("sacn = 1", "sacm = 1"))
    page.reads(".remarks", 'Did you mean "sacn"?')
    page.slide("#text", text.replace("sacn = 1", "sacn = 9"))
    page.click("#save")
    page.reads("#notice", "Saved")
    page.open(bridge, "setup")
    sheet = bench.write("name;universe;channel;to\nRest;stage;4;panel.out[3-23]\n", "mine.csv")
    page.upload("#sheet", sheet)
    page.confirm('Adds "Rest" at stage 4-24')
    page.reads("main", "rig.patch.csv adds 1 block")
    rig = load_rig(bridge.rig_path)
    assert (rig.network.universes[0].number("sacn"), rig.blocks[1].name) == (9, "Rest")


@pytest.mark.parametrize("size", [PHONE, DESK])
def test_every_view_fits_and_axe_finds_nothing_serious(bench, wall, page, size):
    more = '[looks.warm]\nPanel = "#ffb45a"\n[[schedule]]\nat = "09:00"\nlook = "warm"'
    bridge, found = bench.run_editable(ONE_BUS + more), []
    bridge.sacn(1, [255, 9])
    bridge.sacn(2, [1])
    bridge.api("fader", {"universe": "stage", "channel": 3, "level": 9})
    page.resize(*size)
    page.open(bridge)
    (axe := Axe(page.browser)).inject()
    for view, sign in VIEWS.items():
        page.open(bridge, view)
        page.find(sign)
        if sign in (".led", ".channel", "summary"):
            page.click(sign)
            page.find("details[open]" if sign == "summary" else "#inspector input")
        assert page.script("return document.documentElement.scrollWidth") <= size[0], view
        found += [
            (view, each["id"], each["nodes"][0]["html"])
            for each in axe.run()["violations"]
            if each["impact"] in ("serious", "critical")
        ]
    assert found == []


def test_copies_and_ready_made_modes_from_the_form_to_the_colour_picker(bench, page, wall):
    bridge = bench.run_editable(ONE_BUS + 'order = "RGBWCA"\ncct = [2700, 6500]\n')
    page.resize(*PHONE)
    page.open(bridge, "form?kind=patch&name=0")
    page.type("#field-count", "2")
    for mode in "colour", "wash", "pixel", "colour":
        page.click(f"#mode-{mode}")
    save(page, "BLOCKS")
    assert [list(block.modes) for block in load_rig(bridge.rig_path).blocks] == [
        ["wash", "pixel"]
    ] * 2

    page.open(bridge, "fixture?name=panel.1")
    for slider, value in ("#colour", "#000000"), ("#white", 200), ("#temperature", 3460):
        page.slide(slider, value)
    page.slide("#dimmer", 100)
    shows(wall, [0, 0, 0, 160, 40, 0] * 2)
    page.choose("#mode", "pixel, 12 channels")
    page.reads("main", "1-12")
    shows(wall, [0, 0, 0, 160, 40, 0] * 2)

    page.open(bridge, "form?kind=patch&name=0")
    page.click("#mode-wash")
    save(page, "BLOCKS")
    assert list(load_rig(bridge.rig_path).blocks[0].modes) == ["pixel"]


def test_a_broken_rig_is_told_loudly_and_mended_by_a_download(bench, wall, page):
    first = bench.run_editable(ONE_BUS)
    (saved := bench.folder / "saved.zip").write_bytes(first.http("api/rig/download")[1])
    first.stop()
    bridge = bench.run_as_service("[universes.<b>")
    page.resize(*PHONE)
    page.open(bridge)
    page.reads("#health", "Rig is broken")
    page.reads("#problems", "the last rig that ran stands in for it")
    page.click('nav a[href="#/setup"]')
    page.reads("#stand-in", "[universes.<b>")
    page.find("#restore").send_keys(str(saved))
    page.click("#dialog .primary")
    page.reads("#health", "No signal")
    page.click('nav a[href="#/events"]')
    page.reads("#events .event", "a download was restored")
    page.reads("#events", "The last run ended cleanly")
