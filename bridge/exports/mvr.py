"""An MVR scene that carries the GDTF fixtures with their addresses."""

import uuid
from collections.abc import Sequence
from itertools import count

import pymvr

from bridge.exports import Export, gdtf
from bridge.exports.archive import archive
from bridge.exports.layouts import MODE, NAMESPACE, PIXEL_PITCH_MM, Layout
from bridge.rig.rig import Rig
from universes.spec import UniverseSpec


def export(rig: Rig, host: str) -> Export:
    warnings: list[str] = []
    numbers = _universe_numbers(rig.network.universes, warnings)
    fixtures, y = [], 0
    for number, fixture in enumerate(rig.fixtures, start=1):
        layout = Layout.of(fixture)
        address = pymvr.Address(0, numbers[fixture.universe], fixture.address)
        half_height = (layout.rows + 1) * PIXEL_PITCH_MM // 2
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
                matrix=pymvr.Matrix(f"{{1,0,0}}{{0,1,0}}{{0,0,1}}{{0,{y - half_height},0}}"),
            )
        )
        y -= 2 * half_height
    children = pymvr.ChildList(fixtures=fixtures)
    layer = pymvr.Layer("chiplight", _identifier(rig, ""), child_list=children)
    writer = pymvr.GeneralSceneDescriptionWriter()
    writer.serialize_scene(pymvr.Scene(pymvr.Layers([layer]), pymvr.AUXData()))
    scene = {"GeneralSceneDescription.xml": gdtf.document(writer.xml_root)}
    package = archive(scene | gdtf.export(rig, host).files)
    return Export({f"{rig.path.stem}.mvr": package}, warnings)


def _identifier(rig: Rig, key: str) -> str:
    """The rig's name is in it, as the scenes of several boards may go into one show."""
    return str(uuid.uuid5(NAMESPACE, f"{rig.path.stem!a}/{key}")).upper()


def _universe_numbers(universes: Sequence[UniverseSpec], warnings: list[str]) -> dict[str, int]:
    """MVR counts from 1, as sACN and OLA do. Art-Net and OSC count from 0."""
    numbers: dict[str, int] = {}
    owners: dict[int, str] = {}
    for protocol, shift in ("sacn", 0), ("artnet", 1), ("ola", 0), ("osc", 1):
        for universe in universes:
            own = getattr(universe, protocol)
            wanted = 0 if own is None or universe.name in numbers else own + shift
            if wanted and owners.setdefault(wanted, protocol) == protocol:
                numbers[universe.name] = wanted
    free = (number for number in count(1) if number not in owners)
    for universe in universes:
        if universe.name not in numbers:
            numbers[universe.name] = number = next(free)
            warnings.append(f"universe {universe.name} is number {number} in the MVR")
    return numbers
