import json
from pathlib import Path

import pytest

from bridge.rig.load import load_rig
from bridge.store.state import LiveSettings
from tests.support.rigs import ONE_BUS

# A version 1 file. Every later release must still read it.
VERSION_1 = '{"version": 1, "fixtures": {"panel": {"channel": 101, "label": "Upstage"}}}'
STATE = Path("rig.state.json")


@pytest.fixture(autouse=True)
def rig(cli):
    Path("rig.toml").write_text(ONE_BUS)


def save(stored):
    with load_rig(Path("rig.toml")).state.with_settings({"panel": stored}).saving():
        pass


def test_check_and_the_exports_show_what_rdm_set(cli):
    STATE.write_text(VERSION_1)
    printed = cli("check", "rig.toml").stdout
    assert "Upstage (set by RDM)  stage     101-124 (set by RDM; the rig has 1)" in printed
    cli("export", "rig.toml", "--format", "csv", "--output", ".")
    assert "Upstage,stage,101,panel" in Path("rig-patch.csv").read_text()


@pytest.mark.parametrize(
    "damage",
    [
        "",
        VERSION_1[:40],
        "[]",
        "\0" * 9,
        VERSION_1.replace(": 1,", ": 2,"),
        VERSION_1.replace("101", "0"),
    ],
)
def test_a_damaged_file_is_reported_and_kept_even_when_a_new_one_is_saved(cli, damage):
    STATE.write_text(damage)
    result = cli("check", "rig.toml")
    assert (result.exit_code, "1-24" in result.stdout) == (0, True)
    assert "rig.state.json: this state file is damaged" in result.stderr
    save(LiveSettings(channel=5))
    assert Path("rig.state.json.damaged-1").read_text() == damage
    assert load_rig(Path("rig.toml")).blocks[0].address == 5


def test_an_address_at_which_the_block_no_longer_fits_gives_way_to_the_rigs(cli):
    STATE.write_text(VERSION_1.replace("101", "490"))
    result = cli("check", "rig.toml")
    assert "no longer fits at channel 490" in result.stderr
    assert "stage     1-24" in result.stdout


def test_a_failed_save_leaves_the_old_file_whole(monkeypatch):
    STATE.write_text(VERSION_1)

    def power_cut(_):
        raise OSError("no space")

    monkeypatch.setattr("os.fsync", power_cut)
    with pytest.raises(OSError, match="no space"):
        save(LiveSettings(channel=5))
    assert STATE.read_text() == VERSION_1


def test_a_block_that_left_the_rig_keeps_its_entry():
    STATE.write_text(VERSION_1.replace('"panel"', '"gone"'))
    save(LiveSettings(label="x"))
    assert json.loads(STATE.read_text())["fixtures"]["gone"] == {"channel": 101, "label": "Upstage"}


def fixtures(text):
    Path("rig.toml").write_text(text)
    rig = load_rig(Path("rig.toml"))
    return [(block.name, block.address, block.mode_name) for block in rig.blocks], rig.warnings


MODES = 'modes.wash = { repeat = "all" }\nmodes.pixel = {}\n'
OTHER = '[[patch]]\nname = "Other"\nuniverse = "stage"\nchannel = 200\nto = "{}"\n'


def test_a_block_that_keeps_its_name_or_its_targets_keeps_what_was_set():
    fixtures(ONE_BUS + MODES)
    save(LiveSettings(channel=101, label="Upstage", mode="pixel"))
    kept = ("Upstage", 101, "pixel")
    corrected = ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-20]"') + MODES
    assert fixtures(corrected) == ([kept], [])
    assert fixtures(ONE_BUS.replace('"Panel"', '"Renamed"') + MODES) == ([kept], [])
    blocks, (warning,) = fixtures(corrected.replace('"Panel"', '"Renamed"'))
    assert blocks == [("Renamed", 1, "wash")]
    assert 'the entry for "Panel" on "panel" fits no block' in warning


def test_the_name_wins_when_another_block_takes_over_the_targets():
    save(LiveSettings(channel=101))
    text = ONE_BUS.replace('to = "panel"', 'to = "panel.current"') + OTHER.format("panel")
    assert fixtures(text) == ([("Panel", 101, ""), ("Other", 200, "")], [])


@pytest.mark.parametrize(
    ("stored", "block", "words"),
    [
        (LiveSettings(mode="gone"), ("Panel", 1, "wash"), 'no longer has the mode "gone"'),
        (LiveSettings(channel=500, mode="pixel"), ("Panel", 500, "wash"), "no longer fits in"),
    ],
)
def test_a_stored_mode_that_cannot_be_had(stored, block, words):
    save(stored)
    blocks, warnings = fixtures(ONE_BUS + MODES)
    assert (blocks, words in warnings[0]) == ([block], True)
