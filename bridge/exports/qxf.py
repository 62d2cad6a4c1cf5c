"""QLC+ fixture definitions."""

from xml.etree.ElementTree import Element

from bridge.exports import Export
from bridge.exports.qlcplus_xml import add, add_texts, new_document, serialised
from bridge.patch.layouts import (
    MANUFACTURER,
    MODE,
    PIXEL_PITCH_MM,
    Layout,
    LayoutChannel,
    distinct_layouts,
)
from bridge.rig.rig import Rig


def export(rig: Rig, host: str) -> Export:
    # QLC+ looks beside a workspace for a definition under just this name.
    return Export(
        {
            f"{MANUFACTURER}-{layout.model.replace(' ', '-')}.qxf": _definition(layout)
            for layout in distinct_layouts(rig.fixtures)
        }
    )


def _definition(layout: Layout) -> bytes:
    root, pixels = new_document("FixtureDefinition"), layout.pixels
    kind = "Dimmer" if any(part.role.gives_light for part in layout.parts) else "Other"
    if pixels and len(pixels[0]) > 1:
        kind = "LED Bar (Pixels)" if len(pixels) > 1 else "Color Changer"
    add_texts(root, Manufacturer=MANUFACTURER, Model=layout.model, Type=kind)
    names = [name for part in layout.parts for name in _add_channels(root, part)]
    mode = add(root, "Mode", Name=MODE)
    for number, name in enumerate(names):
        add(mode, "Channel", name, Number=number)
    for pixel in pixels if len(pixels) > 1 else ():  # QLC+ allows no single head
        head = add(mode, "Head")
        for part in pixel:
            for offset in range(part.offset, part.offset + 1 + part.wide):
                add(head, "Channel", offset)
    _add_physical(add(root, "Physical"), layout)
    return serialised(root)


def _add_channels(root: Element, part: LayoutChannel) -> list[str]:
    role = part.role
    default = {"Default": role.default} if role.default else {}
    if not role.qlcplus_preset:
        # An intensity channel would fall to 0, and so to dark, in any scene that leaves it out.
        channel = add(root, "Channel", Name=part.label, **default)
        add(channel, "Group", "Maintenance", Byte=0)
        add(channel, "Capability", part.label, Min=0, Max=255)
        return [part.label]
    presets = {part.label: role.qlcplus_preset}
    if part.wide:
        presets[f"{part.label} fine"] = f"{role.qlcplus_preset}Fine"
    for name, preset in presets.items():
        add(root, "Channel", Name=name, **default, Preset=preset)
    return list(presets)


def _add_physical(physical: Element, layout: Layout) -> None:
    width, height = layout.columns * PIXEL_PITCH_MM, layout.rows * PIXEL_PITCH_MM
    add(physical, "Bulb", Type="LED", Lumens=0, ColourTemperature=0)
    add(physical, "Dimensions", Weight=0.1, Width=width, Height=height, Depth=PIXEL_PITCH_MM)
    add(physical, "Lens", Name="Other", DegreesMin=120, DegreesMax=120)
    add(physical, "Focus", Type="Fixed", PanMax=0, TiltMax=0)
    add(physical, "Layout", Width=layout.columns, Height=layout.rows)
