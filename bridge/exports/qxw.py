"""A QLC+ workspace with every fixture patched, its outputs aimed at the bridge, and a look."""

import colorsys
import math
from collections.abc import Iterator
from itertools import count, groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from bridge.exports import Export, qxf
from bridge.exports.qlcplus_xml import add, add_texts, new_document, serialised
from bridge.mistakes import quoted
from bridge.patch.block import Fixture
from bridge.patch.layouts import MANUFACTURER, MODE, Layout
from bridge.rig.rig import Rig
from universes.net.interfaces import is_loopback
from universes.protocols.artnet.node import ArtnetSettings
from universes.protocols.osc.protocol import OscSettings
from universes.protocols.sacn.protocol import SacnSettings
from universes.spec import InputsSpec, UniverseSpec

ARTNET_PORT = ArtnetSettings().port  # the only one that QLC+ sends to
MOST_OSC_UNIVERSES = 256
LOOPBACK = "127.0.0.1"
LOOK_LEVEL = 160


class Route(NamedTuple):
    plugin: str
    number: int | str


def export(rig: Rig, host: str) -> Export:
    result = qxf.export(rig, host)
    root = new_document("Workspace", CurrentWindow="VirtualConsole")
    engine = add(root, "Engine", Autostart=0)
    ids = _add_universes(add(engine, "InputOutputMap"), rig.network, host, result.warnings)
    fixtures = list(_without_overlaps(rig.fixtures, ids, result.warnings))
    layouts = [Layout.of(fixture) for fixture in fixtures]
    for number, (fixture, layout) in enumerate(zip(fixtures, layouts, strict=True)):
        element = add(engine, "Fixture")
        add_texts(element, Manufacturer=MANUFACTURER, Model=layout.model, Mode=MODE, ID=number)
        add_texts(element, Name=fixture.name, Universe=ids[fixture.universe])
        add_texts(element, Address=fixture.address - 1, Channels=fixture.footprint)
    for number, (_, parts) in enumerate(groupby(enumerate(fixtures), lambda each: each[1].block)):
        _add_group(engine, number, dict(parts))
    scene = add(engine, "Function", ID=0, Type="Scene", Name="First look")
    add(scene, "Speed", FadeIn=0, FadeOut=0, Duration=0)
    for number, layout in enumerate(layouts):
        add(scene, "FixtureVal", ",".join(map(str, _look(layout))), ID=number)
    _add_button(root)
    result.files[f"{rig.path.stem}.qxw"] = serialised(root)
    return result


def _route(universe: UniverseSpec, network: InputsSpec) -> Route:
    sacn, artnet, osc = map(universe.number, ("sacn", "artnet", "osc"))
    if sacn is not None:
        return Route("E1.31", sacn)
    if artnet is not None and network.settings(ArtnetSettings).port == ARTNET_PORT:
        return Route("ArtNet", artnet)
    if osc is not None and osc < MOST_OSC_UNIVERSES:
        return Route("OSC", osc)
    return Route("", universe.name)


def _add_universes(
    parent: Element, network: InputsSpec, host: str, warnings: list[str]
) -> dict[str, int]:
    """Return each universe's ID. QLC+ puts that in its OSC addresses, so there it is no choice."""
    routes = {each.name: _route(each, network) for each in network.universes}
    ids = {route: int(route.number) for route in routes.values() if route.plugin == "OSC"}
    taken = set(ids.values())
    free = (number for number in count() if number not in taken)
    ids |= {route: next(free) for route in dict.fromkeys(routes.values()) if route not in ids}
    names = {ids[route]: name for name, route in reversed(routes.items())}
    for number in range(max(names, default=0) + 1):
        element = add(parent, "Universe", Name=names.get(number, "Unused"), ID=number)
        if number not in names:
            continue
        plugin, where = routes[names[number]]
        parameters: dict[str, dict[str, object]] = {
            "E1.31": {
                "multicast": 0,
                "ucastIP": host,
                "ucastPort": network.settings(SacnSettings).port,
                "universe": where,
            },
            "ArtNet": {"outputIP": host, "outputUni": where},
            "OSC": {"outputIP": host, "outputPort": network.settings(OscSettings).port + number},
        }
        if plugin:
            output = add(element, "Output", None, Plugin=plugin, **_line_toward(host))
            add(output, "PluginParameters", None, **parameters[plugin])
        else:
            warnings.append(
                f"universe {where} needs its output chosen in QLC+, under Inputs/Outputs"
            )
    return {name: ids[route] for name, route in routes.items()}


def _line_toward(host: str) -> dict[str, object]:
    """QLC+ sends from one of its machine's addresses, which it numbers in the order of their text.

    Unless that is loopback, this picks the neighbour of loopback on the bridge's side.
    """
    if is_loopback(host):
        return {"UID": LOOPBACK, "Line": 0}
    return {"UID": "", "Line": int(host > LOOPBACK)}


def _without_overlaps(
    fixtures: list[Fixture], ids: dict[str, int], warnings: list[str]
) -> Iterator[Fixture]:
    """QLC+ gives a channel to one fixture. The larger keeps it, and the other follows that one."""
    owners: dict[tuple[int, int], Fixture] = {}
    left_out = set()
    for fixture in sorted(fixtures, key=lambda each: -each.footprint):
        slots = [(ids[fixture.universe], fixture.address + at) for at in range(fixture.footprint)]
        if owner := next((owners[slot] for slot in slots if slot in owners), None):
            cause = f"it shares channels with {quoted(owner.name)}, which QLC+ does not allow"
            warnings.append(f"{quoted(fixture.name)} is left out of the workspace: {cause}")
            left_out.add(fixture)
        else:
            owners |= dict.fromkeys(slots, fixture)
    return (fixture for fixture in fixtures if fixture not in left_out)


def _add_group(engine: Element, number: int, parts: dict[int, Fixture]) -> None:
    """What an RGB matrix plays on: a whole block, from its fixtures by their IDs."""
    heads = [
        (pixel[0].pixel, fixture_id, head)
        for fixture_id, fixture in parts.items()
        for head, pixel in enumerate(fixture.pixels)
    ]
    if heads:
        block, count = next(iter(parts.values())).block, heads[-1][0] + 1
        width, group = block.table.width or count, add(engine, "FixtureGroup", ID=number)
        add(group, "Name", block.name)
        add(group, "Size", X=width, Y=math.ceil(count / width))
        for pixel, fixture_id, head in heads:
            add(group, "Head", head, X=pixel % width, Y=pixel // width, Fixture=fixture_id)


def _look(layout: Layout) -> Iterator[int]:
    """Offsets and levels by turns: a pale rainbow, so that every output gives some light."""
    pixels = len(layout.pixels)
    for part in layout.parts:
        level = part.role.default
        if part.role.gives_light:
            hue = max(part.pixel, 0) / (pixels or 1)
            shares = dict(zip("RGB", colorsys.hsv_to_rgb(hue, 0.7, 1), strict=True))
            level = round(LOOK_LEVEL * shares.get(part.role.colour, 0.7))
        for offset in range(part.offset, part.offset + 1 + part.wide):
            yield from (offset, level)


def _add_button(root: Element) -> None:
    frame = add(add(root, "VirtualConsole"), "Frame", Caption="")
    button = add(frame, "Button", Caption="First look", ID=0, Icon="")
    add(button, "WindowState", Visible="True", X=20, Y=20, Width=140, Height=80)
    add(button, "Function", ID=0)
    add(button, "Action", "Toggle")
