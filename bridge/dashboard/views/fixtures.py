"""The list of fixtures, and one fixture."""

from collections import defaultdict
from collections.abc import Sequence

from bridge.dashboard.status import Json
from bridge.dashboard.views.inspector import channel_use
from bridge.dashboard.views.scene import Scene
from bridge.patch.block import Channel, Fixture, Role
from universes.spec import DARK

SAMPLES = 16


def fixtures(scene: Scene) -> Json:
    def words(each: Fixture) -> str:
        return f"{each.name} {each.universe} {each.block.key}"

    return scene.page(scene.rig.fixtures, words, lambda each: fixture_row(scene, each))


def fixture_row(scene: Scene, fixture: Fixture) -> Json:
    pixels = fixture.pixels
    count = min(len(pixels), SAMPLES)
    samples = [pixels[at * len(pixels) // count] for at in range(count)]
    return _heading(fixture) | {"colours": _colours(scene, samples)}


def fixture(scene: Scene) -> Json:
    chosen = scene.named(scene.rig.fixtures_by_key)
    held = scene.engine.tints.held.get(chosen.block.key)
    frames = defaultdict(
        lambda: DARK, {name: each.output for name, each in scene.universes.items()}
    )
    others = [(at, each) for at, each in enumerate(chosen.channels) if each.role is not Role.OUTPUT]
    return _heading(chosen) | {
        "colours": _colours(scene, chosen.pixels),
        "columns": chosen.columns if chosen.block.table.width else None,
        "first_column": chosen.first_column,
        "others": [{"at": at, "label": chosen.labels[at]} for at, _ in others],
        "has_colour": chosen.block.has_colour,
        "tint": (
            held.tint if held else scene.rig.stencil(chosen.block).tint_in(frames)
        ).model_dump(),
        "is_held": held is not None,
        "inspector": _inspector(scene, chosen),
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


def _colours(scene: Scene, pixels: Sequence[Sequence[Channel]]) -> list[str]:
    return [scene.colour((each.controls[0], each.colour) for each in pixel) for pixel in pixels]


def _inspector(scene: Scene, fixture: Fixture) -> Json | None:
    pixel, other = scene.number("pixel"), scene.number("other")
    if pixel is not None and pixel < len(fixture.pixels):
        title, channels = f"Pixel {pixel + 1}", fixture.pixels[pixel]
    elif other is not None and other < len(fixture.channels):
        title, channels = fixture.labels[other], [fixture.channels[other]]
    else:
        return None
    return {"title": title, "uses": [channel_use(scene, fixture, each) for each in channels]}
