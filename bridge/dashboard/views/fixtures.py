"""The list of fixtures, and one fixture."""

from collections import defaultdict
from collections.abc import Sequence

from bridge.dashboard.description import modes_of
from bridge.dashboard.views.inspector import channel_use
from bridge.dashboard.views.snapshot import Snapshot
from bridge.patch.block import Fixture
from bridge.patch.roles import Scope
from bridge.schema import Json
from universes.spec import DARK

SAMPLES = 16


def fixtures(snapshot: Snapshot) -> Json:
    def words(each: Fixture) -> str:
        return f"{each.name} {each.universe} {each.block.key}"

    return snapshot.page(snapshot.rig.fixtures, words, lambda each: fixture_row(snapshot, each))


def fixture_row(snapshot: Snapshot, fixture: Fixture) -> Json:
    pixels = fixture.pixel_numbers
    count = min(len(pixels), SAMPLES)
    samples = [pixels[at * len(pixels) // count] for at in range(count)]
    return _heading(fixture) | {"colours": _colours(snapshot, fixture, samples)}


def fixture(snapshot: Snapshot) -> Json:
    chosen = snapshot.named(snapshot.rig.fixtures_by_key)
    stencil = snapshot.rig.stencil(chosen.block)
    held = snapshot.engine.tints.held.get(chosen.block.key)
    frames = defaultdict(
        lambda: DARK, {name: each.output for name, each in snapshot.universes.items()}
    )
    others = [
        at for at, channel in enumerate(chosen.channels) if channel.role.scope is not Scope.PIXEL
    ]
    return _heading(chosen) | {
        "colours": _colours(snapshot, chosen, chosen.pixel_numbers),
        "columns": chosen.columns if chosen.block.mode.shape.width else None,
        "first_column": chosen.first_column,
        "others": [{"at": at, "label": chosen.labels[at]} for at in others],
        "has_colour": chosen.block.has_colour,
        "has_white": stencil.has_white,
        "kelvins": stencil.kelvins,
        "mode": chosen.block.mode_name,
        "modes": modes_of(chosen.block),
        "tint": (held.tint if held else stencil.tint_in(frames)).model_dump(),
        "is_held": held is not None,
        "inspector": _inspector(snapshot, chosen),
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


def _colours(snapshot: Snapshot, fixture: Fixture, pixels: Sequence[int]) -> list[str | None]:
    """None for a hole."""
    return [snapshot.colour(leds) if leds else None for leds in map(fixture.leds, pixels)]


def _inspector(snapshot: Snapshot, fixture: Fixture) -> Json | None:
    pixel, other = snapshot.number("pixel"), snapshot.number("other")
    if pixel is not None and pixel < len(fixture.pixels):
        title, channels = f"Pixel {pixel + 1}", fixture.pixels[pixel]
    elif other is not None and other < len(fixture.channels):
        title, channels = fixture.labels[other], [fixture.channels[other]]
    else:
        return None
    return {"title": title, "uses": [channel_use(snapshot, fixture, each) for each in channels]}
