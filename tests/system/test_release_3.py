"""What users stored with release 3 opens whole, and gives the light that it gave."""

import json
import shutil

import pytest

from tests.support.release_3 import FILES, FRAME, fixtures, light, recorded
from tests.support.waiting import until


@pytest.fixture
def host(bench):
    """Here the port finds no olad of the machine's."""
    bench.environment["CHIPLIGHT_OLA_DEVICE_DIR"] = str(bench.folder)
    return bench.host()


@pytest.fixture
def bridge(bench, host):
    shutil.copytree(FILES, bench.folder, dirs_exist_ok=True)
    return bench.start(None, host).await_ready()


def gives(bridge, wanted):
    until(lambda: light(bridge) == wanted, lambda: f"{wanted}, not {light(bridge)}")


def has_the_whole_rig(bridge):
    assert fixtures(bridge) == recorded("fixtures")
    for look in "take", "warm":
        bridge.api("look", {"look": look, "fade_seconds": 0})
        gives(bridge, recorded(look))
    with bridge.streaming(1, FRAME):
        gives(bridge, recorded("console"))


def test_its_state_kept_look_port_events_and_recording(bench, bridge):
    gives(bridge, recorded("kept look"))
    port = bridge.api("status")["universes"][1]["ola_port"]
    assert port["serial"] == recorded("port")
    events = json.loads((FILES / "rig.events.json").read_text("utf-8"))["events"]
    assert bridge.api("events")["events"][: len(events)] == events
    has_the_whole_rig(bridge)
    assert bridge.stop() == 0
    assert (
        json.loads((bench.folder / "rig.ola.json").read_text())["ports"]["foyer"]["patched_to"] == 4
    )
    for name in "rig.toml", "rig.state.json", "rig.recordings/take.ola":
        assert (bench.folder / name).read_bytes() == (FILES / name).read_bytes()
    assert list(bench.folder.glob("*.damaged-*")) == []


@pytest.mark.parametrize(("number", "wanted"), recorded("versions").items())
def test_going_back_to_one_of_its_versions(bridge, number, wanted):
    bridge.api(f"rig/versions/{number}?confirm=true", {})
    assert fixtures(bridge) == wanted["fixtures"]
    with bridge.streaming(1, FRAME):
        gives(bridge, wanted["console"])


def test_its_download_on_a_spare_board(bench, host):
    bridge = bench.start("[dashboard]\nedit = true\n", host).await_ready()
    download = (FILES / "download.zip").read_bytes()
    status, reply = bridge.http("api/rig/restore?confirm=true", download, method="PUT")
    assert status == 200, reply
    assert bridge.stop() == 0  # the bench learns the UDP ports only at a start
    has_the_whole_rig(bench.start(None, host).await_ready())
