"""`count`, `step`, "next" and modes: which fixtures a rig has, and where."""

import pytest

from tests.support.offline import Panel, one_bus, refusal, rig_from

PANELS = 'type = "bd2808"\ncount = 12'
RUN = "[universes.run]\nsacn = 11\ncount = 4\n"
STRIP = 'type = "ws2801"\ncount = 600'
MODES = """modes.wash = { repeat = "all", master = true, strobe = true }
modes.pixel = { master = true }
"""


def places(chips, *patches):
    rig = rig_from(one_bus(chips, *patches) + RUN)
    return [(fixture.universe, fixture.address, fixture.footprint) for fixture in rig.fixtures]


def test_twelve_panels_leave_room_for_their_widest_mode():
    rig = rig_from(one_bus(PANELS, f'name = "Panel"\nto = "leds"\ncount = 12\n{MODES}'))
    found = [(own.name, own.key, own.address, own.footprint) for own in rig.fixtures]
    assert found == [(f"Panel {n + 1}", f"leds.{n + 1}", 1 + 25 * n, 5) for n in range(12)]
    assert rig.warnings == []


def test_each_copy_has_its_own_master_and_registers():
    block = 'to = ["leds", "leds.brightness"]\ncount = 2\nrepeat = "all"\nmaster = true'
    panel = Panel(one_bus('type = "thl3502"\ncount = 2', block))
    panel.show([51, 200, 100, 0, 255, 255, 200, 100, 0, 127])
    assert panel.levels() == [40, 20, 0] * 8 + [100, 50, 0] * 8


def test_each_copy_has_its_own_osc_addresses():
    text = one_bus(PANELS, f'name = "Door"\nto = "leds"\ncount = 12\n{MODES}')
    bindings = rig_from(text.replace("sacn = 1", "osc = 1")).inputs.osc_bindings
    slots = {binding.address: [value.slot for value in binding.values] for binding in bindings}
    assert slots["/Door_2"] == [25, 26, 27, 28, 29]
    assert (slots["/Door_2/master"], slots["/Door_2/shutter"]) == ([25], [26])


@pytest.mark.parametrize(
    ("chips", "patches", "expected"),
    [
        (
            PANELS,
            ['to = "leds[0-1]"\ncount = 2\nchannel = 5\nstep = 100'],
            [("a", 5, 24), ("a", 105, 24)],
        ),
        (PANELS, ['to = "leds[0-1].current"\ncount = 2'], [("a", 1, 1), ("a", 2, 1)]),
        (
            PANELS,
            ['to = "leds[0].current_r leds[0].current_g"\ncount = 2'],
            [("a", 1, 1), ("a", 2, 1)],
        ),
        (
            STRIP,
            ['universe = "run"\nto = "leds[0-239]"\ncount = 3'],
            [("run-1", 1, 240), ("run-1", 241, 240), ("run-2", 1, 240)],
        ),
        (
            STRIP,
            ['universe = "run"\nto = "leds[0-399]"\ncount = 2'],
            [("run-1", 1, 510), ("run-2", 1, 90), ("run-3", 1, 510), ("run-4", 1, 90)],
        ),
        (STRIP, ['universe = "run-3"\nto = "leds[0-199]"'], [("run-3", 1, 510), ("run-4", 1, 90)]),
        (
            PANELS,
            [
                f'to = "leds[0]"\nchannel = 11\n{MODES}',
                'universe = "b"\nto = "leds[1]"\nchannel = "next"',
                'to = "leds[2]"\nchannel = "NEXT"',
            ],
            [("a", 11, 5), ("b", 1, 24), ("a", 36, 24)],
        ),
        *(
            (
                STRIP,
                [
                    'universe = "run"\nto = "leds[0-199]"',
                    f'universe = "{name}"\nto = "leds[200]"\nchannel = "next"',
                ],
                [("run-1", 1, 510), ("run-2", 1, 90), ("run-2", 91, 3)],
            )
            for name in ("run", "run-1", "run-2")
        ),
        (
            STRIP,
            [
                'universe = "run"\nto = "leds[0-169]"',
                'universe = "run"\nto = "leds[170]"\nchannel = "next"',
            ],
            [("run-1", 1, 510), ("run-2", 1, 3)],
        ),
    ],
)
def test_places(chips, patches, expected):
    assert places(chips, *patches) == expected


def test_a_block_that_fits_its_universe_of_a_ddp_run_stays_in_it():
    text = one_bus('type = "sk6812"\ncount = 128', 'universe = "run-1"\nto = "leds"')
    assert len(rig_from(text + RUN + "ddp = 0").fixtures) == 1


def test_a_target_may_list_outputs_and_all_three_currents():
    panel = Panel(
        one_bus(
            PANELS,
            'to = "leds.out[0, 8,16-15] leds[1,3].OUTR0, leds[0].current"\norder = "single"',
        )
    )
    panel.show([255] * 6 + [127])
    lit = {at: level for at, level in enumerate(panel.levels()) if level}
    assert lit == pytest.approx({0: 128, 8: 128, 15: 128, 16: 128, 24: 256, 72: 256}, abs=1)


def test_a_mode_overrides_the_blocks_own_keys():
    block = 'to = "leds[0]"\nmax = 50\nmodes.dim = {}\nmodes.full = { max = 100 }\n'
    for mode, level in ("", 100), ('mode = "Full"', 200):
        panel = Panel(one_bus('type = "thl3502"', block + mode))
        panel.show([200])
        assert panel.levels()[0] == level


def test_a_matrix_may_have_a_mode_of_one_colour():
    assert places(PANELS, f'to = "leds[0]"\nwidth = 4\nserpentine = true\n{MODES}') == [("a", 1, 5)]


@pytest.mark.parametrize(
    ("chips", "block", "words"),
    [
        (PANELS, 'to = "leds"\ncount = 7', "count: 288 outputs do not divide evenly among 7"),
        (STRIP, 'to = "leds[0-3]"\ncount = 3', "divide the pixel leds[1]"),
        (PANELS, 'to = "leds[0] leds[0].current_r"\ncount = 2', "acts on 2 of the fixtures"),
        (PANELS, 'to = "leds"\nstep = 30', "step: this key sets the distance between copies"),
        (PANELS, f'to = "leds"\ncount = 12\nstep = 24\n{MODES}', "Use 25 or more"),
        (PANELS, 'to = "leds"\ncount = 12\nchannel = 240', '"leds 12" would end at channel 527'),
        (STRIP, f'to = "leds"\n{MODES}', 'in mode "pixel" would end at channel 1801'),
        (PANELS, f'to = "leds"\nmode = "pixl"\n{MODES}', 'Did you mean "pixel"?'),
        (
            PANELS,
            'to = "leds"\nmodes.a = { channel = 3 }',
            "modes.a.channel: this key cannot differ between modes",
        ),
        (PANELS, 'to = "leds"\nmodes.a = { bits = 12 }', "modes.a.bits: 12 is not allowed"),
        (PANELS, 'to = "leds"\nmodes.a = { width = 7 }', "modes.a.width: 96 pixels"),
        (PANELS, 'to = "leds"\nmodes.a = 3', "modes.a: 3 is not a table"),
        (PANELS, 'to = "leds"\nmodes."a.b" = {}', "a console cannot show this name"),
        (PANELS, 'to = "leds.out[1,2,1]"', "is fed twice: here and by this block"),
        (PANELS, 'to = "leds.out[1,,2]"', "is not a target"),
        (PANELS, 'to = "leds.out[0-287,0-287]"', "lists some outputs twice"),
        (
            'type = "thl3502"\nphase = "group"\nparallel = [[0, 1]]',
            'to = "leds"\norder = "single"\nmodes.a = { repeat = 2 }\nmodes.b = {}',
            "are wired in parallel",
        ),
    ],
)
def test_mistakes(chips, block, words):
    assert words in refusal(one_bus(chips, block))


@pytest.mark.parametrize(
    ("patches", "words"),
    [
        (['to = "leds[0]"', 'to = "leds[1]"'], 'Write channel = "next"'),
        (['to = "leds[0]"', 'to = "leds[1]"\nchannel = 1'], None),
        ([f'to = "leds[0]"\nchannel = 500\n{MODES}'], 'its mode "pixel" cannot be chosen'),
        ([f'to = "leds[0]"\n{MODES}', 'to = "leds[1]"\nchannel = 6'], 'in its mode "pixel"'),
    ],
)
def test_warnings(patches, words):
    warnings = rig_from(one_bus(PANELS, *patches)).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])
