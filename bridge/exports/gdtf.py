"""GDTF 1.2 fixture types, with a beam for each pixel."""

from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import pygdtf

from bridge.exports import Export
from bridge.exports.archive import archive
from bridge.exports.gdtf_channels import (
    BODY,
    FULL,
    DmxChannel,
    channels_of,
    pixel_geometry,
)
from bridge.patch.layouts import (
    MANUFACTURER,
    MODE,
    PIXEL_PITCH_MM,
    Layout,
    distinct_layouts,
)
from bridge.patch.roles import GDTF_DIMMER, GDTF_SHUTTER, LIGHTS, Scope
from bridge.rig.rig import Rig

PITCH = PIXEL_PITCH_MM / 1000
FEATURES = {"Dimmer": "Dimmer", "Color": "RGB", "Beam": "Beam", "Control": "Control"}
ATTRIBUTES = {  # each one's feature group and short name; any other is a control
    GDTF_DIMMER: ("Dimmer", "Dim"),
    GDTF_SHUTTER: ("Beam", "Sh1"),
    **{role.gdtf_attribute: ("Color", role.label) for role in LIGHTS.values() if role.colour},
}
# Consoles tell the files of one fixture type apart by the last of these.
REVISIONS = {
    "2026-12-23T00:00:00": "Dimmers, highlight and standard attributes; pixels as seen lit"
}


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
    fixture.activation_groups = [pygdtf.ActivationGroup("ColorRGB")]
    fixture.revisions = [pygdtf.Revision(text, date) for date, text in REVISIONS.items()]
    channels = channels_of(layout)
    fixture.attributes = [_attribute(name) for name in dict.fromkeys(c.attribute for c in channels)]
    cube = pygdtf.PrimitiveType("Cube")
    fixture.models = [
        pygdtf.Model(BODY, layout.columns * PITCH, layout.rows * PITCH, PITCH / 3, cube),
        pygdtf.Model("Pixel", PITCH * 0.8, PITCH * 0.8, PITCH / 10, cube),
    ]
    rows = layout.rows
    beams = [_beam(at, layout, rows) for at in range(len(layout.pixels))]
    others = dict.fromkeys(each.geometry for each in channels if each.geometry.startswith("Group"))
    children = [*beams, *(pygdtf.Geometry(name) for name in others)]
    fixture.geometries = [pygdtf.Geometry(BODY, model=BODY, geometries=children)]
    relations = [_relation(each.dimmed_by, each) for each in channels if each.dimmed_by]
    written = list(map(_channel, channels))
    fixture.dmx_modes = [
        pygdtf.DmxMode(MODE, geometry=BODY, _dmx_channels=written, relations=relations)
    ]
    root = pygdtf.FixtureTypeWriter(fixture).xml_root
    _mend(root, channels)
    return archive({"description.xml": document(root)})


def _mend(root: ElementTree.Element, channels: Sequence[DmxChannel]) -> None:
    """What pygdtf leaves out, or writes as "None"."""
    for model in root.iter("Model"):
        model.set("File", "")
    for function in root.iter("ChannelFunction"):
        function.attrib.setdefault("Default", "0/1")
    for element, channel in zip(root.iter("DMXChannel"), channels, strict=True):
        element.attrib.setdefault("Offset", "None")
        element.set("Highlight", _value(FULL, channel) if channel.is_highlighted else "None")


def _attribute(name: str) -> Any:
    group, pretty = ATTRIBUTES.get(name, ("Control", name))
    attribute = pygdtf.Attribute(
        name, pretty, feature=pygdtf.NodeLink("FeatureGroups", f"{group}.{FEATURES[group]}")
    )
    if group == "Color":
        attribute.activation_group = pygdtf.NodeLink("ActivationGroups", "ColorRGB")
        attribute.physical_unit = pygdtf.PhysicalUnit("ColorComponent")
    return attribute


def _beam(at: int, layout: Layout, rows: int) -> Any:
    """Light leaves toward -Z. From that side, with +X to the right, +Y is down."""
    row, column = divmod(layout.first_column + at, layout.columns)
    x, y = (column - (layout.columns - 1) / 2) * PITCH, (row - (rows - 1) / 2) * PITCH
    return pygdtf.GeometryBeam(
        name=pixel_geometry(at),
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


def _value(level: int, channel: DmxChannel) -> str:
    return f"{level * 257}/2" if channel.part and channel.part.wide else f"{level}/1"


def _function_name(channel: DmxChannel) -> str:
    part = channel.part
    return part.label if part and part.role.scope is Scope.REGISTER else channel.attribute


def _function_link(channel: DmxChannel) -> Any:
    return pygdtf.NodeLink(None, f"{channel.name}.{channel.attribute}.{_function_name(channel)}")


def _channel(channel: DmxChannel) -> Any:
    part, link = channel.part, pygdtf.NodeLink("Attributes", channel.attribute)
    default = pygdtf.DmxValue(_value(channel.default, channel))
    function = pygdtf.ChannelFunction(_function_name(channel), link, default=default)
    if part and part.role.switches_at:
        function.channel_sets = [
            pygdtf.ChannelSet(
                name,
                pygdtf.DmxValue(f"{level}/1"),
                physical_from=pygdtf.PhysicalValue(light),
                physical_to=pygdtf.PhysicalValue(light),
            )
            for light, (name, level) in enumerate(
                {"Closed": 0, "Open": part.role.switches_at}.items()
            )
        ]
    master = pygdtf.Master("Grand" if channel.follows_grand_master else "None")
    return pygdtf.DmxChannel(
        offset=part and [part.offset + 1 + at for at in range(1 + part.wide)],
        default=None,
        geometry=channel.geometry,
        initial_function=_function_link(channel),
        logical_channels=[pygdtf.LogicalChannel(link, master=master, channel_functions=[function])],
    )


def _relation(master: DmxChannel, follower: DmxChannel) -> Any:
    link = pygdtf.NodeLink(None, master.name)
    return pygdtf.Relation(
        follower.name, link, _function_link(follower), pygdtf.RelationType("Multiply")
    )
