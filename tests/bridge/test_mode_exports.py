"""One type with all its modes, for each kind of console."""

import io
import zipfile
from pathlib import Path

import pygdtf
import pytest
from lxml import etree

from bridge.exports import Options, export_rig
from bridge.mistakes import RigError
from bridge.rig.load import parse_rig
from tests.support.offline import one_bus, rig_from
from tests.support.schemas import schema

CHIPS = 'type = "thl3502"\ncount = 8'
BLOCK = """name = "Panel"
model = "Door/panel"
to = ["leds[0-1]", "leds[0-1].enable"]
count = 2
order = "RGBWCA"
modes.wash = { repeat = "all", master = true, strobe = true, cct = [2700, 6500] }
modes."pixel 16" = { master = true, bits = 16, width = 2, cct = [3000, 5000] }
modes.rgb = { white = "auto" }
"""
OTHER = 'channel = "next"\nto = "leds[2].out[0-3]"\norder = "WC"\ncct = [2700, 6500]'
RIG = one_bus(CHIPS, BLOCK, OTHER)
FOOTPRINTS = {"wash": 9, "pixel 16": 51, "rgb": 17}


def files(format_, text=RIG, **options):
    return export_rig(rig_from(text), format_, Options(**options)).files


def test_qlcplus_gets_one_definition():
    definitions = files("qxf")
    root = etree.fromstring(definitions["chiplight-Door_panel.qxf"])
    assert {m.get("Name"): len(m.findall("{*}Channel")) for m in root.iter("{*}Mode")} == FOOTPRINTS
    groups = {own.get("Name"): own.findtext("{*}Group") for own in root.findall("{*}Channel")}
    assert (groups["Shutter"], groups["Temperature 1"]) == ("Shutter", "Colour")
    assert {own.text for own in root.findall("{*}Mode/{*}Channel")} == groups.keys()
    assert len(definitions) == 2
    for data in definitions.values():
        schema("qlcplus-fixture.xsd").assertValid(etree.fromstring(data))


def test_gdtf_gets_one_type(tmp_path):
    types = files("gdtf")
    (tmp_path / "type.gdtf").write_bytes(types["chiplight@Door_panel.gdtf"])
    modes = pygdtf.FixtureType(tmp_path / "type.gdtf").dmx_modes
    assert {mode.name: mode.dmx_channels_count for mode in modes} == FOOTPRINTS
    for data in types.values():
        root = etree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("description.xml"))
        names = [own.get("Name") for own in root.find(".//Geometries").iterdescendants()]
        assert len(names) == len(set(names))
        assert {own.get("Geometry") for own in root.iter("DMXChannel")} <= set(names)
        attributes = {own.get("Name") for own in root.iter("Attribute")}
        assert {own.get("Attribute") for own in root.iter("ChannelFunction")} == attributes
        schema("gdtf.xsd").assertValid(root)


def test_the_chosen_mode_changes_the_scene_and_not_the_type():
    chosen = one_bus(CHIPS, BLOCK + 'mode = "rgb"', OTHER)
    assert files("gdtf", chosen) == files("gdtf")
    scene = zipfile.ZipFile(io.BytesIO(files("mvr", chosen)["rig.mvr"]))
    root = etree.fromstring(scene.read("GeneralSceneDescription.xml"))
    assert [own.text for own in root.iter("GDTFMode")] == ["rgb", "rgb", "Default"]


def test_two_layouts_under_one_model_get_a_file_each():
    rig = rig_from(one_bus(CHIPS, BLOCK, OTHER + '\nmodel = "door/Panel"'))
    made = export_rig(rig, "qxf", Options())
    assert len({name.casefold() for name in made.files}) == 2
    assert "has other channels" in made.warnings[0]


def test_a_sheet_gives_the_same_fixtures_back():
    sheet = files("csv")["rig-patch.csv"]
    assert b"chiplight count" in sheet
    again = parse_rig('patch_file = "x"\n' + one_bus(CHIPS), Path("nowhere/rig.toml"), sheet)
    assert export_rig(again, "qxw", Options()).files == files("qxw")


def test_a_workspace_may_keep_the_rigs_universe_numbers():
    text = RIG.replace("sacn = 1", "sacn = 5").replace("sacn = 2", "artnet = 1")
    root = etree.fromstring(files("qxw", text, keeps_universe_numbers=True)["rig.qxw"])
    names = [own.get("Name") for own in root.find(".//{*}InputOutputMap")]
    assert names == ["Unused", "b", "Unused", "Unused", "a"]
    assert {own.findtext("{*}Universe") for own in root.iter("{*}Fixture")} == {"4"}
    with pytest.raises(RigError, match="would need 60000 universes"):
        files("qxw", RIG.replace("sacn = 1", "sacn = 60000"), keeps_universe_numbers=True)
