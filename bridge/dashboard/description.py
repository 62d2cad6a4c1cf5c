"""The rig as JSON: what changes only with a reload or over RDM."""

from bridge import version
from bridge.dashboard.status import dumps
from bridge.dashboard.views.types import ModeRow
from bridge.exports import FORMATS
from bridge.features.looks.section import LOOKS
from bridge.features.osc_control.listing import all_addresses
from bridge.features.overrides.patterns import PATTERNS
from bridge.features.shows.section import SHOWS
from bridge.features.zones.section import ZONES, zone_of
from bridge.patch.block import Block, Fixture
from bridge.rig.rig import Rig
from bridge.schema import Json
from bridge.wording import bus_summary, inputs_of
from drivers.spec import DriverSpec


def describe(rig: Rig, revision: int, control: str) -> bytes:
    fields = {
        "version": version(),
        "revision": revision,
        "name": rig.path.name,
        "control": control,
        "patterns": PATTERNS,
        "looks": list(LOOKS.of(rig)),
        "shows": list(SHOWS.of(rig)),
        "zones": list(ZONES.of(rig)),
        "formats": FORMATS,
        "warnings": rig.warnings,
        "universes": [
            {
                "name": universe.name,
                "inputs": inputs_of(universe),
                "merge": "ltp" if universe.latest_wins else "htp",
            }
            for universe in rig.network.universes
        ],
    }
    # Fresh ones, as the rig's own would keep every channel, for the garbage collector to walk.
    fixtures = (_fixture(rig, fixture) for block in rig.blocks for fixture in block.fixtures())
    return dumps(
        fields,
        {"buses": map(_bus, rig.buses.values()), "fixtures": fixtures, "osc": all_addresses(rig)},
    )


def _bus(spec: DriverSpec) -> Json:
    return {
        "name": spec.name,
        "summary": bus_summary(spec.bus),
        "highest_rate": round(spec.capacity.rate, 1),
        "chips": [
            {
                "name": chip.name,
                "type": chip.type_name,
                "address": chip.address,
                "is_pixel": chip.is_pixel,
                "pins": chip.pins,
                "colours": chip.colours,
                "first_output": first,
            }
            for chip, first in zip(spec.bank.chips, spec.bank.first_output, strict=True)
        ],
    }


def modes_of(block: Block) -> list[ModeRow]:
    return [
        {"name": name, "footprint": mode.footprint, "fits": block.in_mode(name).fits}
        for name, mode in block.modes.items()
        if name
    ]


def _fixture(rig: Rig, fixture: Fixture) -> Json:
    block = fixture.block
    return {
        "id": fixture.key,
        "name": fixture.name,
        "universe": fixture.universe,
        "channel": fixture.address,
        "footprint": fixture.footprint,
        "set_by_rdm": bool(block.moved_from or block.label),
        "zone": zone_of(rig, block) or None,
        "mode": block.mode_name or None,
        "modes": modes_of(block),
        "columns": fixture.columns,
        "first_column": fixture.first_column,
        "channels": [
            {
                "channel": channel.slot + 1,
                "bits": 16 if channel.wide else 8,
                "label": label,
                "colour": channel.colour,
                "pixel": channel.pixel if channel.pixel >= 0 else None,
                "targets": [control.name for control in channel.controls],
            }
            for channel, label in zip(fixture.channels, fixture.labels, strict=True)
        ],
    }
