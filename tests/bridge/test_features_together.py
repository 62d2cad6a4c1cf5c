"""Random rigs that mix the features, held against a plain statement of the manual's light."""

from dataclasses import replace
from itertools import combinations, product

import pytest
import tomlkit

from bridge.patch.renderer import Renderer
from bridge.store.state import LiveSettings
from tests.support import stated_light
from tests.support.mixed_rigs import looks, mixed_rig
from tests.support.offline import Panel, resting_state
from tests.support.random_rigs import Dice
from tests.support.stated_chips import FAMILIES
from tests.support.stated_patch import SLOTS, fixtures_of, outputs_of

SEEDS = range(120)
KEYS = [
    *("count", "step", "modes", "map", "tile", "width", "repeat", "reverse"),
    *("cct", "master", "strobe", "min", "max", "white_balance"),
]
FEATURES = [
    *KEYS,
    *("live mode", "trim", "auto white", "no white", "curve", "8 bits", "16 bits"),
    *(
        "budget",
        "deep dimming",
        "dither",
        "raw",
        "split pixel",
        "register channel",
        "resting level",
    ),
]
EXCLUSIVE = [
    *(("auto white", "no white"), ("8 bits", "16 bits"), ("curve", "raw")),
    *(("width", "map"), ("width", "tile")),
    *(("split pixel", "count"), ("split pixel", "step")),  # a copy stays in one universe
]
ON_EVERY_CHIP = ["8 bits", "16 bits", "raw", "budget", "dither"]
ON_CHIPS_WITH_REGISTERS = ["register channel", "resting level", "deep dimming"]


def acts(seed):
    """The modes that are set live and the looks to show in them, each with its time."""
    dice, tables = Dice(-seed - 0.5), mixed_rig(seed)
    blocks = tables["patch"]
    modes = [list(block.get("modes", ())) for block in blocks for _ in range(block.get("count", 1))]
    for chosen in {}, {at: dice.pick(*names) for at, names in enumerate(modes) if names}:
        timed = enumerate(looks(dice), start=1)
        yield chosen, [(slots, 10 * at + dice.random() * 5) for at, slots in timed]


def in_modes(rig, chosen):
    state = rig.state
    for at, mode in chosen.items():
        state = state.with_settings({rig.blocks[at].key: LiveSettings(mode=mode)})
    return replace(rig, state=state)


def dither_bits(panel):
    """As `check` prints them. They depend on the bus's speed."""
    return panel.spec.dither_pace.bits


@pytest.mark.parametrize("seed", SEEDS)
def test_every_led_gives_the_light_that_the_manual_states(seed):
    tables = mixed_rig(seed)
    panel = Panel(text := tomlkit.dumps(tables))
    for chosen, timed_looks in acts(seed):
        fixtures = fixtures_of(tables, chosen)
        patch = in_modes(panel.rig, chosen).patches["wall"]
        renderer = Renderer(patch)  # kept from look to look, as it remembers tables of levels
        starts = [SLOTS * (int(name.removeprefix("run-")) - 1) for name in patch.universes]
        for slots, now in timed_looks:
            frames = [slots[start : start + SLOTS] for start in starts]
            panel.driver.show(resting_state(renderer, frames, now), False)
            bits = dither_bits(panel)
            shown = panel.dithered(2**bits) if bits else [panel.light()]
            asked = stated_light.asked_light(tables, fixtures, slots, now)
            allowed = stated_light.allowed_light(tables, asked, bits)
            for output, (least, most) in enumerate(allowed):
                mean = sum(frame[output] for frame in shown) / len(shown)
                assert least <= mean <= most, f"output {output} in modes {chosen} of\n{text}"
            assert max(stated_light.overdraw(tables, frame) for frame in shown) <= 1 + 1e-9


def has_a_split_pixel(fixture):
    return any(len({slot // SLOTS for slot in slots.values()}) > 1 for _, slots in fixture.pixels)


def features_in_use(seed):
    """A set for each fixture in each of the brighter looks that lights it."""
    tables = mixed_rig(seed)
    chips = tables["chips"]["leds"]
    bits = dither_bits(Panel(tomlkit.dumps(tables))) if "dither" in tables["buses"]["wall"] else 0
    trimmed = {output for trim in tables["trim"] for output in outputs_of(trim["to"])}
    for chosen, timed_looks in acts(seed):
        fixtures = fixtures_of(tables, chosen)
        for slots, now in timed_looks[:2]:  # the dim ones add time and no pair
            asked = stated_light.asked_light(tables, fixtures, slots, now)
            is_over_budget = stated_light.overdraw(tables, [each.counted for each in asked]) > 1
            for at, fixture in enumerate(fixtures):
                keys = fixture.keys
                outputs = {output for leds, _ in fixture.pixels for output, _ in leds}
                lit = {output for output in outputs if asked[output].least > 0.002}
                uses = {key: keys.get(key) for key in KEYS} | {
                    chips["type"]: True,
                    "live mode": at in chosen,
                    "trim": lit & trimmed,
                    "auto white": keys.get("white") == "auto",
                    "no white": keys.get("white") == "off",
                    "curve": keys.get("curve", "linear") not in ("linear", "raw"),
                    "raw": keys.get("curve") == "raw",
                    f"{keys.get('bits', 8)} bits": True,
                    "split pixel": has_a_split_pixel(fixture),
                    "register channel": fixture.registers,
                    "resting level": chips.keys() & FAMILIES[chips["type"]].current_registers,
                    "budget": is_over_budget,
                    "deep dimming": chips.get("deep_dimming"),
                    "dither": bits,
                }
                if lit:
                    yield {feature for feature, is_used in uses.items() if is_used}


def test_the_seeds_bring_every_pair_of_features_together_in_one_lit_fixture():
    with_registers = [kind for kind, family in FAMILIES.items() if family.current_registers]
    wanted = [
        *combinations(FEATURES, 2),
        *product(FAMILIES, ON_EVERY_CHIP),
        *product(with_registers, ON_CHIPS_WITH_REGISTERS),
    ]
    missing = set(map(frozenset, wanted)) - set(map(frozenset, EXCLUSIVE))
    for seed in SEEDS:
        for features in features_in_use(seed) if missing else ():
            missing = {pair for pair in missing if not pair <= features}
    assert sorted(map(sorted, missing)) == []
