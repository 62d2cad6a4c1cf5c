"""An MVR scene that carries the GDTF fixtures with their addresses."""

import uuid
from itertools import groupby

import pymvr

from bridge import version
from bridge.exports import Export, Options, gdtf
from bridge.exports.archive import archive
from bridge.patch.layouts import (
    MANUFACTURER,
    NAMESPACE,
    PIXEL_PITCH_MM,
    Catalogue,
    Layout,
    mode_label,
)
from bridge.rig.console_numbers import console_numbers
from bridge.rig.rig import Rig

UPRIGHT = "{1,0,0}{0,0,-1}{0,1,0}"  # a fixture's axes, so that it shines at the audience, toward -Y
LOWEST_MM = 1000


def export(rig: Rig, options: Options) -> Export:
    catalogue = Catalogue(rig.fixtures)
    types = gdtf.export_types(catalogue)
    numbers = console_numbers(rig.network.universes, "the MVR", types.warnings)
    fixtures = []
    for number, (fixture, (x, z)) in enumerate(
        zip(rig.fixtures, _centres(rig), strict=True), start=1
    ):
        address = pymvr.Address(0, numbers[fixture.universe], fixture.address)
        fixtures.append(
            pymvr.Fixture(
                name=fixture.name,
                uuid=_identifier(rig, fixture.key),
                gdtf_spec=gdtf.file_name(catalogue.name_of[fixture]),
                gdtf_mode=mode_label(fixture.block.mode_name),
                fixture_id=str(number),
                fixture_id_numeric=number,
                unit_number=number,
                addresses=pymvr.Addresses([address]),
                matrix=pymvr.Matrix(f"{UPRIGHT}{{{x},0,{z}}}"),
            )
        )
    children = pymvr.ChildList(fixtures=fixtures)
    layer = pymvr.Layer("chiplight", _identifier(rig, ""), child_list=children)
    writer = pymvr.GeneralSceneDescriptionWriter()
    writer.xml_root.attrib |= {"provider": MANUFACTURER, "providerVersion": version()}
    writer.serialize_scene(pymvr.Scene(pymvr.Layers([layer]), pymvr.AUXData()))
    scene = {"GeneralSceneDescription.xml": gdtf.document(writer.xml_root)}
    package = archive(scene | types.files)
    return Export({f"{rig.path.stem}.mvr": package}, types.warnings)


def _centres(rig: Rig) -> list[tuple[int, int]]:
    """Each fixture's X and Z in millimetres: blocks from the top down, and their parts joined."""
    half = PIXEL_PITCH_MM // 2
    top = 0
    centres = []
    for _, group in groupby(rig.fixtures, lambda fixture: fixture.block):
        parts = list(group)
        shape = parts[0].block.mode.shape
        pixels, width = shape.pixels or 1, shape.columns
        for part in parts:
            row, column = divmod(part.pixel_numbers.start if part.pixel_numbers else 0, width)
            left = column - part.first_column
            centres.append((2 * left + part.columns - width, top - 2 * row - Layout.of(part).rows))
        top -= 2 * (pixels // width + 1)
    return [(x * half, LOWEST_MM + (z - top) * half) for x, z in centres]


def _identifier(rig: Rig, key: str) -> str:
    """The rig's name is in it, as the scenes of several boards may go into one show."""
    return str(uuid.uuid5(NAMESPACE, f"{rig.path.stem!a}/{key}")).upper()
