"""Recording the stage, with the real QLC+ and ola_recorder, and what becomes of the files."""

import io
import json
import signal
import statistics
import subprocess
import time
import zipfile
from itertools import groupby, pairwise
from pathlib import Path

import pytest

from tests.support.process import CHIPLIGHT, on_loopback
from tests.support.programs import end, need_programs
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.shows import frames_in, show_text
from tests.support.tap.board import light_of, make_model
from tests.support.waiting import PATIENCE, shows, until

CHASE_SECONDS = [0.2, 0.4, 0.6]  # for which each of three channels is lit, as in chase.qxw
CHASE = show_text((1, [255, 0, 0]), 200, (1, [0, 255, 0]), 400, (1, [0, 0, 255]), 600)
EDITABLE = "[dashboard]\nedit = true\n"
OWN = "rig.recordings"


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def steps_on(wire, since_ns):
    """Each output that was lit alone, and for how many seconds."""
    model, lit = make_model("bd2808", [0]), []
    for frame in wire.frames():
        model.spi(frame.data, frame.hz, False)
        outputs = [at for at, light in enumerate(light_of(model)) if light]
        if frame.ns > since_ns and len(outputs) == 1:
            lit.append((outputs[0], frame.ns / 1e9))
    changes = [next(same) for _, same in groupby(lit, lambda own: own[0])][1:]
    return [(output, ended - began) for (output, began), (_, ended) in pairwise(changes)]


def assert_chases(wire):
    since_ns = time.monotonic_ns()
    until(lambda: len(steps_on(wire, since_ns)) >= 9, lambda: steps_on(wire, since_ns))
    steps = steps_on(wire, since_ns)[:9]
    in_order = [(after - before) % 3 == 1 for (before, _), (after, _) in pairwise(steps)]
    assert sum(in_order) >= 7, steps  # one may be the seam at which the recording loops
    usual = [statistics.median(own for at, own in steps if at == output) for output in range(3)]
    assert usual == pytest.approx(CHASE_SECONDS, abs=0.09)


def shows_in(bridge):
    return bridge.tables().get("shows", {})


def stop_recording(bridge):
    status, reply = bridge.http("api/record", method="DELETE")
    assert status == 200
    return json.loads(reply)["recording"]


def await_end(bridge):
    until(lambda: not bridge.api("status")["recording"]["running"])
    return bridge.api("status")["recording"]


def test_a_chase_from_qlcplus_plays_after_a_restart_and_through_ola_recorder(bench, wall):
    need_programs("ola_recorder")
    host, rig = bench.host(), ONE_BUS.replace("osc = 0", "ola = 1")
    bridge = bench.run(f"keep_look = true\n{rig}{EDITABLE}", host)
    qlcplus = bench.qlcplus(host, Path(__file__).with_name("chase.qxw"))
    until(lambda: any(wall.light()), qlcplus.log.read_text)
    done = bench.command("record", "rig.toml", "Night chase", "--seconds=7.2", host=host)
    assert (done.returncode, done.stderr) == (0, "")
    assert 'The show "Night chase" is in the rig, with 7.2 s' in done.stdout
    end(qlcplus)
    bridge.api("look", {"look": "night chase"})
    assert bridge.stop() == 0

    bridge = bench.start(None, host).await_ready()
    assert_chases(wall)

    bridge.api("look", {"look": None, "fade_seconds": 0})
    shows(wall, [])
    olad, file = bench.olad(host).start(), bench.folder / OWN / "Night-chase.ola"
    bridge.await_log("connected to olad")
    assert frames_in(file)[-1][0] == 7200
    assert f"frames: {len(frames_in(file))}\n" in olad.tool("ola_recorder", "--verify", file)
    bench.spawn([*host.prefix, "ola_recorder", "--playback", file])
    assert_chases(wall)


def test_it_plays_what_ola_recorder_has_recorded(bench, wall):
    need_programs("ola_recorder")
    host, file = bench.host(), bench.folder / "theirs.ola"
    bench.olad(host).start()
    record = ["ola_recorder", "--record", file, "--universes", "1"]
    recorder = bench.spawn([*host.prefix, *record], stdout=subprocess.PIPE)
    assert b"Recording" in recorder.stdout.readline()
    play = ["ola_recorder", "--playback", bench.write(CHASE + "1 0\n", "sent.ola"), "-i", "5"]
    host.run(*play)
    recorder.send_signal(signal.SIGINT)
    recorder.communicate(timeout=PATIENCE)
    rig = ONE_BUS.replace("osc = 0", 'power_on_look = "theirs"')
    assert "warning" not in bench.run(rig + '[shows.theirs]\nfile = "theirs.ola"\n').log
    assert_chases(wall)


def test_it_records_faders_and_every_universe_and_outlasts_a_kill(bench, wall):
    bar = bench.board.bus("spi1", "thl3502", [1])
    bridge = bench.run_editable(ONE_BUS + SECOND_BUS.replace("sacn = 2", "artnet = 6"))
    bridge.sacn(1, [9] * 30)
    shows(wall, [9] * 24)
    bridge.api("record", {"name": "take", "loop": False})
    bridge.api("fader", {"universe": "truss", "channel": 2, "level": 200})
    file = bench.folder / OWN / "take.ola"
    until(lambda: frames_in(file)[-1][0] > 2000 and len(frames_in(file)) > 3)
    bridge.stop(signal.SIGKILL)
    assert [frame for frame, _ in groupby(frame[1:] for frame in frames_in(file))] == [
        (1, [9] * 30),
        (7, [0] * 24),
        (7, [0, 200, *[0] * 22]),
    ]
    assert shows_in(bridge) == {"take": {"file": f"{OWN}/take.ola", "loop": False}}
    bridge = bench.start(None).await_ready()
    shows(
        bar, [0, 200], lambda: bridge.api("status")["look"] or bridge.api("look", {"look": "take"})
    )
    shows(bar, [])


def test_ctrl_c_ends_the_command_and_a_second_take_leaves_the_first_file(bench, wall):
    bridge = bench.run_editable(ONE_BUS, dashboard='token = "p\u00e4ss word"')
    for file in "take.ola", "take-2.ola":
        command = [*CHIPLIGHT, "record", bridge.rig_path, "take", "--url", bridge.url]
        process = bench.spawn(command, stdout=subprocess.PIPE, text=True)
        assert process.stdout.readline() == 'Recording "take". Press Ctrl-C to stop.\n'
        second = bench.command("record", "rig.toml", "other", "--url", f"{bridge.url}#/setup")
        assert (second.returncode, '"take" is being recorded' in second.stderr) == (2, True)
        process.send_signal(signal.SIGINT)
        assert (
            "is in the rig" in process.communicate(timeout=PATIENCE)[0],
            process.returncode,
        ) == (True, 0)
        assert shows_in(bridge) == {"take": {"file": f"{OWN}/{file}"}}
    assert frames_in(bench.folder / OWN / "take.ola")[-1][0] > 0
    assert len(bridge.events("record")) == 4


def test_a_show_goes_on_while_it_is_recorded_anew_and_then_plays_the_new_take(bench, wall):
    bench.write(CHASE, "a.ola")
    rig = ONE_BUS.replace("osc = 0", 'power_on_look = "a"') + '[shows.a]\nfile = "a.ola"\n'
    bridge = bench.run_editable(rig)
    bridge.api("record", {"name": "a"})
    bridge.api("fader", {"universe": "stage", "channel": 4, "level": 99})
    for levels in [255, 0, 0, 99], [0, 0, 255, 99], [0, 255, 0, 99]:
        shows(wall, levels)
    stop_recording(bridge)
    bridge.api("release", {})
    for levels in [255, 0, 0, 99], [0, 0, 255, 99]:
        shows(wall, levels)


def test_a_recording_follows_a_rename_and_ends_when_its_show_is_removed(bench, wall):
    bridge = bench.run_editable(ONE_BUS)
    command = [*CHIPLIGHT, "record", bridge.rig_path, "a", "--url", bridge.url]
    process = bench.spawn(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert "Recording" in process.stdout.readline()
    bridge.http("page/form", {"kind": "shows", "name": "a", "new_name": "b", "values": {}})
    assert bridge.api("status")["recording"]["name"] == "b"
    bridge.http("page/form", {"kind": "shows", "name": "b", "values": None})
    assert "as its show is no longer in the rig" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1


def test_it_needs_the_editors_rights_and_a_refusal_leaves_no_file(bench, wall):
    bridge = bench.run(ONE_BUS)
    done = bench.command("record", "rig.toml", "take", "--url", bridge.url)
    assert (done.returncode, "Editing is off" in done.stderr) == (1, True)
    bridge.stop()
    bridge = bench.run_editable(ONE_BUS + "[looks.warm]\n")
    for name, words in ("Warm", b"a look has this name too"), ("a\nb", b"is not a usable name"):
        status, reply = bridge.http("api/record", {"name": name})
        assert (status, words in reply) == (400, True)
    assert bridge.api("record?check=true", {"name": "take"})["warnings"] == []
    assert not (bench.folder / OWN).exists()
    bridge.api("record", {"name": "../../x", "seconds": 0.1})
    assert shows_in(bridge) == {"../../x": {"file": f"{OWN}/x.ola"}}


@pytest.mark.parametrize(
    ("prelude", "trouble"),
    [
        ("recorder.LARGEST_RECORDING = 400", "a recording may have at most"),
        ("recorder.room_for = lambda size, _: size < 100", "the disk is nearly full"),
    ],
)
def test_it_ends_at_its_limit_with_a_show_that_plays(bench, wall, prelude, trouble):
    bridge = bench.run_editable(
        ONE_BUS, prelude=f"from bridge.features.recording import recorder\n{prelude}"
    )
    bridge.api("record", {"name": "take"})
    for level in range(10):
        shows(wall, [25 * level], lambda own=level: bridge.sacn(1, [25 * own]))
    assert trouble in await_end(bridge)["trouble"]
    assert trouble in bridge.events("record")[-1]
    assert 0 < (bench.folder / OWN / "take.ola").stat().st_size <= 400
    assert bench.command("check", "rig.toml").stderr == ""


@pytest.mark.parametrize(
    ("file", "status"),
    [
        (f"{OWN}/copied by hand.ola", 200),
        ("owners.ola", 200),
        ("rig.toml", 403),
        ("/etc/hostname", 403),
        (f"{OWN}/../rig.toml", 403),
        (f"{OWN}/..", 403),
    ],
)
def test_an_editor_names_only_the_bridges_own_recordings(bench, wall, file, status):
    bridge = bench.run_editable(ONE_BUS + '[shows.a]\nfile = "owners.ola"\n')
    text = bridge.rig_path.read_text() + f'[shows.b]\nfile = "{file}"\n'
    assert bridge.put("rig/file", text.encode())[0] == status


def test_going_back_may_name_the_owners_file_again_and_only_an_unused_file_is_deleted(bench, wall):
    bench.write(CHASE, "owners.ola")
    bridge = bench.run_editable(ONE_BUS + '[shows.a]\nfile = "owners.ola"\n')
    bridge.api("record", {"name": "a"})
    stop_recording(bridge)
    for name in "a.ola", "..%2Fowners.ola":
        assert bridge.http(f"api/recordings/{name}", method="DELETE")[0] == 400
    bridge.api("rig/versions/1", {})
    assert shows_in(bridge) == {"a": {"file": "owners.ola"}}
    assert bridge.http("api/recordings/a.ola", method="DELETE")[0] == 200
    assert list((bench.folder / OWN).iterdir()) == []


def test_a_download_brings_the_recordings_to_a_spare_board(bench, wall, tmp_path_factory):
    outside = tmp_path_factory.mktemp("elsewhere") / "chase.ola"
    outside.write_text(CHASE)
    bench.write(show_text((1, [77])), "chase.ola")
    with bench.write("OLA Show\n1 5\n", "long.ola").open("a") as long:
        long.truncate(65 << 20)
    files = {"outside": outside, "beside": "chase.ola", "again": "chase.ola", "long": "long.ola"}
    tables = "".join(f'[shows.{name}]\nfile = "{file}"\n' for name, file in files.items())
    bridge = bench.run_editable(ONE_BUS + tables)
    _, download = bridge.http("api/rig/download")
    assert "long.ola" in bridge.headers["Chiplight-Warnings"]
    zipfile.ZipFile(io.BytesIO(download)).extractall(bench.folder / "unpacked")
    assert bench.command("check", "unpacked/rig.toml").stderr.count("cannot be read") == 1

    assert bridge.put("rig/restore", download) == (200, "")
    assert {name: own["file"] for name, own in shows_in(bridge).items()} == {
        name: str(file) for name, file in files.items()
    }
    bridge.stop()

    (bench.folder / "spare").mkdir()
    text = on_loopback(ONE_BUS, dashboard="port = 0\nedit = true").replace("spi0", str(wall.path))
    spare = bench.start(text, name="spare/b.toml").await_ready()
    renamed = io.BytesIO()
    with zipfile.ZipFile(renamed, "w") as new, zipfile.ZipFile(io.BytesIO(download)) as old:
        for name in old.namelist():
            new.writestr(f"folder/{name}", old.read(name).replace(b"spi0", bytes(wall.path)))
    for _ in range(2):
        assert spare.put("rig/restore", renamed.getvalue()) == (200, "")
    assert len(list((bench.folder / "spare/b.recordings").iterdir())) == 2
    assert shows_in(spare)["long"] == {"file": "b.recordings/long.ola"}
    spare.api("look", {"look": "again"})
    shows(wall, [77])
    spare.api("look", {"look": "outside"})
    shows(wall, [0, 0, 255])


def test_recordings_that_unpack_to_too_much_are_refused(bench, wall):
    bridge, bomb = bench.run_editable(ONE_BUS), io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("rig.toml", bridge.rig_path.read_text() + '[shows.a]\nfile = "a.ola"')
        archive.writestr("a.ola", bytes(65 << 20))
    status, reason = bridge.put("rig/restore", bomb.getvalue())
    assert (status, "limit of 64 MiB" in reason) == (400, True)
    assert not (bench.folder / OWN).exists()


def test_a_damaged_recording_is_a_problem_and_the_bridge_runs_on(bench, wall):
    bench.write(CHASE + "1 red\n", "a.ola")
    bridge = bench.run(ONE_BUS + '[shows.a]\nfile = "a.ola"\n')
    bridge.api("look", {"look": "a"})
    (problem,) = until(lambda: bridge.api("status")["problems"])
    assert problem.startswith("Show a cannot play to its end: a.ola, line 8: a level is not")
    assert bridge.http("api/health")[0] == 503
    for levels in [0, 0, 255], [255]:
        shows(wall, levels)


def test_the_command_does_not_record_into_a_bridge_that_runs_another_rig(bench):
    rig = ONE_BUS.replace('"spi"\ndevice = "spi0"', '"sim"') + "[dashboard]\nedit = true\n"
    host = bench.host()
    bridge = bench.run(rig, host)
    bench.write(rig, "other.toml")
    done = bench.command("record", "other.toml", "take", "--seconds=0.1", host=host)
    assert (done.returncode, "runs rig.toml, not other.toml" in done.stderr) == (1, True)
    assert bridge.api("rig")["shows"] == []
