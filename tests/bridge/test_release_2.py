"""What users stored with release 2 opens whole, and gives the addresses and light that it gave."""

import pytest

from bridge.rig.load import load_rig, parse_rig
from tests.support.release_2 import FILES, reading, recorded


@pytest.mark.parametrize("name", ["init", "rig"])
def test_a_rig_with_its_workbook_looks_and_state_file(name):
    rig = load_rig(FILES / f"{name}.toml")
    assert reading(rig) == recorded(name)
    assert rig.warnings == rig.board_warnings


def test_an_exported_sheet():
    tables, *_ = (FILES / "rig.versions/3.toml").read_text("utf-8").partition("[[patch]]")
    rig = parse_rig(f'patch_file = "rig-patch.csv"\n{tables}', FILES / "exported.toml")
    assert reading(rig) == recorded("exported")
    assert rig.warnings == rig.board_warnings
