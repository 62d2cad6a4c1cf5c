"""A save is all or nothing, and a download goes back onto a spare board."""

import io
import json
import shutil
import zipfile

import pytest

from bridge.editing.stand_in import stand_in_for
from bridge.exports.archive import archive
from bridge.rig.load import load_rig
from bridge.store.drafts import finish_save
from bridge.store.files import companions_of
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows

BARE = ONE_BUS.partition("[[patch]]")[0].replace('"spi"\ndevice = "spi0"', '"sim"')
RIG = f'patch_file = "rig.patch.csv"\n{BARE}[looks.warm]\nLeft = 7\n'
# Copies the folder ahead of each change to it, which is what a kill just then would leave.
PHOTOGRAPHER = """
import itertools, shutil, sys, threading
numbers, busy, folder = itertools.count(), threading.RLock(), offers.DEVICES
def photograph(event, arguments):
    writes = event in ("os.rename", "os.remove") or (event == "open" and "x" in str(arguments[1]))
    if writes and str(arguments[0]).startswith(str(folder)) and "events" not in str(arguments[0]):
        others = shutil.ignore_patterns("kills", "log*", "gpiochip0", "*events*")
        shutil.copytree(folder, folder / "kills" / str(next(numbers)), ignore=others)
sys.addaudithook(photograph)
"""
KILLER = """
import os, sys
def kill(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("rig.patch.csv"):
        if not os.path.exists(mark := offers.DEVICES / "killed"):
            mark.touch()
            os.kill(os.getpid(), 9)
sys.addaudithook(kill)
"""


def sheet(name, channel):
    return f"name,universe,channel,to\n{name},stage,{channel},panel\n".encode()


def state(label):
    return json.dumps({"version": 1, "fixtures": {"panel": {"label": label}}}).encode()


def meaning(rig):
    (block,) = rig.blocks
    return rig.text, block.own_name, block.address, block.label


def download(**changes):
    files = {
        "rig.toml": RIG.encode(),
        "rig.patch.csv": sheet("Left", 9),
        "rig.state.json": state("New"),
    }
    return archive({name: data for name, data in (files | changes).items() if data is not None})


SAVES = {
    "text": lambda bridge: bridge.put("rig/file", b"# new\n" + bridge.rig_path.read_bytes()),
    "sheet": lambda bridge: bridge.put("rig/sheet", sheet("Renamed", 5)),
    "sheet alone": lambda bridge: bridge.put("rig/sheet", sheet("Left", 5)),
    "look": lambda bridge: bridge.api("rig/look", {"name": "dark"}),
    "trim": lambda bridge: bridge.api("rig/trim", {"to": "panel", "percent": 50}),
    "form": lambda bridge: bridge.http(
        "page/form", {"kind": "looks", "name": "warm", "values": None}
    ),
    "version": lambda bridge: bridge.api("rig/versions/1?confirm=true", {}),
    "restore": lambda bridge: bridge.put("rig/restore", download()),
}


def start(bench, prelude=""):
    (bench.folder / "rig.patch.csv").write_bytes(sheet("Left", 1))
    (bench.folder / "rig.state.json").write_bytes(state("Old"))
    return bench.run_editable(RIG, prelude=prelude)


def test_a_kill_at_any_step_of_any_save_leaves_the_old_rig_or_the_new(bench):
    bridge, kills = start(bench, PHOTOGRAPHER), bench.folder / "kills"
    for name, save in SAVES.items():
        before = meaning(load_rig(bridge.rig_path))
        shutil.rmtree(kills)
        save(bridge)
        after, seen = meaning(load_rig(bridge.rig_path)), set()
        for path in kills.glob("*/rig.toml"):
            seen.add(as_left := meaning(load_rig(path)))
            assert meaning(stand_in_for(path, OSError()))[:3] in (before[:3], after[:3]), name
            finish_save(path, companions_of(path, path.with_name("rig.state.json")))
            assert (meaning(load_rig(path)), list(path.parent.glob(".*.saved"))) == (as_left, []), (
                name
            )
        assert (seen, before != after) == ({before, after}, True), name


def test_a_save_that_was_killed_between_its_files_is_finished_at_the_next_start(bench):
    bridge = start(bench, KILLER)
    with pytest.raises(ConnectionError):
        SAVES["sheet"](bridge)
    assert bench.command("check", "rig.toml").returncode == 0
    assert bench.start(None).await_ready().api("rig")["fixtures"][0]["channel"] == 5
    assert (bench.folder / "rig.patch.csv").read_bytes() == sheet("Renamed", 5)


def test_a_download_goes_onto_a_spare_which_keeps_its_own_keys_and_can_go_back(bench):
    wire, main = bench.board.bus("spidev0.0", "bd2808", [0]), bench.folder / "main"
    (main / "sheets").mkdir(parents=True)
    (main / "sheets/hall.csv").write_bytes(sheet("Left", 1))
    (main / "live.json").write_text('{"version": 1, "fixtures": {"panel": {"channel": 3}}}')
    rig = RIG.replace("rig.patch.csv", "sheets/hall.csv").replace(
        '"sim"', f'"spi"\ndevice = "{wire.path}"'
    )
    rig = rig.replace("sacn = 1", "sacn = 1\npower_on_look = [1, 2, 30]")
    keys = 'port = 0\nedit = true\ntoken = "the main one"'
    first = bench.start(
        on_loopback(f'state_file = "live.json"\n{rig}', dashboard=keys), name="main/hall.toml"
    )
    saved = first.await_ready().http(
        "api/rig/download", headers={"Authorization": "Bearer the main one"}
    )[1]
    first.stop()

    spare = start(bench)
    before = meaning(load_rig(spare.rig_path))
    for _ in range(2):
        assert spare.put("rig/restore", saved) == (200, "")
        shows(wire, [1, 2, 30])
    restored = load_rig(spare.rig_path)
    assert (restored.dashboard.token, restored.state.path.name) == (None, "rig.state.json")
    assert (restored.sheet.name, meaning(restored)[1:]) == ("rig.patch.csv", ("Left", 3, None))
    spare.api("rig/versions/1", {})
    assert meaning(load_rig(spare.rig_path)) == before


def test_a_restore_that_changes_only_the_state_file_can_be_undone_even_after_a_second(bench):
    bridge = start(bench)
    saved = bridge.http("api/rig/download")[1]
    (bench.folder / "rig.state.json").write_text(
        '{"version": 1, "fixtures": {"panel": {"channel": 3}}}'
    )
    for _ in range(2):
        assert bridge.put("rig/restore", saved) == (200, "")
    assert load_rig(bridge.rig_path).blocks[0].moved_from is None
    assert [version["number"] for version in bridge.api("rig/versions")["versions"]] == [2, 1]
    bridge.api("rig/versions/1", {})
    assert load_rig(bridge.rig_path).blocks[0].address == 3


def test_a_rig_that_is_cut_off_before_its_patch_has_the_whole_one_stand_in(bench):
    beginning = on_loopback(BARE)
    bench.run_as_service(f'{beginning}\n[[patch]]\nuniverse = "stage"\nto = "panel"\n').stop()
    bridge = bench.run_as_service(beginning)
    assert "cut off before its patch" in bridge.api("status")["problems"][0]
    assert len(bridge.api("rig")["fixtures"]) == 1
    assert bench.command("reload", "rig.toml").returncode == 0
    bridge.stop()
    assert bench.run_as_service(beginning).api("status")["problems"] == []


def test_a_zip_is_held_to_the_editors_limits_and_its_names_choose_no_path(bench):
    bridge = start(bench)
    before = meaning(load_rig(bridge.rig_path))
    elsewhere = RIG.replace('"sim"', '"spi"\ndevice = "/dev/null"').encode()
    for data, status, words in (
        (b"no zip", 400, "not a zip file"),
        (download()[:-30], 400, "not a zip file"),
        (archive({}), 400, "it has 0 rigs"),
        (download(**{"other.toml": b""}), 400, "it has 2 rigs"),
        (download(**{"rig.patch.csv": None}), 400, "lacks the rig's sheet"),
        (download(**{"rig.state.json": bytes(40 << 20)}), 400, "limit of 16 MiB"),
        (download(**{"rig.toml": elsewhere}), 403, "not a device that the bridge offers"),
        (bytes(41 << 20), 413, "limit of 40 MiB"),
    ):
        answered, error = bridge.put("rig/restore", data)
        assert (answered, words in error) == (status, True), error
    assert meaning(load_rig(bridge.rig_path)) == before
    names = {path.name for path in bench.folder.iterdir()}
    astray = {
        "../up/show.toml": RIG.replace("rig.patch.csv", "../out.csv").encode(),
        "../out.csv": sheet("Left", 4),
        "__MACOSX/._show.toml": b"\0",
    }
    assert bridge.put("rig/restore", archive(astray)) == (200, "")
    assert meaning(load_rig(bridge.rig_path))[1:] == ("Left", 4, None)
    assert {path.name for path in bench.folder.iterdir()} == names
    assert not (bench.folder.parent / "out.csv").exists()


def test_a_download_under_a_stand_in_has_the_rig_that_runs_and_the_broken_one(bench):
    start(bench).stop()
    sound = (bench.folder / "rig.toml").read_bytes()
    files = zipfile.ZipFile(io.BytesIO(bench.run_as_service("oops").http("api/rig/download")[1]))
    assert (files.read("rig.toml"), files.read("rig.toml.broken")) == (sound, b"oops")


def test_what_is_saved_always_loads(bench):
    bridge = bench.run_editable(BARE)
    text = bridge.rig_path.read_bytes()
    bridge.rig_path.write_bytes(text.replace(b"\n", b"\r\n"))
    full = text + (b"#" * 63 + b"\n") * (((2 << 20) - len(text)) // 64)
    assert bridge.put("rig/file", full) == (200, "")
    assert load_rig(bridge.rig_path).text == full.decode()
    status, reply = bridge.http("api/rig/look", {"name": "x" * 90})
    assert (status, b"larger than the limit" in reply) == (400, True)
