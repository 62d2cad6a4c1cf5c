"""GDTF 1.2 fixture types, with a beam for each pixel."""

from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import pygdtf

from bridge.exports import Export, Options
from bridge.exports.archive import archive
from bridge.exports.gdtf_channels import (
    BODY,
    DmxChannel,
    channels_of,
    pixel_geometry,
)
from bridge.patch import shutter
from bridge.patch.layouts import MANUFACTURER, PIXEL_PITCH_MM, Catalogue, FixtureType, Layout
from bridge.patch.roles import GDTF_DIMMER, GDTF_SHUTTER, GDTF_TEMPERATURE, LIGHTS, SHUTTER, Scope
from bridge.rig.rig import Rig

PITCH = PIXEL_PITCH_MM / 1000
STROBE = "Shutter1Strobe"
FEATURES = {"Dimmer": "Dimmer", "Color": "RGB", "Beam": "Beam", "Control": "Control"}
ATTRIBUTES = {  # each one's feature group and short name; any other is a control
    GDTF_DIMMER: ("Dimmer", "Dim"),
    GDTF_SHUTTER: ("Beam", "Sh1"),
    STROBE: ("Beam", "Strobe1"),
    GDTF_TEMPERATURE: ("Color", "CTC"),
    **{role.gdtf_attribute: ("Color", role.label) for role in LIGHTS.values() if role.colour},
}
# Consoles tell the files of one fixture type apart by the last of these.
REVISIONS = {
    "2026-12-23T00:00:00": "Dimmers, highlight and standard attributes; pixels as seen lit"
}


def export(rig: Rig, options: Options) -> Export:
    return export_types(Catalogue(rig.fixtures))


def export_types(catalogue: Catalogue) -> Export:
    files = {file_name(name): _package(name, kind) for name, kind in catalogue.types.items()}
    return Export(files, catalogue.warnings)


def file_name(model: str) -> str:
    return f"{MANUFACTURER}@{model}.gdtf"


def document(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _package(model: str, kind: FixtureType) -> bytes:
    fixture = pygdtf.FixtureType()
    fixture.name = fixture.short_name = fixture.long_name = model
    fixture.manufacturer = MANUFACTURER
    fixture.description = "LED driver chips behind a chiplight bridge"
    fixture.fixture_type_id = str(kind.uuid).upper()
    fixture.feature_groups = [
        pygdtf.FeatureGroup(group, group, [pygdtf.Feature(name)])
        for group, name in FEATURES.items()
    ]
    fixture.activation_groups = [pygdtf.ActivationGroup("ColorRGB")]
    fixture.revisions = [pygdtf.Revision(text, date) for date, text in REVISIONS.items()]
    fixture.models = []
    fixture.geometries = []
    fixture.dmx_modes = []
    channels: list[DmxChannel] = []
    for name, layout in kind.modes.items():
        channels += _add_mode(fixture, name, layout)
    cube = pygdtf.PrimitiveType("Cube")
    fixture.models.append(pygdtf.Model("Pixel", PITCH * 0.8, PITCH * 0.8, PITCH / 10, cube))
    attributes = [channel.attribute for channel in channels]
    if any(channel.part and channel.part.role is SHUTTER for channel in channels):
        attributes.append(STROBE)
    fixture.attributes = [_attribute(name) for name in dict.fromkeys(attributes)]
    root = pygdtf.FixtureTypeWriter(fixture).xml_root
    _mend(root, channels)
    return archive({"description.xml": document(root)})


def _add_mode(fixture: Any, name: str, layout: Layout) -> list[DmxChannel]:
    """Each mode has a body of its own, as they differ in their pixels."""
    suffix = f" {name}" if fixture.dmx_modes else ""
    channels = channels_of(layout, suffix)
    body = BODY + suffix
    rows = layout.rows
    size = layout.columns * PITCH, rows * PITCH, PITCH / 3
    fixture.models.append(pygdtf.Model(body, *size, pygdtf.PrimitiveType("Cube")))
    beams = {
        pixel_geometry(at) + suffix: at
        for at, pixel in enumerate(layout.pixels)
        if not pixel[0].is_hole
    }
    unlit = dict.fromkeys(
        c.geometry for c in channels if c.geometry not in beams and c.geometry != body
    )
    children = [
        _beam(own, at, layout.first_column, layout.columns, rows) for own, at in beams.items()
    ]
    children += map(pygdtf.Geometry, unlit)
    fixture.geometries.append(pygdtf.Geometry(body, model=body, geometries=children))
    relations = [_relation(own.dimmed_by, own) for own in channels if own.dimmed_by]
    written = list(map(_channel, channels))
    fixture.dmx_modes.append(
        pygdtf.DmxMode(name, geometry=body, _dmx_channels=written, relations=relations)
    )
    return channels


def _mend(root: ElementTree.Element, channels: Sequence[DmxChannel]) -> None:
    """What pygdtf leaves out, or writes as "None"."""
    for model in root.iter("Model"):
        model.set("File", "")
    for function in root.iter("ChannelFunction"):
        function.attrib.setdefault("Default", "0/1")
    for element, channel in zip(root.iter("DMXChannel"), channels, strict=True):
        element.attrib.setdefault("Offset", "None")
        highlight = channel.highlight
        element.set("Highlight", "None" if highlight is None else _value(highlight, channel))


def _attribute(name: str) -> Any:
    group, pretty = ATTRIBUTES.get(name, ("Control", name))
    attribute = pygdtf.Attribute(
        name, pretty, feature=pygdtf.NodeLink("FeatureGroups", f"{group}.{FEATURES[group]}")
    )
    if name == STROBE:
        attribute.main_attribute = pygdtf.NodeLink("Attributes", GDTF_SHUTTER)
        attribute.physical_unit = pygdtf.PhysicalUnit("Frequency")
    elif name == GDTF_TEMPERATURE:
        attribute.physical_unit = pygdtf.PhysicalUnit("Temperature")
    elif group == "Color":
        attribute.activation_group = pygdtf.NodeLink("ActivationGroups", "ColorRGB")
        attribute.physical_unit = pygdtf.PhysicalUnit("ColorComponent")
    return attribute


def _beam(name: str, at: int, first_column: int, columns: int, rows: int) -> Any:
    """Light leaves toward -Z. From that side, with +X to the right, +Y is down."""
    row, column = divmod(first_column + at, columns)
    x, y = (column - (columns - 1) / 2) * PITCH, (row - (rows - 1) / 2) * PITCH
    return pygdtf.GeometryBeam(
        name=name,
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


def _functions(channel: DmxChannel) -> list[Any]:
    link = pygdtf.NodeLink("Attributes", channel.attribute)
    default = pygdtf.DmxValue(_value(channel.default, channel))
    function = pygdtf.ChannelFunction(_function_name(channel), link, default=default)
    role = channel.part and channel.part.role
    if role and role.switches_at:
        function.channel_sets = [_steady("Closed", 0, 0), _steady("Open", role.switches_at, 1)]
    if role and role.kelvins:
        function.physical_from, function.physical_to = map(pygdtf.PhysicalValue, role.kelvins)
    if role is not SHUTTER:
        return [function]
    function.channel_sets = [_steady("Open", 0, 1)]
    function.physical_from = function.physical_to = pygdtf.PhysicalValue(1)
    first = pygdtf.DmxValue(f"{shutter.FIRST_FLASHING}/1")
    link = pygdtf.NodeLink("Attributes", STROBE)
    flashing = pygdtf.ChannelFunction(STROBE, link, dmx_from=first, default=first)
    flashing.physical_from = pygdtf.PhysicalValue(shutter.SLOWEST_HZ)
    flashing.physical_to = pygdtf.PhysicalValue(shutter.FASTEST_HZ)
    return [function, flashing]


def _steady(name: str, level: int, light: int) -> Any:
    value = pygdtf.PhysicalValue(light)
    return pygdtf.ChannelSet(
        name, pygdtf.DmxValue(f"{level}/1"), physical_from=value, physical_to=value
    )


def _channel(channel: DmxChannel) -> Any:
    part, link = channel.part, pygdtf.NodeLink("Attributes", channel.attribute)
    functions = _functions(channel)
    master = pygdtf.Master("Grand" if channel.follows_grand_master else "None")
    return pygdtf.DmxChannel(
        offset=part and [offset + 1 for offset in part.offsets],
        default=None,
        geometry=channel.geometry,
        initial_function=_function_link(channel),
        logical_channels=[pygdtf.LogicalChannel(link, master=master, channel_functions=functions)],
    )


def _relation(master: DmxChannel, follower: DmxChannel) -> Any:
    link = pygdtf.NodeLink(None, master.name)
    return pygdtf.Relation(
        follower.name, link, _function_link(follower), pygdtf.RelationType("Multiply")
    )
