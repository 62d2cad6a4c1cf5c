"""The page in headless Chromium: a real packet to the page, and a fader on the page to the tap."""

import json

import pytest
from selenium.webdriver import Keys

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

MARKUP = "<img src=x onerror=document.title=1>"
SIXTY = """
[universes.wall]
osc = 0
count = 60
[buses.wall]
type = "sim"
[chips.leds]
type = "ws2801"
bus = "wall"
count = 10200
[[patch]]
universe = "wall"
to = "leds"
"""


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def test_a_packet_reaches_the_page_with_its_sender_as_text(bench, wall, page):
    bridge = bench.run(ONE_BUS.replace("Panel", MARKUP))
    page.open(bridge, "universe?name=stage")
    page.reads("#health", "No signal")
    bridge.sacn(1, [255, 0, 0, 0, 123], name=MARKUP.encode(), priority=120)
    page.reads('.channel[data-channel="5"]', "123")
    page.reads(".source", f"sACN {MARKUP} 127.0.0.1\npriority 120")
    page.open(bridge)
    bridge.sacn(2, [1])
    page.reads(".fixture", MARKUP)
    bridge.send("osc", packets.osc("/0/dmx/9", 1))
    page.reads("#problems", 'set osc_range = "0-1"')
    page.reads("#unpatched", "Off by one? stage listens to sACN 1")
    until(
        lambda: "(255, 0, 0" in page.find(".fixture .led").value_of_css_property("background-color")
    )
    assert page.browser.find_elements("css selector", "main img") == []


def test_a_fader_reaches_the_tap_until_released_and_moves_nothing_on_the_page(bench, wall, page):
    page.resize(360, 740)
    page.open(bench.run(ONE_BUS), "universe?name=stage")
    page.click('.channel[data-channel="2"]')
    page.reads("#inspector", "panel[0].OUTG0")
    places = [page.find(each).rect for each in ("#blackout", ".channel")]
    page.find("#inspector input").send_keys(Keys.END)
    shows(wall, [0, 255])
    page.reads("#overridden", "1 fader")
    assert [page.find(each).rect for each in ("#blackout", ".channel")] == places
    page.click("#release")
    shows(wall, [])
    page.reads("#overridden", "Nothing overrides")


def test_the_keyboard_goes_from_an_led_straight_to_its_one_16_bit_slider_and_back(
    bench, wall, page
):
    bridge = bench.run(ONE_BUS + "bits = 16")
    page.open(bridge, "fixture?name=panel")
    page.find(".led").send_keys(Keys.RIGHT, Keys.ENTER)
    page.reads("#inspector", "Red 2")
    assert len(page.browser.find_elements("css selector", "#inspector input")) == 3
    page.browser.switch_to.active_element.send_keys(Keys.END, Keys.LEFT)
    until(lambda: bridge.api("status")["universes"][0]["faders"] == {"7": 255, "8": 254})
    page.browser.switch_to.active_element.send_keys(Keys.ESCAPE)
    assert page.browser.switch_to.active_element.accessible_name == "Pixel 2"


def test_an_output_shows_its_channel_and_identifies_itself(bench, wall, page):
    page.open(bench.run(ONE_BUS.replace("channel = 1", "channel = 101")), "buses")
    page.click("a.bus")
    page.click('.bus .led[title="panel[0].OUTR1"]')
    page.reads("#inspector", "Panel, stage channel 104")
    page.click("#inspector .identify")
    shows(wall, [0, 0, 0, 128])


def test_faults_a_reload_and_a_lost_bridge_all_show(bench, wall, page):
    bridge = bench.run(ONE_BUS)
    page.open(bridge)
    wall.path.chmod(0o444)
    page.reads("#problems", "Bus wall is down")
    bridge.reload(on_loopback(ONE_BUS.replace("Panel", "Renamed")))
    page.reads(".fixture", "Renamed")
    bridge.process.kill()
    page.reads("#health", "No answer")


@pytest.mark.parametrize("token", ["open sesame", "it\u2019s 100% \u706f\xe9 ", " %41 both ends "])
def test_a_wrong_token_is_told_and_the_right_one_does_what_was_asked(bench, wall, page, token):
    bridge = bench.run(ONE_BUS, dashboard=f"port = 0\ntoken = {json.dumps(token)}")
    bridge.send("artnet", packets.art_dmx(0, [50]))
    shows(wall, [50])
    page.open(bridge)
    page.click("#blackout")
    page.type("#token", "that\u2019s wrong\n")
    page.reads("#dialog", "That is not the token.")
    page.click("#dialog button")
    page.reads("#notice", "Nothing was done")
    page.browser.refresh()
    page.click("#blackout")
    page.type("#token", f"{token}\n")
    shows(wall, [])


def test_the_page_shows_a_pattern_that_another_has_set(bench, wall, page):
    bridge = bench.run(ONE_BUS)
    bridge.api("pattern", {"pattern": "walk", "level": 40})
    page.open(bridge)
    page.reads("#overridden", "walk, on panel[0].OUT")
    chosen = [page.find(each).get_property("value") for each in ("#pattern", "#pattern-level")]
    assert chosen == ["walk", "40"]
    page.choose("#pattern", "Test: red")
    shows(wall, [102, 0, 0] * 8)


def test_a_strip_is_drawn_pixel_by_pixel_in_its_true_colours(bench, page):
    bench.board.bus("spi0", "ws2812", 100)
    bridge = bench.run(ONE_BUS.replace('"bd2808"', '"ws2812"\ncount = 100'))
    bridge.sacn(1, [0, 0, 0, 255, 0, 0])
    page.open(bridge, "bus?name=wall")
    pixel = page.find('.bus .led[title="panel[1]"]')
    until(lambda: "255, 0, 0" in pixel.value_of_css_property("background-color"))
    assert len(page.browser.find_elements("css selector", ".bus .led")) == 100
    pixel.click()
    page.reads("#inspector", "Red 2")


def test_a_large_rig_opens_small_tells_the_truth_and_can_be_searched(bench, page):
    bridge = bench.run(SIXTY)
    bridge.send("osc", packets.osc("/0/dmx/0", 1.0))
    page.resize(360, 740)
    page.open(bridge)
    page.reads("#health", "1 of 60 receiving")
    assert "good" not in page.find("#health").get_attribute("class")
    assert page.script("return document.documentElement.scrollHeight") < 2 * 740
    assert len(bridge.http("page/state?view=overview")[1]) < 10_000
    page.click('nav a[href="#/fixtures"]')
    page.reads(".pager", "Page 1 of 3")
    page.type("input[type=search]", "part 57")
    page.reads(".fixture", "wall-57 1-510")
    assert len(page.browser.find_elements("css selector", ".fixture")) == 1
