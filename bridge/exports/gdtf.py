"""GDTF 1.2 fixture types, with a beam for each pixel."""

import re
from typing import Any
from xml.etree import ElementTree

import pygdtf

from bridge.exports import Export
from bridge.exports.archive import archive
from bridge.exports.layouts import (
    MANUFACTURER,
    MODE,
    PIXEL_PITCH_MM,
    Layout,
    Part,
    distinct_layouts,
)
from bridge.patch.block import Role
from bridge.patch.pixels import COLOURS
from bridge.rig.rig import Rig

BODY = "Body"
PITCH = PIXEL_PITCH_MM / 1000
FEATURES = {"Dimmer": "Dimmer", "Color": "RGB", "Control": "Control"}
# GDTF's own names for the additive colours. Its amber is "red-yellow".
COLOUR_ATTRIBUTES = {colour: f"ColorAdd_{colour}" for colour in "RGBW"} | {"A": "ColorAdd_RY"}


def export(rig: Rig, host: str) -> Export:
    return Export({file_name(each): _package(each) for each in distinct_layouts(rig.fixtures)})


def file_name(layout: Layout) -> str:
    return f"{MANUFACTURER}@{layout.model}.gdtf"


def document(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _package(layout: Layout) -> bytes:
    fixture = pygdtf.FixtureType()
    fixture.name = fixture.short_name = fixture.long_name = layout.model
    fixture.manufacturer = MANUFACTURER
    fixture.description = "LED driver chips behind a chiplight bridge"
    fixture.fixture_type_id = str(layout.uuid).upper()
    fixture.feature_groups = [
        pygdtf.FeatureGroup(group, group, [pygdtf.Feature(name)])
        for group, name in FEATURES.items()
    ]
    attributes = [_attribute(part) for part in layout.parts]
    fixture.attributes = list({each.name: each for each in attributes}.values())
    cube = pygdtf.PrimitiveType("Cube")
    fixture.models = [
        pygdtf.Model(BODY, layout.columns * PITCH, layout.rows * PITCH, PITCH / 3, cube),
        pygdtf.Model("Pixel", PITCH * 0.8, PITCH * 0.8, PITCH / 10, cube),
    ]
    rows = layout.rows
    beams = [_beam(at, layout, rows) for at in range(len(layout.pixels))]
    fixture.geometries = [pygdtf.Geometry(BODY, model=BODY, geometries=beams)]
    channels = [_channel(p, each.name) for p, each in zip(layout.parts, attributes, strict=True)]
    fixture.dmx_modes = [pygdtf.DmxMode(MODE, geometry=BODY, _dmx_channels=channels)]
    root = pygdtf.FixtureTypeWriter(fixture).xml_root
    for function in root.iter("ChannelFunction"):
        function.attrib.setdefault("Default", "0/1")  # pygdtf omits it, and the schema requires it
    return archive({"description.xml": document(root)})


def _attribute(part: Part) -> Any:
    repeated = part.label.endswith(")")  # the body can have each attribute only once
    if part.colour:
        name, pretty, group = COLOUR_ATTRIBUTES[part.colour], COLOURS[part.colour], "Color"
        if part.role is Role.REGISTER and repeated:
            name = re.sub(r"\W", "", part.label)
    elif part.role is Role.REGISTER:
        name, pretty = re.sub(r"\W", "", part.label.title()), part.label
        group = "Dimmer" if part.gives_light else "Control"
    else:
        name, pretty, group = "Dimmer", "Dim", "Dimmer"
    feature = pygdtf.NodeLink("FeatureGroups", f"{group}.{FEATURES[group]}")
    return pygdtf.Attribute(name, pretty, feature=feature)


def _beam(at: int, layout: Layout, rows: int) -> Any:
    row, column = divmod(layout.first_column + at, layout.columns)
    x, y = (column - (layout.columns - 1) / 2) * PITCH, ((rows - 1) / 2 - row) * PITCH
    return pygdtf.GeometryBeam(
        name=f"Pixel {at + 1}",
        model="Pixel",
        position=pygdtf.Matrix(
            f"{{1,0,0,{x:.4f}}}{{0,1,0,{y:.4f}}}{{0,0,1,{-PITCH / 5}}}{{0,0,0,1}}"
        ),
        lamp_type=pygdtf.LampType("LED"),
        power_consumption=0.3,
        luminous_flux=10,
        beam_angle=120,
        field_angle=120,
        beam_radius=PITCH * 0.4,
        beam_type=pygdtf.BeamType("Glow"),
    )


def _channel(part: Part, attribute: str) -> Any:
    geometry = f"Pixel {part.pixel + 1}" if part.role is Role.OUTPUT else BODY
    link = pygdtf.NodeLink("Attributes", attribute)
    default = pygdtf.DmxValue(f"{part.default * 257}/2" if part.wide else f"{part.default}/1")
    function = pygdtf.ChannelFunction(attribute, link, default=default)
    return pygdtf.DmxChannel(
        offset=[part.offset + 1 + at for at in range(1 + part.wide)],
        default=None,
        geometry=geometry,
        initial_function=pygdtf.NodeLink(None, f"{geometry}_{attribute}.{attribute}.{attribute}"),
        logical_channels=[pygdtf.LogicalChannel(link, channel_functions=[function])],
    )
