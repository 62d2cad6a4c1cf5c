"""A channel with its fader and the outputs that it feeds, whichever end was chosen."""

from collections.abc import Sequence

from bridge.dashboard.views.origins import origin_of
from bridge.dashboard.views.reasons import reason_for
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import Fader, Inspector, TargetRow, TrimChoice, Use
from bridge.dashboard.views.uses import channels_over
from bridge.patch.block import Fixture
from bridge.patch.controls import Control, Numbers
from bridge.patch.mode import Channel
from bridge.wording import as_sentence

MOST_TARGETS = 12
MOST_TRACED = 24  # outputs


def of_outputs(
    snapshot: Snapshot,
    title: str,
    outputs: Numbers,
    uses: list[Use],
    trims: Sequence[TrimChoice] = (),
) -> Inspector:
    """With the reason for their light, and the further channels that act on them."""
    above = [
        channel_use(snapshot, *own) for own in channels_over(snapshot.rig, outputs[:MOST_TRACED])
    ]
    reason = reason_for(snapshot, snapshot.rig.controls.outputs_under(outputs))
    return {"title": title, "reason": reason, "uses": uses + above, "trims": list(trims)}


def of_channels(title: str, uses: list[Use]) -> Inspector:
    return {"title": title, "reason": None, "uses": uses, "trims": []}


def fader(snapshot: Snapshot, name: str, slot: int, wide: bool = False) -> Fader:
    universe = snapshot.named(snapshot.universes, name)
    origin = origin_of(snapshot, universe, slot)
    return {
        "universe": name,
        "channel": slot + 1,
        "bits": 16 if wide else 8,
        "level": int.from_bytes(universe.output[slot : slot + 1 + wide]),
        "held": any(slot + at in universe.faders for at in range(1 + wide)),
        "origin": as_sentence(origin),
    }


def channel_use(snapshot: Snapshot, fixture: Fixture, channel: Channel) -> Use:
    return {
        "label": fixture.labels[fixture.channels.index(channel)],
        "fixture": fixture.name,
        "fixture_id": fixture.key,
        "fader": fader(snapshot, channel.universe, channel.slot, channel.wide),
        "targets": [target(snapshot, control) for control in channel.controls[:MOST_TARGETS]],
        "more": max(len(channel.controls) - MOST_TARGETS, 0),
    }


def bare_use(label: str, fader: Fader | None = None, targets: Sequence[TargetRow] = ()) -> Use:
    """Of a channel or an output that is in no fixture."""
    return Use(label=label, fixture=None, fixture_id=None, fader=fader, targets=[*targets], more=0)


def target(snapshot: Snapshot, control: Control) -> TargetRow:
    bus, _ = snapshot.rig.control_index.locate(control)
    light = None if control.register else round(100 * snapshot.light(control), 1)
    return {"name": control.name, "bus": bus, "light": light}
