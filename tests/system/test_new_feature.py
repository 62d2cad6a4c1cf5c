"""A table with a device, an action and a status takes one folder and one line of registration."""

import json
import shutil
from pathlib import Path

import pytest

import hotpath
from tests.support.rigs import TRIO, TRIO_BLOCKS, TRIO_LOOK
from tests.support.waiting import until

FEATURE = Path(__file__).parents[1] / "support" / "doorbells"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for package in *hotpath.PACKAGES, "hotpath":
        shutil.copytree(hotpath.ROOT / package, source / package)
    shutil.copytree(FEATURE, source / "bridge/features/doorbells")
    names = source / "bridge/features/__init__.py"
    names.write_text(names.read_text().replace('"schedule",', '"schedule",\n    "doorbells",'))
    return source


@pytest.fixture
def bridge(bench, source):
    bench.environment |= {"PYTHONPATH": str(source), "PYTHONSAFEPATH": "1"}
    chime = bench.write("", "ttyUSB0")
    doorbell = f'[doorbells.front]\nlook = "warm"\nchime = "{chime}"\n'
    return bench.run_editable(TRIO + TRIO_BLOCKS + TRIO_LOOK + doorbell)


def edit(bridge, kind, name, **fields):
    change = {"kind": kind, "name": name, "values": {}, **fields}
    status, reply = bridge.http("page/form", change, {"If-Match": "*"})
    return status, json.loads(reply).get("error")


def test_its_action_reaches_its_device_and_its_status(bench, bridge):
    bridge.api("ring", {"doorbell": "front"})
    status = bridge.api("status")
    assert (status["rings"], status["look"]) == ({"front": 1}, "warm")
    assert (bench.folder / "ttyUSB0").read_bytes() == b"\a"
    assert bridge.http("api/ring", {"doorbell": "back"})[0] == 400


def test_it_follows_its_own_rename_and_that_of_its_look(bridge):
    bridge.api("ring", {"doorbell": "front"})
    assert edit(bridge, "doorbells", "front", new_name="gate") == (200, None)
    assert edit(bridge, "looks", "warm", new_name="hot") == (200, None)
    assert bridge.tables()["doorbells"]["gate"]["look"] == "hot"
    assert bridge.api("status")["rings"] == {"gate": 1}


def test_it_goes_with_its_look_only_if_that_is_asked_for(bridge):
    assert 'doorbell "front"' in edit(bridge, "looks", "warm", values=None)[1]
    assert edit(bridge, "looks", "warm", values=None, removes_dependents=True) == (200, None)
    assert "front" not in bridge.tables().get("doorbells", {})


def test_the_page_lists_it_and_has_a_form_for_it(bridge, page):
    page.open(bridge, "setup")
    page.reads("main", "DOORBELLS")
    page.open(bridge, "form?kind=doorbells&name=front")
    page.reads("main", "What a ring recalls.")
    page.type("#field-gpio", "17")
    page.click("#save")
    until(lambda: bridge.tables()["doorbells"]["front"].get("gpio") == 17)


def test_an_editor_gets_only_the_headers_lines_and_the_offered_devices(bench, bridge):
    offered, other = bench.write("", "ttyUSB1"), bench.write("", "notes")
    for values, status in [
        ({"gpio": "17", "chime": str(offered)}, 200),
        ({"gpio": "48"}, 403),
        ({"chime": str(other)}, 403),
    ]:
        assert edit(bridge, "doorbells", "front", values=values)[0] == status, values


def test_a_rig_whose_device_cannot_be_opened_is_refused_and_the_old_one_rings_on(bench, bridge):
    bridge.rig_path.write_text(bridge.rig_path.read_text().replace("ttyUSB0", "ttyUSB9"))
    assert "ttyUSB9" in bench.command("reload", "rig.toml").stderr
    bridge.api("ring", {"doorbell": "front"})
    assert (bench.folder / "ttyUSB0").read_bytes() == b"\a"
