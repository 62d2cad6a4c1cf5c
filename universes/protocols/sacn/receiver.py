"""The rules of an sACN receiver: options, slot priorities and whose sync a sender follows."""

from collections.abc import Iterator
from typing import NamedTuple
from uuid import UUID

from universes.merging.hub import Hub
from universes.merging.stage import Stage
from universes.merging.sync import Synchroniser
from universes.merging.universe import Universe
from universes.protocols.lanes import Datagram
from universes.protocols.receiver import Receiver
from universes.protocols.sacn import codec, senders
from universes.protocols.sacn.codec import Data, Sync, UniverseDiscovery
from universes.protocols.sacn.lanes import DataLane, NumberedSyncLane, arrival_of
from universes.protocols.sacn.senders import Arrival, SacnSource
from universes.traffic import Dropped

SYNC_TIMEOUT = 2.5
MOST_SYNC_ADDRESSES = 256
MOST_ADVERTISED = 16  # unpatched universes noted from one discovery packet


class SyncKey(NamedTuple):
    """Of one sender's sync packets to one sync address."""

    sync_address: int
    cid: bytes
    machine: str  # its IP address where machines share the CID, and otherwise empty


class SacnReceiver(Receiver):
    protocol = "sacn"
    universe_at = codec.UNIVERSE_AT

    def __init__(self, hub: Hub) -> None:
        Receiver.__init__(self, hub)
        self._sync = Synchroniser(hub.pacer, SYNC_TIMEOUT, self._awaited)
        self._universes_of: dict[bytes, set[int]] = {}  # that each CID sends, or has lately sent
        self._shared_cids: set[bytes] = set()

    def groups(self) -> set[int]:
        """Universes to join: ours, their sync addresses, and others that reveal a wrong number."""
        neighbours = {number + step for number in self._routes for step in (-1, 0, 1)}
        syncs = sorted(
            {source.header.sync_address for _, source in self._sources() if source.header}
        )
        wanted = neighbours.union(syncs[:MOST_SYNC_ADDRESSES])
        valid = {number for number in wanted if number in codec.UNIVERSES}
        return valid | {codec.DISCOVERY_UNIVERSE}

    def handle(self, datagram: Datagram) -> None:
        packet = codec.decode(datagram.as_bytes())
        if isinstance(packet, Data):
            self._take_data(packet, datagram)
        elif isinstance(packet, Sync):
            self._take_sync(packet, datagram)
        else:
            self._take_discovery(packet, datagram.sender, datagram.time)

    def _take_discovery(self, packet: UniverseDiscovery, sender: str, now: float) -> None:
        foreign = [number for number in packet.universes if number not in self._routes]
        for number in foreign[:MOST_ADVERTISED]:
            self.unpatched(number, sender, packet.cid, packet.name, b"", now)

    def _take_data(self, packet: Data, datagram: Datagram) -> None:
        levels = packet.slots if packet.start_code == codec.LEVELS else b""
        sender, now = datagram.sender, datagram.time
        for universe in self.patched(packet.universe, sender, packet.cid, packet.name, levels, now):
            try:
                self._feed(universe, packet, datagram)
            except Dropped as cause:
                self.hub.traffic.drop(self.protocol, str(cause))

    def _feed(self, universe: Universe, packet: Data, datagram: Datagram) -> None:
        stage, arrival = universe.stage, arrival_of(datagram, packet.sequence)
        self._sync.ask_again()
        source = senders.sender_of(stage, packet, arrival)
        if source is not None:
            source.take(packet, arrival)
        if packet.options & codec.PREVIEW:
            raise Dropped("preview")
        if packet.options & codec.TERMINATED:
            if source is not None:
                stage.end([source], datagram.time)
            return
        if packet.start_code not in (codec.LEVELS, codec.SLOT_PRIORITIES):
            raise Dropped("other start code")
        if source is None:
            source = self._admit(stage, packet, arrival)
        lane = DataLane(datagram, packet, source, self._sync.stream(universe, source), self._sync)
        if len(self._routes[packet.universe]) == len(senders.namesakes(stage, packet.cid)) == 1:
            self._lanes.open(lane, datagram)
        lane.deliver(datagram)

    def _admit(self, stage: Stage, packet: Data, arrival: Arrival) -> SacnSource:
        stage.admit(source := senders.new_source(stage, packet, arrival), arrival.time)
        source.take(packet, arrival)
        self._take_stock_of(packet.universe, source)
        if len(senders.namesakes(stage, packet.cid)) > 1:
            self._share_cids(self._shared_cids | {packet.cid})
        return source

    def _share_cids(self, cids: set[bytes]) -> None:
        if cids != self._shared_cids:
            self._shared_cids = cids
            self.close_lanes()  # as their sync packets now have other keys

    def _take_stock_of(self, number: int, source: SacnSource) -> None:
        self._universes_of.setdefault(source.cid, set()).add(number)

    def _signal(self, sync_address: int, cid: bytes, sender: str) -> SyncKey:
        return SyncKey(sync_address, cid, sender if cid in self._shared_cids else "")

    def _awaited(self, _: Universe, source: SacnSource, now: float) -> list[SyncKey]:
        """The sender's own sync, or else that of any master on its sync address."""
        header = source.header
        if header is None or not header.sync_address:
            return []
        own = self._signal(header.sync_address, source.cid, source.address)
        if self._sync.is_live(own, now):
            source.has_own_sync = True
            return [own]
        masters = [
            signal
            for signal in self._sync.live_keys(now)
            if signal.sync_address == own.sync_address and self._may_lead(signal.cid, source)
        ]
        freezes = source.has_own_sync and not header.options & codec.CARRY_ON_WITHOUT_SYNC
        return [own, *masters] if freezes else masters

    def _may_lead(self, cid: bytes, source: SacnSource) -> bool:
        """A rival for the same universes is no master, nor is any console to one with its own."""
        sent = self._universes_of.get(cid)
        if not sent:
            return True
        return not source.has_own_sync and sent.isdisjoint(self._universes_of.get(source.cid, ()))

    def _take_sync(self, packet: Sync, datagram: Datagram) -> None:
        key, signals = self._signal(packet.address, packet.cid, datagram.sender), self._sync.signals
        is_live = self._sync.is_live(key, datagram.time)
        if not is_live and len(signals) >= MOST_SYNC_ADDRESSES and not self._is_named(key):
            raise Dropped("too many sync addresses")
        lane = NumberedSyncLane(datagram, self._sync.signal_for(key), self._sync)
        self._lanes.open(lane, datagram)
        lane.take(datagram)

    def _is_named(self, signal: SyncKey) -> bool:
        """Whether it is a live source's own, which no flood may crowd out."""
        return signal.cid in self._universes_of and any(
            source.header
            and signal == self._signal(source.header.sync_address, source.cid, source.address)
            for _, source in self._sources()
        )

    def _sources(self) -> Iterator[tuple[int, SacnSource]]:
        for number, universes in self._routes.items():
            for universe in universes:
                for source in universe.sources.values():
                    if isinstance(source, SacnSource):
                        yield number, source

    def tick(self, now: float) -> None:
        self._sync.tick(now)
        self._lanes.prune(now)
        # A backup that has ended must not pass for a master while its sync has yet to lapse.
        syncing = {signal.cid for signal in self._sync.live_keys(now)}
        self._universes_of = {
            cid: universes for cid, universes in self._universes_of.items() if cid in syncing
        }
        sharing: dict[tuple[int, bytes], dict[int, SacnSource]] = {}
        for number, source in self._sources():
            self._take_stock_of(number, source)
            sharing.setdefault((number, source.cid), {})[source.number] = source
        shared = {
            key: list(namesakes.values())
            for key, namesakes in sharing.items()
            if len(namesakes) > 1
        }
        self._share_cids({cid for _, cid in shared})
        self._sync.ask_again()
        clashes = (
            _clash(namesakes) for namesakes in shared.values() if senders.clashing(namesakes)
        )
        self.problems = list(dict.fromkeys(clashes))

    def next_due(self, now: float) -> float:
        return self._sync.next_lapse(now)


def _clash(sources: list[SacnSource]) -> str:
    machines = " and ".join(sorted(source.address for source in sources))
    return (
        f"sACN senders {machines} share the CID {UUID(bytes=sources[0].cid)}. They are merged as"
        " separate sources here, but other receivers may flicker. Give each its own CID."
    )
