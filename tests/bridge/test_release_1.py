"""What users stored with release 1 opens whole, and gives the light that it gave.

Release 1 (b6b56ef) wrote the sheet, the state file and init.toml in `release_1/`, and listed in
`*.channels` how it read each rig. Change none of them.
"""

import re
from pathlib import Path

import numpy as np
import pytest

from bridge.features.overrides.overrides import Overrides
from bridge.rig.load import load_rig
from tests.support.offline import Panel
from tests.support.random_rigs import digest, random_rig, random_show

FILES = Path(__file__).with_name("release_1")
RECORDED = (FILES / "light.txt").read_text().splitlines()


@pytest.mark.parametrize("name", ["init", "show"])
def test_every_channel_reaches_what_it_reached_under_its_name_and_address(name):
    rig = load_rig(FILES / f"{name}.toml")
    channels = [
        [fixture.name, fixture.universe, each.numbers, " ".join(c.name for c in each.controls)]
        for fixture in rig.fixtures
        for each in fixture.channels
    ]
    recorded = (FILES / f"{name}.channels").read_text("utf-8").splitlines()
    assert channels == [line.split("|") for line in recorded]
    assert rig.warnings == rig.board_warnings


def test_the_sheet_keeps_its_level_rules():
    cove = load_rig(FILES / "show.toml").blocks[1].table
    assert (cove.curve, cove.max, cove.white_balance) == (2.2, 90, [100, 80, 70.5])


def lights(seed):
    panel = Panel(random_rig(seed))
    overrides = Overrides(panel.rig)
    overrides.level = 0.8
    for number, (a, b, whole, pattern) in enumerate(random_show(seed)):
        overrides.pattern = pattern
        panel.driver.cover(overrides.overlays(0.7 * number).get("wall"))
        panel.show(a, b, whole)
        yield panel.light()


@pytest.mark.parametrize("part", range(4))
def test_random_rigs_and_levels(part):
    for seed, recorded in map(str.split, RECORDED[part::4]):
        assert digest(lights(int(seed))) == recorded, f"seed {seed}:\n{random_rig(int(seed))}"


@pytest.mark.parametrize("seed", [seed for seed in range(120) if "budget_ma" in random_rig(seed)])
def test_a_budget_gives_its_light_to_within_a_step(seed):
    """Release 1 scaled the steps that the look had without a budget, and rounded them down."""
    panel = Panel(random_rig(seed))
    unlimited, bank = Panel(re.sub("budget_ma.*", "", random_rig(seed))), panel.spec.bank
    for a, b, *_ in random_show(seed):
        panel.show(a, b), unlimited.show(a, b)
        draw = unlimited.driver.light() @ np.array(bank.milliamps)
        duties = bank.steps.duties[np.array(unlimited.driver.updater.shown.codes)]
        scaled = duties * min(bank.budget_ma / (draw or 1), 1)
        released = np.searchsorted(bank.steps.duties, scaled, "right") - 1
        assert abs(released - panel.driver.updater.shown.codes).max() <= 1
