"""An MVR scene that carries the GDTF fixtures with their addresses."""

import uuid
from collections.abc import Sequence
from itertools import count, groupby

import pymvr

from bridge import version
from bridge.exports import Export, gdtf
from bridge.exports.archive import archive
from bridge.patch.layouts import MANUFACTURER, MODE, NAMESPACE, PIXEL_PITCH_MM, Layout
from bridge.rig.rig import Rig
from universes.protocols.registry import PROTOCOLS
from universes.spec import UniverseSpec

UPRIGHT = "{1,0,0}{0,0,-1}{0,1,0}"  # a fixture's axes, so that it shines at the audience, toward -Y
LOWEST_MM = 1000


def export(rig: Rig, host: str) -> Export:
    warnings: list[str] = []
    numbers = _universe_numbers(rig.network.universes, warnings)
    fixtures = []
    for number, (fixture, (x, z)) in enumerate(
        zip(rig.fixtures, _centres(rig), strict=True), start=1
    ):
        layout = Layout.of(fixture)
        address = pymvr.Address(0, numbers[fixture.universe], fixture.address)
        fixtures.append(
            pymvr.Fixture(
                name=fixture.name,
                uuid=_identifier(rig, fixture.key),
                gdtf_spec=gdtf.file_name(layout),
                gdtf_mode=MODE,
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
    package = archive(scene | gdtf.export(rig, host).files)
    return Export({f"{rig.path.stem}.mvr": package}, warnings)


def _centres(rig: Rig) -> list[tuple[int, int]]:
    """Each fixture's X and Z in millimetres: blocks from the top down, and their parts joined."""
    half, top, centres = PIXEL_PITCH_MM // 2, 0, []
    for _, group in groupby(rig.fixtures, lambda each: each.block):
        parts = list(group)
        pixels = sum(len(each.pixels) for each in parts) or 1
        width = parts[0].block.table.width or pixels
        for part in parts:
            row, column = divmod(part.pixels[0][0].pixel if part.pixels else 0, width)
            left = column - part.first_column
            centres.append((2 * left + part.columns - width, top - 2 * row - Layout.of(part).rows))
        top -= 2 * (pixels // width + 1)
    return [(x * half, LOWEST_MM + (z - top) * half) for x, z in centres]


def _identifier(rig: Rig, key: str) -> str:
    """The rig's name is in it, as the scenes of several boards may go into one show."""
    return str(uuid.uuid5(NAMESPACE, f"{rig.path.stem!a}/{key}")).upper()


def _universe_numbers(universes: Sequence[UniverseSpec], warnings: list[str]) -> dict[str, int]:
    """MVR counts from 1, where some protocols count from 0."""
    numbers: dict[str, int] = {}
    owners: dict[int, str] = {}
    for protocol in "sacn", "artnet", "ola", "osc":
        shift = 1 - PROTOCOLS[protocol].first
        for universe in universes:
            own = universe.number(protocol)
            wanted = 0 if own is None or universe.name in numbers else own + shift
            if wanted and owners.setdefault(wanted, protocol) == protocol:
                numbers[universe.name] = wanted
    free = (number for number in count(1) if number not in owners)
    for universe in universes:
        if universe.name not in numbers:
            numbers[universe.name] = number = next(free)
            warnings.append(f"universe {universe.name} is number {number} in the MVR")
    return numbers
