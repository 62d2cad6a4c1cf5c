"""The list of fixtures, and one fixture."""

from collections import defaultdict

from bridge.dashboard.description import modes_of
from bridge.dashboard.views.inspector import channel_use
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.wall import trims_around
from bridge.patch.block import Fixture
from bridge.patch.roles import Scope
from bridge.schema import Json
from universes.spec import DARK

SAMPLES = 16
MOST_SHOWN = 4096


def fixtures(snapshot: Snapshot) -> Json:
    def words(each: Fixture) -> str:
        return f"{each.name} {each.universe} {each.block.key}"

    return snapshot.page(snapshot.rig.fixtures, words, lambda each: fixture_row(snapshot, each))


def fixture_row(snapshot: Snapshot, fixture: Fixture) -> Json:
    pixels = fixture.pixel_numbers
    count = min(len(pixels), SAMPLES)
    samples = [pixels[at * len(pixels) // count] for at in range(count)]
    return _heading(fixture) | {
        "colours": snapshot.colours(fixture.block.mode.shape.outputs[samples, 0])
    }


def fixture(snapshot: Snapshot) -> Json:
    chosen = snapshot.named(snapshot.rig.fixtures_by_key)
    shape = chosen.block.mode.shape
    is_whole = shape.width and shape.pixels <= MOST_SHOWN  # a wall is seen whole from each part
    shown = range(shape.pixels) if is_whole else chosen.pixel_numbers
    stencil = snapshot.rig.stencil(chosen.block)
    held = snapshot.engine.tints.held.get(chosen.block.key)
    frames = defaultdict(
        lambda: DARK, {name: each.output for name, each in snapshot.universes.items()}
    )
    others = [
        at for at, channel in enumerate(chosen.channels) if channel.role.scope is not Scope.PIXEL
    ]
    return _heading(chosen) | {
        "colours": snapshot.colours(shape.outputs[shown.start : shown.stop, 0]),
        "columns": shape.width,
        "first_column": shown.start % (shape.width or 1),
        "others": [{"at": at, "label": chosen.labels[at]} for at in others],
        "has_colour": chosen.block.has_colour,
        "has_white": stencil.has_white,
        "kelvins": stencil.kelvins,
        "mode": chosen.block.mode_name,
        "modes": modes_of(chosen.block),
        "tint": (held.tint if held else stencil.tint_in(frames)).model_dump(),
        "is_held": held is not None,
        "inspector": _inspector(snapshot, chosen, shown),
    }


def _heading(fixture: Fixture) -> Json:
    return {
        "id": fixture.key,
        "name": fixture.name,
        "universe": fixture.universe,
        "first": fixture.address,
        "last": fixture.address + fixture.footprint - 1,
        "set_by_rdm": bool(fixture.block.moved_from or fixture.block.label),
    }


def _inspector(snapshot: Snapshot, fixture: Fixture, shown: range) -> Json | None:
    at, other = snapshot.number("pixel"), snapshot.number("other")
    if at is not None and at < len(shown):
        parts = (part for part in fixture.block.fixtures() if shown[at] in part.pixel_numbers)
        uses = [
            channel_use(snapshot, part, channel)
            for part in (snapshot.rig.fixtures_by_key[part.key] for part in parts)
            for channel in part.channels
            if channel.pixel == shown[at]
        ]
        trims = trims_around(snapshot.rig, fixture.block, shown[at])
        return {"title": f"Pixel {at + 1}", "uses": uses, "trims": trims}
    if other is not None and other < len(fixture.channels):
        use = channel_use(snapshot, fixture, fixture.channels[other])
        return {"title": fixture.labels[other], "uses": [use]}
    return None
