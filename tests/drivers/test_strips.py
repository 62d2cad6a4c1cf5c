"""Pixel strips of every type."""

import math
import re
import subprocess
from pathlib import Path

import pytest

from bridge.mistakes import RigError
from drivers.sim.model import Violation
from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.programs import need_programs
from tests.support.tap.board import make_model

WIRE_ORDERS = {
    **dict.fromkeys(["ws2801", "ws2811"], "RGB"),
    **dict.fromkeys(["apa102", "apa102c", "sk9822"], "BGR"),
    **dict.fromkeys(["ws2812", "ws2812b", "ws2813", "ws2815"], "GRB"),
    **dict.fromkeys(["sk6812", "sk6812rgbw"], "GRBW"),
}
GPIO = 'type = "gpio"\nclock = 17\ndata = 27'
SPI = 'type = "spi"\ndevice = "/dev/spidev0.0"'


def strip(kind, count=2, patch='to = "leds"', keys="", bus=""):
    return one_bus(f'type = "{kind}"\ncount = {count}\n{keys}', patch, bus=bus)


def by_colour(panel):
    """Each pixel's levels in the console's order, from where the model has each colour."""
    return [
        round(255 * panel.model.light(at)[WIRE_ORDERS[kind].index(colour)])
        for at, kind in enumerate(panel.model.types)
        for colour in "RGBW"[: len(WIRE_ORDERS[kind])]
    ]


def test_ws2801_bytes():
    assert Panel(strip("ws2801")).show([1, 2, 3, 250, 0, 255]) == ["01 02 03 FA 00 FF"]


@pytest.mark.parametrize("kind", ["apa102", "sk9822"])
def test_apa102_bytes(kind):
    panel = Panel(strip(kind, patch='to = ["leds", "leds[1].brightness"]'))
    expected = "00 00 00 00 FF 03 02 01 F0 06 05 04 00 00 00 00 00"
    assert panel.show([1, 2, 3, 4, 5, 6, 128]) == [expected]


@pytest.mark.parametrize(
    ("bus", "reset", "green_red_blue"),
    [
        ("", 113, "CC 88 88 88 88 88 88 88 CC CC CC CC"),
        ("speed_hz = 4_200_000", 169, "E7 21 08 42 10 84 21 08 42 10 E7 39 CE 73 9C"),
    ],
)
def test_ws2812_pulses_lie_between_two_resets(bus, reset, green_red_blue):
    (frame,) = Panel(strip("ws2812", 1, bus=bus)).show([0x00, 0xC0, 0xFF])
    assert frame == " ".join(["00"] * reset + [green_red_blue] + ["00"] * reset)


def shown_through_gaps(bus, hz, gap):
    """What pixels show of every level, behind a controller that idles after each byte."""
    panel, levels = Panel(strip("ws2811", 86, bus=bus)), [*range(256), 0, 0]
    (frame,) = panel.show(levels)
    bits = "".join(f"{byte:08b}{gap(byte)}" for byte in bytes.fromhex(frame))
    bits += "0" * (-len(bits) % 8)
    (model := make_model("ws2811", 86)).spi(int(bits, 2).to_bytes(len(bits) // 8), hz)
    return list(b"".join(model.shown)) == levels


@pytest.mark.parametrize("gap", [lambda _: 0, lambda byte: byte & 1], ids=["low", "held"])
def test_a_gap_after_each_byte_spoils_five_clocks_a_bit_and_not_the_default(gap):
    for core_mhz in 200, 250, 400, 500, 550:  # a Pi divides these by an even number
        for asked in 2_800_000, 3_000_000:
            hz = core_mhz * 10**6 // (2 * math.ceil(core_mhz * 10**6 / asked / 2))
            assert shown_through_gaps("", hz, gap)
    with pytest.raises(Violation):
        shown_through_gaps("speed_hz = 4_200_000", 4_166_667, gap)


@pytest.mark.parametrize("kind", ["apa102", "sk9822"])
def test_the_last_pixel_of_a_long_strip_gets_the_clocks_that_it_needs(kind):
    panel = Panel(strip(kind, 2000, 'to = "leds[1999]"'))
    (frame,) = panel.show([9, 8, 7])
    assert by_colour(panel)[-3:] == [9, 8, 7]
    model = make_model(kind, 2000)
    model.spi(bytes.fromhex(frame)[:-6], 4_000_000)
    assert model.light(1999) == [0, 0, 0]


@pytest.mark.parametrize("kind", WIRE_ORDERS)
def test_with_no_order_each_colour_reaches_its_own_led(kind):
    levels = list(range(10, 10 + 2 * len(WIRE_ORDERS[kind])))
    half = len(levels) // 2
    for to, expected in [
        ("leds", levels),
        ("leds[1-0]", levels[half:] + levels[:half]),
        (f"leds.out[{len(levels) - 1}-0]", levels[half:] + levels[:half]),
    ]:
        (panel := Panel(strip(kind, patch=f'to = "{to}"'))).show(levels)
        assert by_colour(panel) == expected


def test_order_names_the_colours_as_they_go_on_the_wire():
    for order, wire in ("GRB", [2, 1, 3]), ("RGB", [1, 2, 3]), ("BRG", [3, 1, 2]):
        panel = Panel(strip("ws2812", 1, f'to = "leds"\norder = "{order}"'))
        panel.show([1, 2, 3])
        assert list(panel.model.shown[0]) == wire


def test_rgb_and_rgbw_pixels_share_a_wire():
    more = '[chips.more]\ntype = "sk6812"\nbus = "wall"'
    text = strip("ws2812", keys=more) + '[[patch]]\nuniverse = "a"\nchannel = 7\nto = "more"'
    (panel := Panel(text)).show(range(1, 11))
    assert by_colour(panel) == list(range(1, 11))


def test_a_serpentine_rgbw_matrix_with_a_master_and_a_balance():
    keys = "width = 2\nserpentine = true\nmaster = true\nwhite_balance = [100, 100, 100, 50]"
    panel = Panel(strip("sk6812", 4, f'to = "leds"\n{keys}'))
    panel.show([255] + [0] * 8 + [10, 20, 30, 40])
    assert by_colour(panel) == [0] * 12 + [10, 20, 30, 20]


@pytest.mark.parametrize(("idle", "level"), [("", 124), ("idle_ma = 0", 127), ("idle_ma = 20", 63)])
def test_the_budget_counts_a_pixels_current_at_full_white_and_in_the_dark(idle, level):
    panel = Panel(strip("sk6812", 10, keys=f"pixel_ma = 80\n{idle}", bus="budget_ma = 400"))
    panel.show([255] * 40)
    assert set(by_colour(panel)) == {level}


@pytest.mark.parametrize("budget", [99, 100])
@pytest.mark.parametrize("fine", ["", "deep_dimming = true"])
def test_a_strip_whose_dark_pixels_take_the_whole_budget_stays_dark(budget, fine):
    panel = Panel(strip("apa102", 100, keys=f"pixel_ma = 60\n{fine}", bus=f"budget_ma = {budget}"))
    panel.show([255] * 300)
    assert not any(panel.light())
    assert "its pixels draw 100 mA even while they are dark" in panel.rig.warnings[0]


@pytest.mark.parametrize(
    ("colour", "shown"),
    [([255, 0, 0], [127, 0, 0]), ([255] * 3, [127] * 3), ([0, 255, 102], [0, 127, 51])],
)
def test_one_colour_of_a_ws2815_draws_as_much_as_white(colour, shown):
    panel = Panel(strip("ws2815", 10, keys="pixel_ma = 12", bus="budget_ma = 70"))
    panel.show(colour * 10)
    assert by_colour(panel) == shown * 10


@pytest.mark.parametrize(
    ("kind", "budget", "words"),
    [
        ("ws2812", 500, "1300 mA (every output at full, and 100 mA even while dark); dimmed to"),
        ("ws2815", 500, "worst case: 1300 mA"),
        ("ws2812", 50, "kept dark, as the budget is only 50 mA"),
    ],
)
def test_check_counts_dark_pixels(cli, kind, budget, words):
    Path("rig.toml").write_text(strip(kind, 100, keys="pixel_ma = 12", bus=f"budget_ma = {budget}"))
    assert words in cli("check", "rig.toml").output


@pytest.mark.parametrize("kind", ["ws2801", "ws2812", "sk6812", "tlc59711"])
def test_a_chip_that_latches_on_a_pause_is_refused_on_gpio(kind):
    with pytest.raises(RigError, match=r"latches on a pause.*spi") as refusal:
        rig_from(strip(kind).replace('type = "sim"', GPIO))
    assert len(str(refusal.value).splitlines()) == 1


@pytest.mark.parametrize("hz", [800_000, 2_500_000, 3_200_000, 3_900_000, 4_600_000])
def test_a_ws2812_at_a_wrong_clock_is_refused_and_would_not_work(hz):
    with pytest.raises(RigError, match="2_800_000 to 3_000_000 or 4_000_000 to 4_500_000"):
        rig_from(strip("ws2812", bus=f"speed_hz = {hz}"))
    (frame,) = Panel(strip("ws2812")).show([255])
    with pytest.raises(Violation):
        make_model("ws2812", 2).spi(bytes.fromhex(frame), hz)


@pytest.mark.parametrize("hz", [2_800_000, 3_000_000, 4_000_000, 4_166_667, 4_500_000])
def test_a_ws2812_works_at_every_clock_that_is_allowed(hz):
    (panel := Panel(strip("ws2812", bus=f"speed_hz = {hz}"))).show([1, 128, 255])
    assert by_colour(panel)[:3] == [1, 128, 255]


@pytest.mark.parametrize(
    ("kind", "most"), [("ws2801", 1365), ("ws2812", 322), ("sk6812", 241), ("tlc59711", 146)]
)
def test_check_warns_of_a_frame_that_is_longer_than_the_usual_buffer(kind, most):
    def warnings(count):
        return rig_from(strip(kind, count, 'to = "leds[0]"').replace('type = "sim"', SPI)).warnings

    assert warnings(most) == []
    (warning,) = warnings(most + 1)
    assert "spidev.bufsiz=8192" in warning


def test_strips_without_a_select_do_not_share_a_controller():
    other = (
        '[buses.b]\ntype = "spi"\ndevice = "/dev/spidev0.1"\n[chips.c]\ntype = "thl3502"\nbus = "b"'
    )
    with pytest.raises(RigError, match="would obey both"):
        rig_from(strip("ws2812").replace('type = "sim"', SPI) + other)


def test_limits():
    assert rig_from(strip("apa102", 16_384, 'to = "leds[0]"')).buses["wall"].bank.outputs == 49_152
    with pytest.raises(RigError, match="16384"):
        rig_from(strip("apa102", 16_385))
    with pytest.raises(RigError, match="over the limit of 1024"):
        rig_from(strip("tlc59711", 1025))
    with pytest.raises(RigError, match="deep_dimming: unknown key"):
        rig_from(strip("ws2812", keys="deep_dimming = true"))


def test_diagnose_has_one_line_for_a_strip():
    assert [each.subject for each in Panel(strip("ws2801", 99)).driver.diagnose()] == ["leds"]


@pytest.mark.parametrize("hz", [4_000_000, 4_500_000])
def test_sigroks_own_decoder_reads_the_ws2812s_colours(cli, hz):
    need_programs("sigrok-cli")
    Path("rig.toml").write_text(strip("ws2812", bus=f"speed_hz = {hz}"))
    levels = [f"--set={at}={level}" for at, level in enumerate([255, 0, 90, 1, 128, 33], start=1)]
    cli("trace", "rig.toml", *levels, "--vcd=t.vcd")
    decoder = ["-P", "rgb_led_ws281x:din=wall_data", "-A", "rgb_led_ws281x=rgb"]
    command = ["sigrok-cli", "-I", "vcd:downsample=20", "-i", "t.vcd", *decoder]
    decoded = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.findall(r"#(\w{6})", decoded) == ["000000"] * 2 + ["ff005a", "018021"] * 2


def test_a_strip_that_is_shortened_goes_dark_at_its_end_and_gets_short_frames():
    (panel := Panel(strip("ws2801", 100))).show([9] * 300)
    panel.reload(strip("ws2801", 2))
    panel.show([9] * 300)
    assert by_colour(panel) == [9] * 6 + [0] * 294
    assert panel.driver.drop_tail(panel.own_updater)
    assert panel.show([9] * 300) == ["09 09 09 09 09 09"]


def test_a_deep_pixel_does_not_dip_while_the_light_moves_under_a_budget():
    keys = "pixel_ma = 60\ndeep_dimming = true"
    panel = Panel(strip("apa102", 4, keys=keys, bus="budget_ma = 100"))
    panel.show([8, 8, 8, 255, 255, 255])
    meter = Meter(panel.driver)
    panel.show([255, 8, 8, 0, 0, 0, 255, 255, 0])
    assert min(light[1] for light in meter.lights) > 7 / 255
    assert meter.peak <= 100


def test_one_block_cannot_have_pixels_of_two_sizes():
    more = '[chips.more]\ntype = "sk6812"\nbus = "wall"'
    with pytest.raises(RigError, match="both RGB and RGBW"):
        rig_from(strip("ws2812", patch='to = ["leds", "more"]', keys=more))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("WS2812B-V5", "ws2812b"),
        ("WS2815B", "ws2815"),
        ("NeoPixel", "ws2812"),
        ("NeoPixel RGBW", "sk6812rgbw"),
        ("WS2812B RGBW", "sk6812rgbw"),
        ("ws2813-rgbw", "sk6812rgbw"),
        ("SK6812 RGBW", "sk6812rgbw"),
        ("sk6812rgb", "ws2812"),
        ("SK6812-RGBWW", "sk6812rgbw"),
        ("APA106", "ws2811"),
        ("DotStar", "apa102"),
        ("sw2812", "ws2812"),
        ("BD2808MUV-M", "bd2808"),
        ("ws2816", None),
        ("ws2805", None),
        ("", None),
    ],
)
def test_a_near_name_leads_to_the_type_that_drives_it_or_to_none(cli, typed, meant):
    cure = f'Did you mean "{meant}"?' if meant else "Use one of: bd2808"
    with pytest.raises(RigError, match=re.escape(cure)):
        rig_from(strip(typed))
    assert not typed or cure in cli("init", "--chip", typed).output
