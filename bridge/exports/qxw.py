"""A QLC+ workspace with every fixture patched, its outputs aimed at the bridge, and a look."""

import colorsys
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from bridge.exports import Export, Options, qxf
from bridge.exports.qlcplus_xml import add, add_texts, new_document, serialised
from bridge.exports.qxw_universes import add_universes
from bridge.mistakes import quoted
from bridge.patch.block import Block, Fixture
from bridge.patch.layouts import MANUFACTURER, Catalogue, Layout, mode_label
from bridge.patch.roles import MASTER
from bridge.rig.rig import Rig

LOOK_LEVEL = 160


Levels = dict[int, int]  # by a fixture's offsets


class Head(NamedTuple):
    x: int
    y: int
    fixture: int  # its ID
    number: int  # within that fixture


class FixtureGroup(NamedTuple):
    """What an RGB matrix plays on."""

    name: str
    width: int
    height: int
    heads: list[Head]


def export(rig: Rig, options: Options) -> Export:
    catalogue = Catalogue(rig.fixtures)
    result = qxf.export_types(catalogue)
    root = new_document("Workspace", CurrentWindow="VirtualConsole")
    engine = add(root, "Engine", Autostart=0)
    ids = add_universes(add(engine, "InputOutputMap"), rig, options, result.warnings)
    fixtures = list(_without_overlaps(rig.fixtures, ids, result.warnings))
    layouts = [Layout.of(fixture) for fixture in fixtures]
    for number, (fixture, layout) in enumerate(zip(fixtures, layouts, strict=True)):
        element, model = add(engine, "Fixture"), catalogue.name_of[fixture]
        mode = mode_label(fixture.block.mode_name)
        add_texts(element, Manufacturer=MANUFACTURER, Model=model, Mode=mode, ID=number)
        add_texts(element, Name=fixture.name, Universe=ids[fixture.universe])
        add_texts(element, Address=fixture.address - 1, Channels=fixture.footprint)
        # As an intensity it would fall to 0 under a matrix, and take the Grand Master twice.
        masters = [slot for part in layout.parts if part.role is MASTER for slot in part.offsets]
        if masters:
            add(element, "ForcedLTP", ",".join(map(str, masters)))
    for number, group in enumerate(_groups(fixtures)):
        _add_group(engine, number, group)
    scenes = {"First look": list(map(_look, layouts)), "Resting levels": list(map(_rests, layouts))}
    frame = add(add(root, "VirtualConsole"), "Frame", Caption="")
    for number, (name, levels) in enumerate(scenes.items()):
        if number == 0 or any(levels):
            _add_scene(engine, number, name, levels)
            _add_button(frame, number, name)
    result.files[f"{rig.path.stem}.qxw"] = serialised(root)
    return result


def _without_overlaps(
    fixtures: list[Fixture], ids: dict[str, int], warnings: list[str]
) -> Iterator[Fixture]:
    """QLC+ gives a channel to one fixture. The larger keeps it, and the other follows that one."""
    owners: dict[tuple[int, int], Fixture] = {}
    left_out = set()
    for fixture in sorted(fixtures, key=lambda fixture: -fixture.footprint):
        slots = [(ids[fixture.universe], fixture.address + at) for at in range(fixture.footprint)]
        if owner := next((owners[slot] for slot in slots if slot in owners), None):
            cause = f"it shares channels with {quoted(owner.name)}, which QLC+ does not allow"
            warnings.append(f"{quoted(fixture.name)} is left out of the workspace: {cause}")
            left_out.add(fixture)
        else:
            owners |= dict.fromkeys(slots, fixture)
    return (fixture for fixture in fixtures if fixture not in left_out)


def _groups(fixtures: list[Fixture]) -> Iterator[FixtureGroup]:
    """One for each block, and then one for all the copies of an entry, side by side."""
    by_block: dict[Block, list[Head]] = {}
    for number, fixture in enumerate(fixtures):
        shape = fixture.block.mode.shape
        width = shape.columns
        by_block.setdefault(fixture.block, []).extend(
            Head(pixel % width, pixel // width, number, head)
            for head, pixel in enumerate(fixture.pixel_numbers)
            if not shape.is_hole(pixel) and not (head == 0 and fixture.starts_within_a_pixel)
        )
    groups = {
        block: FixtureGroup(block.name, *_size(block), heads) for block, heads in by_block.items()
    }
    yield from groups.values()
    for entry, copies in groupby(groups, attrgetter("entry")):
        width = height = 0
        heads: list[Head] = []
        for group in map(groups.__getitem__, copies):
            heads += [head._replace(x=head.x + width) for head in group.heads]
            width, height = width + group.width, max(height, group.height)
        if (entry.table.count or 0) > 1:
            yield FixtureGroup(entry.name, width, height, heads)


def _size(block: Block) -> tuple[int, int]:
    shape = block.mode.shape
    return (shape.width, shape.pixels // shape.width) if shape.width else (shape.pixels, 1)


def _add_group(engine: Element, number: int, group: FixtureGroup) -> None:
    if group.heads:
        element = add(engine, "FixtureGroup", ID=number)
        add(element, "Name", group.name)
        add(element, "Size", X=group.width, Y=group.height)
        for head in group.heads:
            add(element, "Head", head.number, X=head.x, Y=head.y, Fixture=head.fixture)


def _look(layout: Layout) -> Levels:
    """A pale rainbow, so that every output gives some light."""
    pixels, levels = len(layout.pixels), dict[int, int]()
    for part in layout.parts:
        level = part.role.default
        if part.role.gives_light:
            hue = max(part.pixel, 0) / (pixels or 1)
            shares = dict(zip("RGB", colorsys.hsv_to_rgb(hue, 0.7, 1), strict=True))
            level = round(LOOK_LEVEL * shares.get(part.role.colour, 0.7))
        levels |= dict.fromkeys(part.offsets, level)
    return levels


def _rests(layout: Layout) -> Levels:
    """Of the channels that rest above 0, which a reset of Simple Desk leaves at 0."""
    resting = (part for part in layout.parts if part.role.default and not part.role.gives_light)
    return {slot: part.role.default for part in resting for slot in part.offsets}


def _add_scene(engine: Element, number: int, name: str, fixtures: list[Levels]) -> None:
    scene = add(engine, "Function", ID=number, Type="Scene", Name=name)
    add(scene, "Speed", FadeIn=0, FadeOut=0, Duration=0)
    for fixture, levels in enumerate(fixtures):
        if levels:
            text = ",".join(f"{offset},{level}" for offset, level in levels.items())
            add(scene, "FixtureVal", text, ID=fixture)


def _add_button(frame: Element, scene: int, name: str) -> None:
    button = add(frame, "Button", Caption=name, ID=scene, Icon="")
    add(button, "WindowState", Visible="True", X=20 + 160 * scene, Y=20, Width=140, Height=80)
    add(button, "Function", ID=scene)
    add(button, "Action", "Toggle")
