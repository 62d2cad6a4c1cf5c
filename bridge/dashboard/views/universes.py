"""The list of universes, and one universe."""

from bridge.dashboard.views.inspector import bare_use, channel_use, fader, of_channels
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import Badge, Inspector
from bridge.dashboard.views.uses import uses_of
from bridge.patch.block import Entry
from bridge.rig.rig import Rig
from bridge.schema import Json
from bridge.wording import inputs_of, source_name
from universes.merging.universe import Universe
from universes.spec import SLOTS

MOST_USES = 8


def state_of(universe: Universe) -> Badge:
    if universe.lacks_signal:
        return Badge(words="Partly lost" if universe.sources else "Signal lost", tone="bad")
    if universe.sources:
        return Badge(words="Receiving", tone="good")
    return Badge(words="No signal", tone="warn")


def universes(snapshot: Snapshot) -> Json:
    def words(universe: Universe) -> str:
        senders = map(source_name, universe.stage.merged.sources)
        return ", ".join(
            [universe.name, state_of(universe)["words"], *inputs_of(universe.spec), *senders]
        )

    return snapshot.page(
        list(snapshot.universes.values()), words, lambda universe: _row(snapshot, universe)
    )


def _row(snapshot: Snapshot, universe: Universe) -> Json:
    return {
        "name": universe.name,
        "state": state_of(universe),
        "inputs": inputs_of(universe.spec),
        "senders": [source_name(source) for source in universe.stage.merged.sources],
    }


def universe(snapshot: Snapshot) -> Json:
    chosen = snapshot.named(snapshot.universes)
    return {
        **snapshot.status_reader.universe(chosen, snapshot.now),
        **_row(snapshot, chosen),
        "merge": "LTP" if chosen.spec.latest_wins else "HTP",
        "map": channel_map(snapshot.rig, chosen.name),
        "inspector": _inspector(snapshot, chosen.name),
    }


def channel_map(rig: Rig, universe: str, own: Entry | None = None) -> Json:
    """The channels that each fixture takes in its widest mode."""
    taken = [
        {
            "name": fixture.name,
            "first": fixture.address,
            "last": fixture.last_in_any_mode,
            "is_own": fixture.block.entry is own,
        }
        for fixture in rig.fixtures_in.get(universe, ())
    ]
    return {"universe": universe, "taken": taken}


def _inspector(snapshot: Snapshot, name: str) -> Inspector | None:
    number = snapshot.number("channel")
    if number is None or not 1 <= number <= SLOTS:
        return None
    uses = [
        channel_use(snapshot, *use) for use in uses_of(snapshot.rig, name, number - 1)[:MOST_USES]
    ]
    bare = bare_use("Nothing is patched here", fader(snapshot, name, number - 1))
    return of_channels(f"Channel {number}", uses or [bare])
