"""A channel with its fader and the outputs that it feeds, whichever end was chosen."""

from bridge.dashboard.views.snapshot import Snapshot
from bridge.patch.block import Fixture
from bridge.patch.controls import Control
from bridge.patch.mode import Channel
from bridge.rig.rig import Rig
from bridge.schema import Json
from bridge.wording import source_name

MOST_TARGETS = 12


def fader(snapshot: Snapshot, name: str, slot: int, wide: bool = False) -> Json:
    universe = snapshot.named(snapshot.universes, name)
    merged = universe.stage.merged
    winner = int(merged.winners[slot])
    return {
        "universe": name,
        "channel": slot + 1,
        "bits": 16 if wide else 8,
        "level": int.from_bytes(universe.output[slot : slot + 1 + wide]),
        "held": any(slot + at in universe.faders for at in range(1 + wide)),
        "source": source_name(merged.sources[winner]) if winner >= 0 else None,
    }


def channel_use(snapshot: Snapshot, fixture: Fixture, channel: Channel) -> Json:
    return {
        "label": fixture.labels[fixture.channels.index(channel)],
        "fixture": fixture.name,
        "fader": fader(snapshot, channel.universe, channel.slot, channel.wide),
        "targets": [target(snapshot, each) for each in channel.controls[:MOST_TARGETS]],
        "more": max(len(channel.controls) - MOST_TARGETS, 0),
    }


def target(snapshot: Snapshot, control: Control) -> Json:
    bus, _ = snapshot.rig.control_index.locate(control)
    light = None if control.register else round(100 * snapshot.light(control), 1)
    return {"name": control.name, "bus": bus, "light": light}


def uses_of(rig: Rig, universe: str, slot: int) -> list[tuple[Fixture, Channel]]:
    return [
        (fixture, channel)
        for fixture in rig.fixtures_in.get(universe, ())
        for channel in fixture.channels
        if channel.slot <= slot <= channel.slot + channel.wide
    ]
