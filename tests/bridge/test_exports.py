import io
import zipfile
from pathlib import Path

import pygdtf
import pymvr
import pytest
from lxml import etree

from bridge.rig.load import parse_rig
from tests.support.offline import one_bus, rig_from
from tests.support.schemas import schema
from tests.support.variants import variants

AWKWARD = "../<Bühne> & \"Söhne\" / 'α'"  # noqa: RUF001
RIG = one_bus(
    'type = "thl3502"\ncount = 30',
    f"name = '''{AWKWARD} '''\n" + 'to = ["leds[0].brightness", "leds[0]"]\nbits = 16\nwidth = 4',
    'name = "Left"\nchannel = 101\nto = "leds[1]"',
    'name = "Right"\nuniverse = "b"\nchannel = 489\nto = "leds[2]"\norder = "GRB"',
    'channel = 201\nto = "leds[3].out[0-1]"\nmaster = true',
    'channel = 211\nto = ["leds[4].brightness", "leds[5].brightness", "leds.enable"]',
    'channel = 221\nto = "leds[6].out[0-9]"\norder = "RGBWA"',
).replace("sacn = 2", "artnet = 6")


@pytest.fixture
def export(cli):
    def run(format_, rig=RIG, folder="out"):
        Path("rig.toml").write_text(rig)
        result = cli("export", "rig.toml", "--format", format_, "--output", folder)
        assert result.exit_code == 0, result.output
        assert sorted(map(Path, result.stdout.splitlines())) == sorted(Path(folder).iterdir())
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}

    return run


def test_definitions_are_valid_qxf(export):
    for data in export("qxf").values():
        schema("qlcplus-fixture.xsd").assertValid(etree.fromstring(data))


def test_fixtures_are_valid_gdtf(export):
    for data in export("gdtf").values():
        description = zipfile.ZipFile(io.BytesIO(data)).read("description.xml")
        schema("gdtf.xsd").assertValid(etree.fromstring(description))


@pytest.mark.parametrize("format_", ["qxf", "gdtf"])
def test_each_distinct_layout_is_one_file_that_other_blocks_do_not_change(export, format_):
    files = export(format_)
    assert len(files) == 5
    more = export(format_, RIG + '[[patch]]\nuniverse = "b"\nto = "leds[9-10]"', "more")
    assert files.items() < more.items()


@pytest.mark.parametrize("format_", ["qxw", "mvr", "csv"])
def test_one_rig_always_gives_the_same_bytes(export, format_):
    assert export(format_) == export(format_, folder="again")


def test_a_definition_has_colours_fine_channels_heads_and_a_default_that_gives_light(export):
    (data,) = (data for name, data in export("qxf").items() if "RGB-4x2-16bit-49ch" in name)
    root = etree.fromstring(data)
    brightness, *colours = root.findall("{*}Channel")
    assert (brightness.get("Name"), brightness.get("Default")) == ("Brightness", "255")
    presets = [each.get("Preset") for each in colours[:3]]
    assert presets == ["IntensityRed", "IntensityRedFine", "IntensityGreen"]
    heads = [[int(each.text) for each in head] for head in root.findall("{*}Mode/{*}Head")]
    assert heads == [list(range(1 + 6 * at, 7 + 6 * at)) for at in range(8)]
    assert dict(root.find("{*}Physical/{*}Layout").attrib) == {"Width": "4", "Height": "2"}


def test_a_workspace_patches_every_fixture_and_keeps_a_name_as_text(export):
    root = etree.fromstring(export("qxw")["rig.qxw"])
    fields = ("Name", "Universe", "Address", "Channels")
    fixtures = [
        [each.findtext(f"{{*}}{key}") for key in fields] for each in root.iter("{*}Fixture")
    ]
    assert fixtures[:3] == [
        [AWKWARD, "0", "0", "49"],
        ["Left", "0", "100", "24"],
        ["Right", "1", "488", "24"],
    ]
    sacn, artnet = root.iter("{*}PluginParameters")
    assert (sacn.get("universe"), artnet.get("outputUni")) == ("1", "6")


def test_gdtf_reads_back_with_a_geometry_for_each_pixel(export):
    (name,) = (name for name in export("gdtf") if "RGB 4x2" in name)
    fixture = pygdtf.FixtureType(f"out/{name}")
    (mode,), (body,) = fixture.dmx_modes, fixture.geometries
    assert (mode.dmx_channels_count, len(body.geometries)) == (49, 8)
    channels = [
        (c.offset, c.geometry, str(c.attribute), c.default.value) for c in mode.dmx_channels
    ]
    assert channels[0] == ([1], "Body", "Control1", 255)
    assert channels[4] == ([8, 9], "Pixel 2", "ColorAdd_R", 0xFFFF)


def test_mvr_reads_back_with_its_addresses_and_carries_its_fixtures(export):
    export("mvr")
    with pymvr.GeneralSceneDescription("out/rig.mvr") as scene:
        fixtures = scene.scene.layers[0].child_list.fixtures
    found = [(f.name, a.universe, a.address) for f in fixtures for a in f.addresses.addresses]
    assert found[:3] == [(AWKWARD, 1, 1), ("Left", 1, 101), ("Right", 7, 489)]
    assert {each.gdtf_spec for each in fixtures} < set(zipfile.ZipFile("out/rig.mvr").namelist())
    assert len({each.uuid for each in fixtures}) == 6


def test_a_block_over_two_universes_is_a_fixture_in_each(export):
    rig = one_bus('type = "thl3502"\ncount = 30', 'name = "W"\nuniverse = ["a", "b"]\nto = "leds"')
    root = etree.fromstring(export("qxw", rig)["rig.qxw"])
    parts = [(f.findtext("{*}Name"), f.findtext("{*}Channels")) for f in root.iter("{*}Fixture")]
    assert parts == [("W part 1", "510"), ("W part 2", "210")]


def test_the_shipped_show_is_what_the_export_gives_today(cli):
    configs = Path(__file__).parents[2] / "configs"
    cli("export", configs / "mixed.toml", "--format", "qxw", "--output", "out")
    made, shipped = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (Path("out"), configs / "qlcplus")
    )
    assert made == shipped


def test_a_matrix_over_two_universes_keeps_its_shape(export):
    rig = one_bus('type = "thl3502"\ncount = 32', 'universe = ["a", "b"]\nto = "leds"\nwidth = 16')
    (group,) = etree.fromstring(export("qxw", rig)["rig.qxw"]).iter("{*}FixtureGroup")
    assert dict(group.find("{*}Size").attrib) == {"X": "16", "Y": "16"}
    first = group.findall("{*}Head")[170]
    assert (dict(first.attrib), first.text) == ({"X": "10", "Y": "10", "Fixture": "1"}, "0")


def test_groups_that_give_light_are_intensity_channels_and_are_in_the_look(export):
    rig = one_bus('type = "lv52511"', 'to = ["leds.group1", "leds.group4", "leds.current_r"]')
    (_, definition), (_, workspace) = sorted(export("qxw", rig).items())
    presets = [each.get("Preset") for each in etree.fromstring(definition).findall("{*}Channel")]
    assert presets == ["IntensityRed", "IntensityDimmer", None]
    assert etree.fromstring(workspace).findtext(".//{*}FixtureVal") == "0,160,1,112,2,255"


def test_a_workspace_that_was_worked_on_is_kept(cli, export):
    export("qxw")
    Path("out/rig.qxw").write_text("a whole show")
    cli("export", "rig.toml", "--format", "qxw", "--output", "out")
    assert Path("out/rig.qxw.old-1").read_text() == "a whole show"


@pytest.mark.parametrize("chips", list(variants()))
def test_every_chip_exports_in_the_consoles_order_and_its_sheet_reads_back(export, chips):
    rig = one_bus(chips, 'to = "leds"')
    for format_ in "qxw", "gdtf", "mvr":
        assert export(format_, rig, format_)
    (definition,) = export("qxf", rig, "qxf").values()
    presets = [each.get("Preset") for each in etree.fromstring(definition).findall("{*}Channel")]
    colours = ["Red", "Green", "Blue", "White"][: 4 if "sk6812" in chips else 3]
    assert presets == [f"Intensity{each}" for each in colours] * (len(presets) // len(colours))
    export("csv", rig, "csv")
    from_sheet = parse_rig('patch_file = "csv/rig-patch.csv"\n' + one_bus(chips), Path("rig.toml"))
    assert slots(from_sheet) == slots(rig_from(rig))


def slots(rig):
    return {control.name: channel.slot for control, channel in rig.channel_of.items()}


def test_one_pixel_is_no_single_head(export):
    (data,) = export("qxf", one_bus('type = "thl3502"', 'to = "leds"\nrepeat = "all"')).values()
    assert etree.fromstring(data).findall(".//{*}Head") == []


def test_an_exported_sheet_beside_the_tables_that_it_came_from_is_explained(cli, export):
    export("csv")
    Path("rig.toml").write_text('patch_file = "out/rig-patch.csv"\n' + RIG)
    assert "A sheet adds to the rig's [[patch]] tables" in cli("check", "rig.toml").stderr
