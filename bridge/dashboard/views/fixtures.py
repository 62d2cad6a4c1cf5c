"""The list of fixtures, and one fixture. A matrix is one fixture here, across all its universes."""

from collections import defaultdict

from bridge.dashboard.description import modes_of
from bridge.dashboard.views.inspector import channel_use, of_channels, of_outputs
from bridge.dashboard.views.reasons import reason_for
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.trims import trims_around
from bridge.dashboard.views.types import FixtureCard, FixtureView, Inspector
from bridge.features.faders import dimmers
from bridge.features.faders.service import PageFaders
from bridge.features.osc_control.listing import addresses_of
from bridge.features.zones.section import zone_of
from bridge.patch.block import Fixture, span_of
from bridge.patch.roles import Scope
from bridge.rig.rig import Rig
from bridge.schema import Json
from universes.spec import DARK

SAMPLES = 16


def listed_fixtures(rig: Rig) -> list[Fixture]:
    return [fixture for fixture in rig.fixtures if not (fixture.part and _is_matrix(fixture))]


def fixtures(snapshot: Snapshot) -> Json:
    def words(fixture: Fixture) -> str:
        universes = " ".join(part.universe for part in _parts(fixture))
        return f"{_name(fixture)} {span_of(_parts(fixture))} {universes} {fixture.block.key}"

    return snapshot.page(listed_fixtures(snapshot.rig), words, lambda own: card(snapshot, own))


def card(snapshot: Snapshot, fixture: Fixture) -> FixtureCard:
    pixels = _pixels(fixture)
    count = min(len(pixels), SAMPLES)
    samples = [pixels[at * len(pixels) // count] for at in range(count)]
    return {
        "id": fixture.key,
        "name": _name(fixture),
        "place": span_of(_parts(fixture)),
        "colours": snapshot.colours(fixture.block.mode.shape.outputs[samples, 0]),
    }


def fixture(snapshot: Snapshot) -> FixtureView:
    chosen = snapshot.named(snapshot.rig.fixtures_by_key)
    chosen = snapshot.rig.fixtures_by_key[chosen.block.key] if _is_matrix(chosen) else chosen
    block = chosen.block
    pixels = _pixels(chosen)
    shape = chosen.block.mode.shape
    stencil, universes = snapshot.rig.stencil(block), snapshot.universes
    own = {part.universe: snapshot.named(universes, part.universe) for part in block.mode.parts}
    frames = defaultdict(lambda: DARK, {name: universe.output for name, universe in own.items()})
    tint = snapshot.engine.service(PageFaders).tints.intact(block, own) or stencil.tint_in(
        frames
    ).model_copy(update={"dimmer": round(dimmers.reading(block, own), 1)})
    channels = enumerate(chosen.channels)
    return {
        "id": chosen.key,
        "name": _name(chosen),
        "universe": chosen.universe,
        "place": span_of(_parts(chosen)),
        "zone": zone_of(snapshot.rig, block) or None,
        "set_by_rdm": bool(block.moved_from or block.label),
        "reason": reason_for(snapshot, shape.outputs_of(pixels) if pixels else chosen.outputs()),
        "colours": snapshot.colours(shape.outputs[pixels.start : pixels.stop, 0]),
        "columns": shape.width,
        "others": [
            (at, chosen.labels[at]) for at, own in channels if own.role.scope is not Scope.PIXEL
        ],
        "has_colour": block.has_colour,
        "has_white": stencil.has_white,
        "kelvins": list(stencil.kelvins) if stencil.kelvins else None,
        "mode": block.mode_name,
        "modes": modes_of(block),
        "tint": {"colour": tint.colour, "dimmer": tint.dimmer, "temperature": tint.temperature},
        "is_held": any(
            0 <= slot + 1 - part.address < part.footprint
            for part in block.fixtures()
            for slot in own[part.universe].faders
        ),
        "osc": list(addresses_of(snapshot.rig, block, with_shared=True)),
        "inspector": _inspector(snapshot, chosen, pixels),
    }


def _is_matrix(fixture: Fixture) -> bool:
    return fixture.block.mode.shape.width is not None


def _parts(fixture: Fixture) -> list[Fixture]:
    return fixture.block.fixtures() if _is_matrix(fixture) else [fixture]


def _name(fixture: Fixture) -> str:
    return fixture.block.name if _is_matrix(fixture) else fixture.name


def _pixels(fixture: Fixture) -> range:
    return range(fixture.block.mode.shape.pixels) if _is_matrix(fixture) else fixture.pixel_numbers


def _inspector(snapshot: Snapshot, fixture: Fixture, pixels: range) -> Inspector | None:
    at = snapshot.number("pixel")
    other = snapshot.number("other")
    rig = snapshot.rig
    if at is not None and at < len(pixels):
        block = fixture.block
        pixel = pixels[at]
        shape = fixture.block.mode.shape
        parts = (part for part in block.fixtures() if pixel in part.pixel_numbers)
        uses = [
            channel_use(snapshot, part, channel)
            for part in (rig.fixtures_by_key[part.key] for part in parts)
            for channel in part.channels
            if channel.pixel == pixel
        ]
        row, column = divmod(at, shape.columns)
        title = f"Row {row + 1}, column {column + 1}" if shape.width else f"Pixel {at + 1}"
        outputs = shape.outputs_of(range(pixel, pixel + 1))
        return of_outputs(snapshot, title, outputs, uses, trims_around(rig, block, pixel))
    if other is not None and other < len(fixture.channels):
        use = channel_use(snapshot, fixture, fixture.channels[other])
        return of_channels(fixture.labels[other], [use])
    return None
