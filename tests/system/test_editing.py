"""The routes that change the rig, and what they refuse."""

import io
import json
import shutil
import zipfile

import pytest

from bridge.store.versions import MOST_VERSIONS
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows

RIG = "# Mine\n" + ONE_BUS
TOKEN = {"Authorization": "Bearer open sesame"}
ROUTES = [
    *(("GET", f"api/rig/{each}") for each in ("file", "download", "versions", "versions/1")),
    *(("GET", f"page/{each}") for each in ("tables", "form?kind=buses")),
    *(("PUT", f"api/rig/{each}") for each in ("file", "sheet", "restore")),
    *(("POST", each) for each in ("api/rig/look", "api/rig/versions/1", "page/form")),
]
MBI = """
[buses.chain]
type = "sim"
budget_ma = 100
[chips.tile]
type = "mbi5045"
bus = "chain"
resistor_ohms = 700
gain = 100
max_gain = 80
"""


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


@pytest.fixture
def bridge(bench, wall):
    return bench.run_editable(RIG)


def put(bridge, change, query=""):
    """Read the text, change it and send it back."""
    text = change(bridge.http("api/rig/file")[1].decode())
    status, reply = bridge.http(
        f"api/rig/file{query}", text.encode(), {"If-Match": bridge.tag}, "PUT"
    )
    return status, json.loads(reply).get("error", "")


def swap(old, new):
    def change(text):
        assert old in text
        return text.replace(old, new, 1)

    return change


def files(bench):
    own = (each for each in bench.folder.rglob("*") if each.is_file())
    others = "log", "spi", "rig.events", ".rig.events"
    return {each: each.read_bytes() for each in own if not each.name.startswith(others)}


def statuses(bridge, headers=()):
    return {
        bridge.http(path, None if verb == "GET" else {}, headers, verb)[0] for verb, path in ROUTES
    }


def test_it_is_off_unless_turned_on_and_then_needs_the_rights_of_control(bench, wall):
    for keys, refusal in (
        ("", 403),
        ('edit = true\ntoken = "open sesame"', 401),
        ('edit = true\naddress = "0.0.0.0"', 403),
    ):
        host = bench.host() if "address" in keys else None
        text = f"{RIG}[dashboard]\n{keys}" if host else RIG
        bridge = bench.run(text, host, dashboard=f"port = 0\n{keys}")
        assert statuses(bridge) == {refusal}
        if "token" in keys:
            assert b"open sesame" in bridge.http("api/rig/file", headers=TOKEN)[1]
            assert statuses(bridge, TOKEN | {"Origin": "http://elsewhere.example"}) == {403}
            open_to_all = ("api/rig", "api/status", "page/state?view=overview")
            assert not any(b"sesame" in bridge.http(each)[1] for each in open_to_all)
        bridge.stop()


def test_a_save_runs_at_once_without_a_blink_and_keeps_the_files_rights(bridge, wall):
    bridge.rig_path.chmod(0o640)
    bridge.sacn(1, [200, 100])
    shows(wall, [200, 100])
    wall.history = []
    assert put(bridge, swap('to = "panel"', 'to = "panel.out[0]"')) == (200, "")
    shows(wall, [200])
    assert min(light[0] for light in wall.history) > 0.75
    assert 'to = "panel.out[0]"' in bridge.rig_path.read_text()
    assert bridge.rig_path.stat().st_mode & 0o777 == 0o640


def test_a_file_that_has_changed_since_is_not_overwritten(bridge):
    text, tag = bridge.http("api/rig/file")[1], bridge.tag
    assert bridge.http("api/rig/file", text, method="PUT")[0] == 428
    bridge.rig_path.write_bytes(text + b"# by hand\n")
    assert bridge.http("api/rig/file", text, {"If-Match": tag}, "PUT")[0] == 412
    assert bridge.rig_path.read_text().endswith("# by hand\n")


def test_a_newer_sheet_stops_an_upload_but_not_a_text(bridge):
    def upload(channel, tag):
        sheet = f"universe,channel,to\nstage,{channel},panel.current_r\n".encode()
        return bridge.http("api/rig/sheet?confirm=true", sheet, {"If-Match": tag}, "PUT")[0]

    assert upload(101, "*") == 200
    text, tag = bridge.http("api/rig/file")[1], bridge.tag
    assert upload(102, tag) == 200
    assert upload(103, tag) == 412
    assert bridge.http("api/rig/file", text + b"# more\n", {"If-Match": tag}, "PUT")[0] == 200
    assert "stage,102" in bridge.rig_path.with_name("rig.patch.csv").read_text()


def test_what_is_refused_changes_nothing(bench, wall):
    (bench.folder / "spidev1.0").mkdir()  # offered, and no device
    (bench.folder / "secret.csv").write_text("universe,channel,to\nhunter2,1,panel\n")
    (bench.folder / "spidev10.0").touch()  # a Pi 5's boot EEPROM
    (bench.folder / "i2c-1").touch()  # with no header behind it
    bridge, sim = bench.run_editable(RIG + MBI), 'type = "sim"'
    before, revision = files(bench), bridge.api("status")["revision"]
    for old, new, status, words in (
        ("sacn = 1", "sacn = ", 400, "not valid TOML"),
        ("sacn = 1", "sacm = 1", 400, 'Did you mean "sacn"?'),
        ('"spi0"', f'"{bench.folder}/spidev1.0"', 400, "is not a device of type spi"),
        ("edit = true", 'edit = true\nhosts = ["mine.example"]', 403, "cannot change this"),
        ("edit = true", "edit = false", 403, "cannot change this"),
        ("# Mine", 'state_file = "elsewhere.json"', 403, "cannot change this"),
        ("# Mine", 'patch_file = "secret.csv"', 403, "cannot name a file"),
        ("# Mine", 'patch_file = ["rig.patch.csv"]', 403, "cannot name a file"),
        ('"spi0"', '"secret.csv"', 403, "is not a device that the bridge offers"),
        ('"spi0"', f'"{bench.folder}/spidev10.0"', 403, "offers"),
        ('"spi0"', f'"{bench.folder}/spidev1.0/../secret.csv"', 403, "offers"),
        ('"spi"', '"I2C"', 403, "offers"),
        (sim, f'type = "i2c"\ndevice = "{bench.folder}/i2c-1"', 403, "offers"),
        (sim, 'type = "gpio"\ndevice = "gpiochip7"', 403, "offers"),
        (
            sim,
            'type = "gpio"\nclock = 48\ndata = 4\nlatch = 5',
            403,
            "GPIO 48 is not on the header",
        ),
        ("sacn = 1", 'dmx = "spi0"', 403, "offers"),
        ('"bd2808"', '"bd2808"\noe_gpio = 41', 403, "GPIO 41 is not on the header"),
        ('"bd2808"', '"bd2808"\ngpio_chip = "./secret.csv"', 403, "offers"),
        ("gain = 100", 'pwm_chip = "."', 403, "offers"),
        ("max_gain = 80", "max_gain = 101", 403, "cannot raise it above 100"),
        ("[dashboard]", "[inputs.ola]\nport = 9011\n[dashboard]", 403, "cannot change olad's port"),
        ("max_gain = 80", "max_gain = 100", 409, "can go higher"),
        ("gain = 100", "gain = 200", 409, "can go higher"),
        ("budget_ma = 100", "budget_ma = 101", 409, "budget_ma goes from 100 to 101"),
        ("budget_ma = 100", "", 409, "budget_ma goes from 100 to none"),
        ("resistor_ohms = 700", "resistor_ohms = 7000", 409, "counts less current"),
        (
            "[buses.chain]",
            '[[patch]]\nuniverse = "stage"\nto = "tile.gain"\n[buses.chain]',
            409,
            "higher",
        ),
    ):
        answered, error = put(bridge, swap(old, new))
        assert (answered, words in error, "hunter2" in error) == (status, True, False), error
    assert (files(bench), bridge.api("status")["revision"]) == (before, revision)
    assert put(bridge, swap("budget_ma = 100", "budget_ma = 50")) == (200, "")
    assert put(bridge, swap("budget_ma = 50", ""), "?confirm=true") == (200, "")
    assert put(bridge, swap("max_gain = 80", "max_gain = 101"), "?confirm=true")[0] == 403


def test_a_gain_that_the_owner_gave_stays_with_the_owners_chips(bench, wall):
    bridge = bench.run_editable(RIG + MBI.replace("max_gain = 80", "max_gain = 150"))
    assert put(bridge, swap("[chips.tile]", "[chips.renamed]")) == (200, "")
    assert put(bridge, swap("gain = 100", "gain = 100\ncount = 2"))[0] == 403


def test_a_check_saves_nothing_and_puts_a_mistake_at_its_key(bench, bridge):
    before = files(bench)
    assert put(bridge, swap("sacn = 1", "sacn = 2"), "?check=true") == (200, "")
    change = {"kind": "patch", "name": 0, "values": {"channel": "513", "curve": "2,2"}}
    (mistake,) = json.loads(bridge.http("page/form", change)[1])["mistakes"]
    assert (mistake["at"], mistake["advice"][:18]) == ("patch.0.channel", "513 is not allowed")
    assert files(bench) == before


def test_a_folder_that_cannot_be_written_leaves_the_old_rig_running(bench, bridge, wall):
    shutil.rmtree(bench.folder / "rig.versions")
    (bench.folder / "rig.versions").touch()
    status, error = put(bridge, swap("sacn = 1", "sacn = 2"))
    assert (status, "cannot be saved" in error) == (500, True)
    shows(wall, [9], lambda: bridge.sacn(1, [9]))


def test_a_sheet_gets_a_fixed_name_and_goes_back_with_its_version(bench, wall):
    bridge = bench.run_editable(RIG.partition("[[patch]]")[0])
    bench.enter_context(bridge.streaming(1, [10, 20, 30, 40]))

    def upload(channel):
        sheet = f"Name;Universe;Channel;To\r\nBühne;stage;{channel};panel.out[0]\r\n".encode(
            "cp1252"
        )
        return bridge.http("api/rig/sheet", sheet, method="PUT")

    assert upload(2)[0] == upload(3)[0] == 200
    shows(wall, [30])
    status, reply = upload(999)
    assert (status, b"channel: 999 is not allowed" in reply) == (400, True)
    download = zipfile.ZipFile(io.BytesIO(bridge.http("api/rig/download")[1]))
    assert download.namelist() == ["rig.toml", "rig.patch.csv"]
    assert b";3;" in download.read("rig.patch.csv")
    bridge.api("rig/versions/2", {})
    shows(wall, [20])


def test_going_back_does_not_bring_back_an_old_token(bench, wall):
    (bench.folder / "rig.versions").mkdir()
    bench.write(
        RIG.replace("Mine", "Old") + '[dashboard]\ntoken = "leaked long ago"', "rig.versions/1.toml"
    )
    bridge = bench.run_editable(RIG)
    text = bridge.http("api/rig/versions/1")[1].decode()
    assert ("# Old" in text, "leaked" in text, "edit = true" in text) == (True, False, True)


def test_only_so_many_versions_are_kept(bridge):
    for number in range(MOST_VERSIONS + 2):
        assert put(bridge, lambda text, number=number: f"# {number}\n{text}") == (200, "")
    numbers = [each["number"] for each in bridge.api("rig/versions")["versions"]]
    assert numbers == list(range(MOST_VERSIONS + 2, 2, -1))


def test_a_file_from_windows_keeps_its_line_ends_and_a_link_stays_one(bench, bridge):
    real = bridge.rig_path.rename(bench.folder / "real.toml")
    real.write_bytes(
        real.read_text().replace("Mine", "Bühne").replace("\n", "\r\n").encode("utf-8-sig")
    )
    bridge.rig_path.symlink_to(real)
    assert (
        bridge.http("page/form", {"kind": "universes", "name": "stage", "values": {"sacn": "4"}})[0]
        == 200
    )
    assert real.read_bytes().startswith("# Bühne\r\n\r\n[universes.stage]\r\nsacn = 4\r\n".encode())
    assert bridge.rig_path.is_symlink()


def test_text_past_the_limit_is_refused(bridge):
    assert put(bridge, lambda text: text + "#" * (2 << 20))[0] == 413


def test_the_stage_is_saved_as_a_look_and_recalled(bridge, wall):
    bridge.api("colour", {"fixture": "panel", "colour": "#c86432", "dimmer": 50})
    shows(wall, [100, 50, 25] * 8)
    bridge.api("rig/look", {"name": "Half warm"})
    bridge.api("release", {})
    shows(wall, [])
    assert bridge.http("api/look", {"look": "half worm"})[0] == 400
    bridge.api("look", {"look": "Half warm", "fade_seconds": 0.2})
    shows(wall, [100, 50, 25] * 8)
    assert (bridge.api("status")["look"], bridge.api("rig")["looks"]) == (
        "Half warm",
        ["Half warm"],
    )
    bridge.api("look", {"look": None})
    shows(wall, [])


def test_a_picked_colour_and_its_look_stay_with_a_block_that_is_moved(bench, wall):
    bridge = bench.run_editable(RIG + "master = true")
    bridge.api("colour", {"fixture": "panel", "colour": "#c80000", "dimmer": 20})
    bridge.api("rig/look", {"name": "low"})
    change = {"kind": "patch", "name": 0, "values": {"channel": "2", "master": "", "name": "New"}}
    assert bridge.http("page/form", change)[0] == 200
    assert '= {colour = "#c80000", dimmer = 20.0}' in bridge.rig_path.read_text()
    shows(wall, [40, 0, 0] * 8)
    bridge.api("colour", {"fixture": "panel", "colour": None})
    assert bridge.api("status")["universes"][0]["faders"] == {}
    bridge.api("pattern", {"pattern": "red"})
    assert b"test pattern" in bridge.http("api/rig/look", {"name": "red"})[1]


def test_a_limit_is_asked_about_though_its_chips_move_too(bench, wall):
    bridge = bench.run_editable(RIG + "max = 20")
    moved = swap('"bd2808"', '"bd2808"\naddress = 1')
    assert put(bridge, lambda text: moved(text).replace("max = 20", ""))[0] == 409
