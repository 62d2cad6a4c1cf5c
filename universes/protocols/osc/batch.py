"""The writes of one datagram, which go on stage together."""

from universes.merging.hub import Hub
from universes.merging.messages import OSC, MessageSource
from universes.merging.source import SAME_PRIORITY
from universes.merging.universe import Universe
from universes.protocols.osc.levels import Write

NEVER = float("inf")


def timeout_of(universe: Universe) -> float:
    return universe.spec.osc_timeout or NEVER


class Batch:
    def __init__(self, hub: Hub, sender: str | None, now: float) -> None:
        """With no `sender`, the writes are the bridge's own, and put off no timeout."""
        self._hub, self._sender, self.now = hub, sender, now
        self._sources: dict[str, MessageSource] = {}

    def source_in(self, name: str) -> MessageSource:
        source = self._sources.get(name)
        if source is None:
            universe = self._hub.universes[name]
            source = universe.stage.find(OSC, MessageSource, self.now)
            if source is None:
                source = MessageSource(timeout_of(universe))
                universe.stage.admit(source, self.now)
            if self._sender is not None:
                universe.stage.hear(source, self.now)
                source.address = self._sender
            self._sources[name] = source
        return source

    def write(self, write: Write) -> None:
        source = self.source_in(write.universe)
        source.write(write.slot, write.level, write.is_by_name, write.is_by_role)

    def release(self, universe: Universe) -> None:
        self._sources.pop(universe.name, None)
        universe.stage.release_messages()

    def show(self) -> None:
        for name, source in self._sources.items():
            universe = self._hub.universes[name]
            universe.stage.show(source, SAME_PRIORITY, source.end_writes(universe.spec), self.now)
