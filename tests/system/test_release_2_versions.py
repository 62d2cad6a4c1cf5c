"""The dashboard lists the versions that release 2 kept, and goes back to each."""

import json
import shutil

import pytest

from bridge.rig.load import load_rig
from tests.support.release_2 import FILES, reading, recorded
from tests.support.rigs import ONE_BUS

NUMBERS = [6, 5, 4, 3, 2, 1]


def listed(bridge):
    return [version["number"] for version in bridge.api("rig/versions")["versions"]]


def go_back(bridge, number):
    status, reply = bridge.http(f"api/rig/versions/{number}?confirm=true", {}, {"If-Match": "*"})
    assert status == 200, json.loads(reply)["error"]
    return load_rig(bridge.rig_path)


@pytest.mark.parametrize("number", NUMBERS)
def test_going_back_gives_what_release_2_gave_and_can_be_undone(bench, number):
    shutil.copytree(FILES, bench.folder, dirs_exist_ok=True)
    bridge = bench.start(None).await_ready()
    assert listed(bridge) == NUMBERS
    assert reading(go_back(bridge, number)) == recorded(f"version-{number}")
    assert listed(bridge) == [7, *NUMBERS]
    assert reading(go_back(bridge, 7)) == recorded("rig")


def test_a_leftover_upload_beside_a_version_is_not_taken_for_the_owners_sheet(bench):
    """Release 2 kept one there if the rig had gone back from an upload to its owner's sheet."""
    sheet = "universe,channel,to\nstage,{},panel\n"
    text = 'patch_file = "own.csv"\n' + ONE_BUS.partition("[[patch]]")[0]
    (versions := bench.folder / "rig.versions").mkdir()
    (versions / "1.toml").write_text(text)
    (versions / "1.sheet").write_text(sheet.format(220))
    (bench.folder / "own.csv").write_text(sheet.format(200))
    bench.board.bus("spi0", "bd2808", [0])
    rig = go_back(bench.run_editable(ONE_BUS), 1)
    assert (rig.sheet.name, rig.blocks[0].address) == ("own.csv", 200)
