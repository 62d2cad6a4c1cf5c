"""A mistake exits 2 and names the file, the key, the cause and the cure."""

import codecs
from pathlib import Path

import pytest

from tests.support.rigs import ONE_BUS, SECOND_BUS

GOOD = ONE_BUS + SECOND_BUS
PANEL, BAR = 'type = "bd2808"', 'type = "thl3502"'
TO_PANEL, WALL = 'to = "panel"', 'device = "spi0"'
CASES = [
    ("sacn = 1", "sacm = 1", 'universes.stage.sacm: unknown key. Did you mean "sacn"?'),
    (
        PANEL,
        f"{PANEL}\ncurent_r = 1",
        'chips.panel.curent_r: unknown key. Did you mean "current_r"',
    ),
    ("[universes.stage]", "verion = 1\n[universes.stage]", 'Did you mean "version"'),
    ("[universes.stage]", "version = 2\n[universes.stage]", "version: 2 is not known"),
    ("sacn = 1", "sacn = 0", "sacn: 0 is not allowed. Use a whole number from 1 up to 63999."),
    ("sacn = 1", 'sacn = "1"', "Use a whole number from 1 up to 63999, without quotes."),
    ("sacn = 1", 'sacn = "one"', "Use a whole number from 1 up to 63999."),
    (TO_PANEL, f'{TO_PANEL}\nmaster = "true"', "Use true or false, without quotes."),
    ("sacn = 1", "sacn = true", "sacn: true is not allowed"),
    ("sacn = 1", "max_rate = nan", "max_rate: nan is not allowed"),
    ("sacn = 1", 'merge = "max"', 'Use "htp" or "ltp".'),
    ("sacn = 1", "sacn = ", "line 3"),
    ("artnet = 0", 'artnet = "0:16:0"', '"0:16:0" is not a port-address'),
    ("sacn = 1", 'on_loss = "failsafe"', "Add failsafe_look"),
    ("sacn = 1", "fade_seconds = 2", "does not fade"),
    ("sacn = 1", 'power_on_look = { "500-513" = 1 }', '"500-513" is not a channel'),
    ("sacn = 1", "priority = { sacn = 5 }", "carries its own priority"),
    ("sacn = 1", "osc_range = [1, 1]", "osc_range: both ends of the range are the same"),
    (PANEL, 'type = "ws9999"', "is not a type of chip. Use one of: bd2808,"),
    (PANEL, f"{PANEL}\naddress = 64", "the BD2808 cannot have address 64. Use 0 to 63"),
    (BAR, f"{BAR}\naddress = 0", "the THL3502 cannot have address 0. Use 1 to 62"),
    (BAR, f"{BAR}\naddress = 60\ncount = 4", "would end at address 63"),
    (PANEL, 'type = "mbi5045"\naddress = 1', "the MBI5045 has no address"),
    (PANEL, f"{PANEL}\ncount = 1_000_000_000", "count: 1000000000 is not allowed"),
    (
        f'{BAR}\nbus = "overhead"',
        f'{PANEL}\nbus = "wall"',
        "bar[0] and panel[0] both have address 0",
    ),
    ('bus = "overhead"', 'bus = "wall"', "cannot share a bus with panel"),
    ('bus = "overhead"', 'bus = "overhed"', 'there is no bus "overhed". Did you mean "overhead"?'),
    (f'"spi"\n{WALL}', f'"i2c"\n{WALL}', "cannot be on a bus of type i2c"),
    (WALL, f"{WALL}\nspeed_hz = 10_000_001", "above the BD2808's limit of 10000000 Hz"),
    (WALL, "", "buses.wall.device: is missing"),
    (WALL, 'device = "./spi1"', "buses wall and overhead both use"),
    (f'"spi"\n{WALL}', '"gpio"\nclock = 4', "buses.wall.data: is missing"),
    (f'"spi"\n{WALL}', '"gpio"\nclock = 4\ndata = 4', "GPIO line 4 is both clock"),
    (WALL, f"{WALL}\nbudget_ma = 100", "Set resistor_ohms"),
    (PANEL, f"{PANEL}\nresistor_ohms = 40_000", "sets 64.0 mA, outside the rating"),
    (PANEL, 'type = "lv52511"\nresistor_ohms = 10_000', "69.6 mA is above the rating of 60"),
    (PANEL, 'type = "mbi5045"\nresistor_ohms = 500\nmax_gain = 200', "above the rating of 45"),
    (PANEL, 'type = "mbi5045"\ngclk_hz = 8e6\ngclk_multiplier = true', "Use 7000000 or less"),
    (BAR, f"{BAR}\nparallel = [[0, 1]]", 'Set phase = "group"'),
    (BAR, f'{BAR}\nphase = "group"\nparallel = [[2, 3]]', "different phase groups"),
    (BAR, f'{BAR}\nphase = "group"\nparallel = [[0, 1]]', "do not carry the same level"),
    (WALL, 'device = "spi\\u0000"', "buses.wall.device: "),
    (PANEL, f"{PANEL}\naddress = 0x{'f' * 5000}", "cannot have address this value"),
    (TO_PANEL, f'{TO_PANEL}\npatch_file = "x"', "Move it above the first [heading]"),
    (
        f'{PANEL}\nbus = "wall"',
        'type = "mbi5045"\nbus = "wall"\ngclk_hz = 12e6\n'
        '[chips.far]\ntype = "mbi5045"\nbus = "wall"\nsupply_volts = 3.3',
        "chips.far.gclk_hz: 12000000 Hz is above the limit",
    ),
    (TO_PANEL, 'to = "pannel"', 'Did you mean "panel"?'),
    (TO_PANEL, 'to = "panel.out[24]"', "names output 24, which does not exist. Use 0 to 23"),
    (TO_PANEL, 'to = "panel[1].OUTR0"', "names chip 1"),
    (TO_PANEL, 'to = "panel.gain"', "not an output or a group register of the BD2808"),
    (TO_PANEL, 'to = "panel.out[0-999999999999]"', "is not a target"),
    (TO_PANEL, 'to = ["panel", "panel.out[3]"]', "panel[0].OUTR1, in"),
    (
        'to = "bar"',
        'to = "panel.OUTG0"',
        'patch 2 ("Bar"), to: panel[0].OUTG0, in "panel.OUTG0", is fed twice:'
        ' here and by patch 1 ("Panel")',
    ),
    (f"1\n{TO_PANEL}", f"490\n{TO_PANEL}", "would end at channel 513, 1 past channel 512"),
    ('universe = "stage"', 'universe = "stag"', 'there is no universe "stag"'),
    (TO_PANEL, f'{TO_PANEL}\norder = "RGG"', "is not a colour order"),
    (TO_PANEL, f"{TO_PANEL}\nwidth = 3", "8 pixels do not fill rows of 3"),
    (TO_PANEL, f"{TO_PANEL}\nserpentine = true", "Add width, in pixels"),
    (TO_PANEL, f"{TO_PANEL}\nwhite_balance = [90]", "a pixel here has 3"),
    (TO_PANEL, f"{TO_PANEL}\nmin = 60\nmax = 50", "above max"),
    (TO_PANEL, f"{TO_PANEL}\nbits = 12", "Use 8 or 16"),
    (
        TO_PANEL,
        f'{TO_PANEL}\n[[osc]]\naddress = "x"\nuniverse = "stage"\nchannel = 1',
        "Start it with /",
    ),
    ("[universes.stage]", 'patch_file = "gone.csv"\n[universes.stage]', "gone.csv: cannot be read"),
    ("[universes.stage]", f"deep = {'[' * 5000}\n[universes.stage]", "is not valid TOML"),
    ("[universes.stage]", f"{'#' * (2 << 20)}\n[universes.stage]", "larger than the limit"),
    (
        "[universes.truss]",
        '[universes."a\\u001b[2J"]\n[universes.truss]',
        '"a\ufffd[2J" is not a usable name',
    ),
]


@pytest.fixture
def check(cli):
    def run(text):
        Path("rig.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cli("check", "rig.toml")

    return run


@pytest.mark.parametrize(("old", "new", "words"), CASES, ids=[case[2][:50] for case in CASES])
def test_a_mistake_is_named(check, old, new, words):
    assert old in GOOD
    result = check(GOOD.replace(old, new, 1))
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert result.stderr.startswith(("rig.toml: ", "gone.csv: "))


def test_all_mistakes_are_told_at_once_and_none_is_invented(check):
    text = GOOD.replace("sacn = 1", 'sacm = 1\non_loss = "fad"\nfade_seconds = 1').replace(
        PANEL, f"{PANEL}\naddress = 64"
    )
    text = text.replace(WALL, f"{WALL}\nspeed_hz = 2e7").replace(
        f"1\n{TO_PANEL}", f"500\n{TO_PANEL}"
    )
    text = text.replace('to = "bar"', 'to = "panel.out[0]"\ncurve = "steep"')
    places = [line.split(": ")[1] for line in check(text).stderr.splitlines()]
    assert places == [
        "universes.stage.sacm",
        "universes.stage.on_loss",
        "chips.panel.address",
        "buses.wall.speed_hz",
        'patch 1 ("Panel"), channel',
        'patch 2 ("Bar"), curve',
        'patch 2 ("Bar"), to',
    ]


def test_chips_without_a_select_line_own_their_whole_controller(check):
    text = GOOD.replace('"spi0"', '"/dev/spidev0.0"').replace('"spi1"', '"/dev/spidev0.1"')
    assert "share clock and data lines" in check(text).stderr
    assert check(text.replace(PANEL, BAR)).exit_code == 0


@pytest.mark.parametrize("name", ["absent.toml", ".", "/dev/zero"])
def test_what_is_no_rig_file_exits_2(cli, name):
    result = cli("run", name)
    assert (result.exit_code, result.stderr.startswith(f"{name}: ")) == (2, True)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("bd2808", "BD2808").replace('"spi"', '"SPI"').encode(),
    ],
)
def test_a_rig_as_editors_save_it_reads_like_the_clean_one(check, save):
    text = GOOD.replace("Panel", "Bühne")
    clean = check(text)
    assert (clean.exit_code, "Bühne" in clean.stdout) == (0, True)
    assert check(save(text)).output == clean.output


def test_check_gives_the_rate_from_the_real_bytes_and_warns_of_asking_more(check):
    slow = GOOD.replace(WALL, f"{WALL}\nspeed_hz = 10_000").replace(
        "sacn = 1", "sacn = 1\nmax_rate = 44"
    )
    result = check(slow)
    assert result.exit_code == 0
    assert "highest rate: 29.8 frames a second; a full frame is 42 bytes" in result.stdout
    assert "universes.stage.max_rate: 44 a second is more than bus wall carries" in result.stderr


@pytest.mark.parametrize(
    ("keys", "each", "total"),
    [
        (f"{PANEL}\nresistor_ohms = 128_000", "20.0", 480),
        (f"{PANEL}\nresistor_ohms = 128_000\ncurrent_g = 127", "20.0 or 10.0", 400),
        ('type = "lv52511"\nresistor_ohms = 34_800', "20.0", 480),
        ('type = "mbi5045"\nresistor_ohms = 549', "25.0", 400),
        (f"{BAR}\noutput_ma = 15", "15.0", 360),
    ],
)
def test_check_gives_currents_from_the_datasheets_formula(check, keys, each, total):
    printed = check(ONE_BUS.replace(PANEL, keys)).stdout
    assert f"up to {each} mA an output" in printed
    assert f"worst case: {total} mA" in printed


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (TO_PANEL, f"{TO_PANEL}\nmax = 0.8", "max and white_balance are percentages"),
        (TO_PANEL, 'to = "panel.current_r"\nmaster = true', "do not act on its group registers"),
        ('"truss"\nchannel = 1', '"stage"\nchannel = 24', 'starts at channel 24, within "Panel"'),
        ('"spi0"', '"/dev/i2c-1"', "a device of type i2c, not spi"),
        ("sacn = 2", "", "universes.truss: this universe has no input"),
    ],
)
def test_what_is_allowed_but_seldom_meant_gets_a_warning(check, old, new, words):
    assert check(GOOD).stderr == ""
    result = check(GOOD.replace(old, new))
    assert (result.exit_code, words.lower() in result.stderr.lower()) == (0, True)


@pytest.mark.parametrize(
    ("budget", "current", "words"),
    [
        (1000, 0.02, "output_ma: 0.02 mA is very little. If you mean 0.02 A, write 20."),
        (3, 20, "budget_ma: 3 mA is no more than one output takes. If you mean 3 A, write 3000."),
    ],
)
def test_amperes_in_place_of_milliamperes_get_a_warning(check, budget, current, words):
    text = ONE_BUS.replace(WALL, f"{WALL}\nbudget_ma = {budget}")
    assert words in check(text.replace(PANEL, f"{BAR}\noutput_ma = {current}")).stderr


def test_a_block_whose_first_pixel_is_in_its_second_universe_was_not_moved_by_rdm(check):
    printed = check(
        GOOD.replace('"stage"\nchannel = 1', '["stage", "truss"]\nchannel = 511')
    ).stdout
    assert ("Panel    truss     1-24" in printed, "RDM" in printed) == (True, False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("master=True", "in lower case"),
        ("master = yes", "true or false"),
        ("master\xa0= true", "no-break space"),
        ("master =\u200b true", "zero width space"),
        ("order = \u201cGRB\u201d", "curly quotes"),
        ('order = "GRB\u201d', "curly quotes"),
        ("order = GRB", "text is not in quotes"),
        ('order = "GRB', "a quote is not closed"),
        ("curve = 2,2", "decimals with a point"),
        ("max = 80%", "has a unit"),
        ("max = 080", "starts with 0"),
        ("max =", "has no value"),
        ("max: 80", "has a colon"),
        ("max = 80;", "ends with a mark"),
        ("white balance = 1", "has a space"),
        ("// mine", "with #"),
        ("```", "Markdown"),
        ('to = "panel"', "it is there twice"),
        ("[buses.wall]", "it is there twice"),
        ("[looks.warm", "bracket is not closed"),
        ("[looks.very warm]", "Put it in quotes"),
        ("[looks.warm]\nPanel = #ffb45a", "Put the colour in quotes"),
        ("gamma = 2.2", 'Did you mean "curve"?'),
        ("color_order = 1", 'Did you mean "order"?'),
        ('[[patch]]\nuniverse = 1\nto = "panel.current_r"', 'Write universe = "stage"'),
        ('[[patch]]\nuniverse = ["1"]\nto = "panel.current_r"', 'Write universe = "stage"'),
        ('[[osc]]\naddress = "/a"\nuniverse = 0\nchannel = 1', 'Write universe = "stage"'),
        ('[[osc]]\naddress = "/a"\nuniverse = 9\nchannel = 1', "Use one of: stage"),
    ],
)
def test_each_slip_has_its_own_cause_and_no_other(check, line, words):
    (told,) = check(f"{ONE_BUS}{line}\n").stderr.splitlines()
    assert words in told
    assert ("straight quotes" in told) == (words in ("curly quotes", "text is not in quotes"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{\\rtf1\\ansi [universes.stage]}", "is rich text (RTF). Save it as plain text"),
        ("Name;Universe;Channel;To\nA;stage;1;panel", "is a patch sheet, and not a rig"),
        ("Name,Address,To\nA,1/1,panel", "is a patch sheet, and not a rig"),
        ('{"version": 1}', "is JSON"),
        (
            "".join(f"[universes.u{at}]\n" for at in range(4097)),
            "4097 entries, over the limit of 4096",
        ),
        ("".join(f"[buses.b{at}]\n" for at in range(1025)), "1025 entries, over the limit of 1024"),
        (ONE_BUS + "[[patch]]\n" * 20_000, "the patch has over 20000 blocks"),
    ],
    ids=range(7),
)
def test_a_file_of_another_kind_or_size_is_named_for_what_it_is(check, text, words):
    (told,) = check(text).stderr.splitlines()
    assert words in told
