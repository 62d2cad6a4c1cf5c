"""QLC+ fixture definitions."""

from xml.etree.ElementTree import Element

from bridge.exports import Export, Options
from bridge.exports.qlcplus_xml import add, add_texts, new_document, serialised
from bridge.patch import shutter
from bridge.patch.layouts import (
    MANUFACTURER,
    PIXEL_PITCH_MM,
    Catalogue,
    FixtureType,
    Layout,
    LayoutChannel,
)
from bridge.patch.roles import SHUTTER, Role
from bridge.rig.rig import Rig


def export(rig: Rig, options: Options) -> Export:
    return export_types(Catalogue(rig.fixtures))


def export_types(catalogue: Catalogue) -> Export:
    # QLC+ looks beside a workspace for a definition under just this name.
    files = {
        f"{MANUFACTURER}-{name.replace(' ', '-')}.qxf": _definition(name, kind)
        for name, kind in catalogue.types.items()
    }
    return Export(files, catalogue.warnings)


def _definition(model: str, kind: FixtureType) -> bytes:
    root, modes = new_document("FixtureDefinition"), kind.modes
    finest = max(modes.values(), key=lambda layout: len(layout.pixels))
    add_texts(root, Manufacturer=MANUFACTURER, Model=model, Type=_category(finest))
    defined: dict[str, Role] = {}
    channels = {
        mode: [name for part in layout.parts for name in _define(root, part, mode, defined)]
        for mode, layout in modes.items()
    }
    for name, layout in modes.items():
        mode = add(root, "Mode", Name=name)
        if (layout.columns, layout.rows) != (finest.columns, finest.rows):
            _add_physical(add(mode, "Physical"), layout)
        for number, channel in enumerate(channels[name]):
            add(mode, "Channel", channel, Number=number)
        _add_heads(mode, layout)
    _add_physical(add(root, "Physical"), finest)
    return serialised(root)


def _category(layout: Layout) -> str:
    pixels = layout.pixels
    if pixels and len(pixels[0]) > 1:
        return "LED Bar (Pixels)" if len(pixels) > 1 else "Color Changer"
    return "Dimmer" if any(part.role.gives_light for part in layout.parts) else "Other"


def _define(root: Element, part: LayoutChannel, mode: str, defined: dict[str, Role]) -> list[str]:
    """Return the name of each of its slots. Modes share the channels that are alike."""
    is_unlike = defined.get(part.label, part.role) != part.role
    label = f"{part.label} ({mode})" if is_unlike else part.label
    names = [label, f"{label} fine"] if part.wide else [label]
    for byte, name in enumerate(names):
        if name not in defined:
            defined[name] = part.role
            _add_channel(root, name, part.role, byte)
    return names


def _add_channel(root: Element, name: str, role: Role, byte: int) -> None:
    default = {"Default": role.default} if role.default else {}
    if role.qlcplus_preset:
        preset = f"{role.qlcplus_preset}Fine" if byte else role.qlcplus_preset
        add(root, "Channel", Name=name, **default, Preset=preset)
        return
    # An intensity channel would fall to 0, and so to dark, in any scene that leaves it out.
    channel = add(root, "Channel", Name=name, **default)
    add(channel, "Group", role.qlcplus_group, Byte=byte)
    if role is SHUTTER:
        first = shutter.FIRST_FLASHING
        slowest = shutter.SLOWEST_HZ
        fastest = shutter.FASTEST_HZ
        add(channel, "Capability", "Open", Min=0, Max=first - 1, Preset="ShutterOpen")
        rates = {"Preset": "StrobeFreqRange", "Res1": slowest, "Res2": fastest}
        add(
            channel, "Capability", f"Strobe, {slowest} to {fastest} Hz", Min=first, Max=255, **rates
        )
    else:
        text = "{} K to {} K".format(*role.kelvins) if role.kelvins else name
        add(channel, "Capability", text, Min=0, Max=255)


def _add_heads(mode: Element, layout: Layout) -> None:
    pixels = layout.pixels
    if len(pixels) < 2:  # QLC+ allows no single head
        return
    for pixel in pixels:
        head = add(mode, "Head")
        for part in pixel:
            for offset in part.offsets:
                add(head, "Channel", offset)


def _add_physical(physical: Element, layout: Layout) -> None:
    width, height = layout.columns * PIXEL_PITCH_MM, layout.rows * PIXEL_PITCH_MM
    add(physical, "Bulb", Type="LED", Lumens=0, ColourTemperature=0)
    add(physical, "Dimensions", Weight=0.1, Width=width, Height=height, Depth=PIXEL_PITCH_MM)
    add(physical, "Lens", Name="Other", DegreesMin=120, DegreesMax=120)
    add(physical, "Focus", Type="Fixed", PanMax=0, TiltMax=0)
    add(physical, "Layout", Width=layout.columns, Height=layout.rows)
