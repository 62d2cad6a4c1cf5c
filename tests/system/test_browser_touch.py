"""The page under a thumb."""

from itertools import combinations

from tests.support.rigs import ONE_BUS, TRIO, TRIO_BLOCKS
from tests.support.waiting import near, until

STRIP = """
[universes.stage]
sacn = 1
count = {universes}
[buses.wall]
type = "sim"
[chips.leds]
type = "{type}"
bus = "wall"
count = {count}
[[patch]]
name = "Wall"
universe = "stage"
to = "leds"
"""
MATRIX = STRIP.format(universes=7, type="ws2801", count=1024) + "width = 32\n"
LONG_STRIP = STRIP.format(universes=1, type="ws2801", count=170)


def faders(bridge):
    return bridge.api("status")["universes"][0]["faders"]


def test_a_scroll_that_starts_on_a_slider_only_scrolls(bench, phone):
    bridge = bench.run(LONG_STRIP)
    phone.open(bridge, "fixture?name=leds")
    top = phone.script(
        "arguments[0].scrollIntoView({block: 'center'}); return scrollY", phone.find(".slider")
    )
    phone.swipe(".slider", 6, -150)
    until(lambda: phone.script("return scrollY") > top + 100)
    phone.click("#blackout")  # commands go in order, so one from the slider would be there first
    until(lambda: bridge.api("status")["overrides"]["blackout"])
    assert faders(bridge) == {}
    phone.swipe(".slider", 200, 0, across=0.5)
    until(lambda: set(faders(bridge).values()) == {255})


def test_the_dimmer_scales_each_pixels_own_colour_and_its_white(bench, phone):
    bridge = bench.run(STRIP.format(universes=1, type="sk6812", count=3) + 'order = "RGBW"')
    levels = [0, 0, 0, 0, 200, 100, 0, 40, 0, 20, 60, 200]
    phone.open(bridge, "fixture?name=leds")
    until(lambda: bridge.sacn(1, levels) or "Dimmer, 78 %" in phone.text(".tint"))
    for percent, share in (39, 0.5), (0, 0), (78.5, 1):
        phone.slide("#dimmer", percent)
        wanted = near([share * level for level in levels])
        until(lambda wanted=wanted: list(faders(bridge).values()) == wanted, lambda: faders(bridge))


def test_problems_stand_above_the_test_patterns(bench, phone):
    wall = bench.board.bus("spi0", "bd2808", [0])
    phone.open(bench.run(ONE_BUS))
    wall.path.chmod(0o444)
    phone.reads("#problems", "Bus wall is down")
    assert phone.is_in_sight("#problems .line")
    assert phone.box("#problems")["bottom"] < phone.box("#pattern")["top"]


def test_a_refusal_comes_into_sight_without_the_last_good_notice(bench, phone):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    phone.open(bridge, "form?kind=patch&name=2")
    phone.type("#field-channel", "20")
    phone.click("#save")
    phone.reads("#notice", "Saved")
    phone.upload("#sheet", bench.write("universe,channel,to\nstage,1,nothing\n", "bad.csv"))
    until(lambda: phone.is_in_sight(".refusal"))
    assert phone.text("#notice") == ""
    phone.open(bridge, "form?kind=patch&name=2")
    phone.type("#field-channel", "600")
    phone.click("#save")
    until(lambda: phone.is_in_sight("#field-channel-about .bad"))


def test_large_text_does_not_make_the_header_overlap(bench, phone):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    bridge.api("pattern", {"pattern": "red"})
    phone.open(bridge)
    phone.reads("#overridden", "test pattern")
    phone.script("document.documentElement.style.fontSize = '200%'")
    parts = "h1", "#health", "#blackout", "#overridden span", "#release", "nav"
    for one, two in combinations(map(phone.box, parts), 2):
        across = min(one["right"], two["right"]) - max(one["left"], two["left"])
        assert min(across, min(one["bottom"], two["bottom"]) - max(one["top"], two["top"])) <= 0
    assert phone.script("return document.documentElement.scrollWidth") <= 360


def test_a_form_says_what_a_field_means_and_has_switches(bench, phone):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    phone.open(bridge, "form?kind=patch&name=0")
    assert phone.find("#field-channel").is_displayed()
    assert not phone.find("#field-width").is_displayed()
    phone.click("summary")
    phone.reads("#field-width-about", "row")
    phone.click("#field-master[role=switch]")
    phone.click("#save")
    phone.confirm('overlap "Middle"')
    until(lambda: "master = true" in bridge.rig_path.read_text())


def test_a_matrix_is_one_picture_that_zooms_and_names_its_leds(bench, phone):
    bridge = bench.run(MATRIX)
    phone.open(bridge, "fixture?name=leds")
    last = "return [...arguments[0].getContext('2d').getImageData(31, 31, 1, 1).data]"
    canvas = phone.find(".matrix canvas")
    until(lambda: bridge.sacn(7, [0] * 9 + [255]) or phone.script(last, canvas) == [255, 0, 0, 255])
    phone.tap(".matrix", 31.5 / 32, 31.5 / 32)
    phone.reads("#inspector", "Row 32, column 32")
    phone.reads("#inspector", "stage-7 channel 10")
    until(lambda: phone.box(".chosen")["bottom"] <= phone.box("#inspector")["top"])
    assert phone.box(".chosen")["top"] >= phone.box("header")["bottom"]
    width = phone.box(".matrix")["width"]
    phone.click("#inspector .title button")
    phone.click("#zoom-in")
    assert round(phone.box(".matrix")["width"]) == round(2 * width)


def test_the_inspector_leaves_a_channel_in_sight_and_links_to_its_fixture(bench, phone):
    phone.open(bench.run(LONG_STRIP), "universe?name=stage-1")
    phone.tap('.channel[data-channel="510"]')
    phone.reads("#inspector", "channel 510")
    until(lambda: phone.is_in_sight('.channel[data-channel="510"]'))
    phone.click("#inspector .use a")
    phone.reads("main h2", "Wall")


def test_search_finds_the_pages_own_words_and_whole_numbers(bench, phone):
    bridge = bench.run(STRIP.format(universes=30, type="ws2801", count=5100))
    phone.open(bridge, "universes")
    phone.type("input[type=search]", "sACN 7")
    until(lambda: bridge.sacn(2, [1]) or bridge.api("status")["universes"][1]["sources"])
    until(lambda: phone.count(".universe") == 1)
    phone.reads(".universe", "stage-7")
    phone.type("input[type=search]", "signal lost")
    phone.reads(".universe", "stage-2")
    assert phone.count(".universe") == 1
