"""GDTF and MVR files, played and looked at as a console and a visualiser would."""

import io
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from pygdtf.utils.attribute_definitions_data import ANNEX_ATTRIBUTE_DEFINITIONS

from bridge.exports import Options, export_rig
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.variants import variants

THL = 'type = "thl3502"\ncount = 40'
LETTER_F = ["#####", "#....", "####.", "#....", "#...."]


def unzipped(data, name="description.xml"):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read(name))


def only_type(text):
    (data,) = export_rig(rig_from(text), "gdtf", Options()).files.values()
    return unzipped(data)


def share(value):
    level, size = map(int, value.split("/"))
    return level / (256**size - 1)


class Console:
    def __init__(self, root):
        self.channels = {
            f"{each.get('Geometry')}_{each[0].get('Attribute')}": each
            for each in root.iter("DMXChannel")
        }
        assert len(self.channels) == len(root.findall(".//DMXChannel"))
        self.masters = {}
        for relation in root.iter("Relation"):
            follower, attribute, function = relation.get("Follower").split(".")
            logical = self.channels[follower][0]
            assert (logical.get("Attribute"), logical[0].get("Name")) == (attribute, function)
            assert relation.get("Type") == "Multiply"
            self.masters[follower] = relation.get("Master")

    def frame(self, highlight=False, grand_master=1):
        """Only a virtual master is multiplied in. A real one is the fixture's own work."""

        def value(name):
            channel = self.channels[name]
            is_lit = highlight and channel.get("Highlight") != "None"
            own = share(channel.get("Highlight") if is_lit else channel[0][0].get("Default"))
            own *= grand_master if channel[0].get("Master") == "Grand" else 1
            master = self.masters.get(name)
            is_virtual = master and self.channels[master].get("Offset") == "None"
            return own * value(master) if is_virtual else own

        frame = bytearray(512)
        for name, channel in self.channels.items():
            offsets = re.findall(r"\d+", channel.get("Offset"))
            levels = round(value(name) * (256 ** len(offsets) - 1)).to_bytes(len(offsets))
            for offset, level in zip(offsets, levels, strict=True):
                frame[int(offset) - 1] = level
        return frame


@pytest.mark.parametrize("chips", list(variants()))
@pytest.mark.parametrize(
    "keys", ["", "master = true\nbits = 16", 'master = true\norder = "single"']
)
def test_at_rest_it_is_dark_highlight_lights_it_and_the_grand_master_acts_once(chips, keys):
    (chip, *_) = rig_from(one_bus(chips)).groups["leds"]
    targets = [
        "leds[0]",
        *(f"leds[0].{each.name}" for each in chip.registers if each.dims or each.on_from > 1),
    ]
    text = one_bus(chips, f"to = {targets}\n{keys}")
    console, panel, lights = Console(only_type(text)), Panel(text), []
    for state in {}, {"highlight": True}, {"highlight": True, "grand_master": 0.5}:
        panel.show(console.frame(**state))
        lights.append(panel.light()[: len(chip.pins)])
    assert lights == [pytest.approx([each] * len(chip.pins), abs=0.03) for each in (0, 1, 0.5)]


def test_a_master_dims_single_outputs_in_a_visualiser_too():
    console = Console(only_type(one_bus(THL, 'to = "leds.out[0-1]"\nmaster = true')))
    assert console.masters == {"Pixel 1_Dimmer": "Body_Dimmer", "Pixel 2_Dimmer": "Body_Dimmer"}


@pytest.mark.parametrize("chips", list(variants()))
@pytest.mark.parametrize("outputs", [[], ["leds[0]"]])
def test_every_register_has_a_standard_attribute_and_no_model_a_file(chips, outputs):
    first = rig_from(one_bus(chips)).groups["leds"][0]
    targets = [*outputs, *(f"leds[0].{each.name}" for each in first.registers)] or ["leds[0]"]
    root = only_type(one_bus(chips, f"to = {targets}"))
    standard = re.findall(r"'_?[nN]ame': '([^']+)'", repr(ANNEX_ATTRIBUTE_DEFINITIONS))
    used = {
        re.sub(r"\d+", "(n)", each[0].get("Attribute")) for each in Console(root).channels.values()
    }
    assert used <= set(standard)
    assert {each.get("File") for each in root.iter("Model")} == {""}
    assert root.find(".//Revision").get("Date")


def matrix(text):
    return np.array(
        [[float(each) for each in row.split(",")] for row in re.findall(r"{(.*?)}", text)]
    )


def beams_in(data):
    """By universe and first channel: where each is, in millimetres, and which way it shines."""
    scene, beams = unzipped(data, "GeneralSceneDescription.xml"), {}
    assert scene.get("provider") == "chiplight"
    for fixture in scene.iter("Fixture"):
        *axes, origin = matrix(fixture.findtext("Matrix"))
        root = unzipped(zipfile.ZipFile(io.BytesIO(data)).read(fixture.findtext("GDTFSpec")))
        start = int(fixture.findtext(".//Address")) - 1
        for channel in root.iterfind(".//DMXChannel"):
            if channel[0].get("Attribute") == "ColorAdd_R":
                place = matrix(
                    root.find(f".//Beam[@Name='{channel.get('Geometry')}']").get("Position")
                )
                where = origin + 1000 * place[:3, 3] @ axes, -place[:3, 2] @ axes
                beams[divmod(start + int(channel.get("Offset")) - 1, 512)] = where
    return beams


def seen_from_the_front(text):
    """The pixels' places in the console's order, in pitches to the right and down."""
    rig = rig_from(text)
    beams = beams_in(next(iter(export_rig(rig, "mvr", Options()).files.values())))
    assert {tuple(way) for _, way in beams.values()} == {(0, -1, 0)}
    places = np.array([place for _, (place, _) in sorted(beams.items(), key=lambda each: each[0])])
    assert places[:, 2].min() > 0
    right, down = np.cross((0, 1, 0), (0, 0, 1)), (0, 0, -1)  # for one who looks toward +Y
    grid = np.stack([places @ right, places @ down], axis=1)
    return [tuple(each) for each in np.round((grid - grid.min(axis=0)) / 30, 3).tolist()]


def test_a_letter_f_across_two_universes_reads_the_right_way_round():
    block = 'universe = ["a", "b"]\nchannel = 475\nto = "leds.out[0-74]"\nwidth = 5'
    places = seen_from_the_front(one_bus(THL, block))
    shown = dict(zip(places, "".join(LETTER_F), strict=True))
    assert ["".join(shown[x, y] for x in range(5)) for y in range(5)] == LETTER_F


def test_a_strip_across_two_universes_is_one_line_and_the_next_block_is_below_it():
    blocks = (
        'universe = ["a", "b"]\nto = "leds[0-29]"',
        'universe = "b"\nchannel = 400\nto = "leds[30]"',
    )
    places = seen_from_the_front(one_bus(THL, *blocks))
    assert places[:240] == [(x, 0) for x in range(240)]
    assert {y for _, y in places[240:]} == {2}
