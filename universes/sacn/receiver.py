"""The rules of an sACN receiver: sequences, options, slot priorities and synchronisation."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from universes.hub import Hub, Receiver
from universes.merge import Source
from universes.sacn import codec
from universes.sacn.codec import Data, Discovery, Sync
from universes.spec import SLOTS, InputsSpec
from universes.traffic import Dropped, Sighting, text_from
from universes.universe import Universe

TIMEOUT = 2.5  # for a source, for its slot priorities and for sync packets
PRIORITY_WAIT = 1.5
MOST_SYNC_ADDRESSES = 256
MOST_ADVERTISED = 16  # unpatched universes noted from one discovery packet
CAP_PRIORITIES = bytes(min(priority, codec.HIGHEST_PRIORITY) for priority in range(256))

_name = lru_cache(maxsize=256)(text_from)


class SacnSource(Source):
    def __init__(self, cid: bytes, sequence: int) -> None:
        super().__init__("sacn", cid)
        self.sequence = sequence
        self.raw_name = self.header = b""
        self.slot_priorities_expire = 0.0
        self.sync_address = 0
        self.synchronised = False  # this sender has really sent sync packets to that address
        self.freezes = False  # the sender wants no output while they are missing
        self.held: bytes | None = None


class LastSync(NamedTuple):
    cid: bytes
    sequence: int
    expires: float


class SacnReceiver(Receiver):
    protocol = "sacn"

    def __init__(self, hub: Hub) -> None:
        super().__init__(hub)
        self._syncs: dict[int, LastSync] = {}
        self._holding: dict[int, dict[SacnSource, Universe]] = {}  # by sync address
        self._steady: dict[bytes, tuple[Universe, SacnSource, int, slice]] = {}  # by header

    def configure(self, spec: InputsSpec) -> None:
        super().configure(spec)
        self._steady = {}

    def groups(self) -> set[int]:
        """Universes to join: ours, their sync addresses, and others that reveal a wrong number."""
        neighbours = {number + step for number in self._routes for step in (-1, 0, 1)}
        syncs = sorted({source.sync_address for _, source in self._sources()})
        wanted = neighbours.union(syncs[:MOST_SYNC_ADDRESSES])
        return {each for each in wanted if each in codec.UNIVERSES} | {codec.DISCOVERY_UNIVERSE}

    def handle(self, data: bytes, sender: str, now: float) -> None:
        header = codec.header_of(data)
        if header in self._steady and self._take_next_frame(header, data, sender, now):
            return
        packet = codec.decode(data)
        if type(packet) is Data:
            universes = self._routes.get(packet.universe)
            if universes is None:
                levels = data[packet.slots] if packet.start_code == codec.LEVELS else b""
                sighting = Sighting(sender, _name(packet.name), levels, now)
                self.hub.traffic.sight(self.protocol, str(packet.universe), sighting)
                raise Dropped("universe not patched")
            for universe in universes:
                try:
                    self._take_data(universe, packet, data, sender, now)
                except Dropped as cause:
                    self.hub.traffic.drop(self.protocol, str(cause))
        elif type(packet) is Sync:
            self._take_sync(packet, now)
        elif type(packet) is Discovery:
            foreign = [number for number in packet.universes if number not in self._routes]
            for number in foreign[:MOST_ADVERTISED]:
                sighting = Sighting(sender, _name(packet.name), b"", now)
                self.hub.traffic.sight(self.protocol, str(number), sighting)

    def _take_next_frame(self, header: bytes, data: bytes, sender: str, now: float) -> bool:
        """The short way, for a stream whose packet before this one had the same header."""
        universe, source, size, where = self._steady[header]
        sequence = data[codec.SEQUENCE_AT]
        if len(data) != size or now >= source.expires or codec.is_stale(sequence, source.sequence):
            return False
        source.sequence, source.expires, source.address = sequence, now + TIMEOUT, sender
        universe.update(source, data[where].ljust(SLOTS, b"\0"), now)
        return True

    def _take_data(
        self, universe: Universe, packet: Data, data: bytes, sender: str, now: float
    ) -> None:
        cid, name, priority, sync_address, options, _, start_code, where = packet
        source, sequence = universe.sources.get(cid), data[codec.SEQUENCE_AT]
        if isinstance(source, SacnSource):
            if codec.is_stale(sequence, source.sequence):
                raise Dropped("out of sequence")
            source.sequence = sequence
            self._steady.pop(source.header, None)
        else:
            source = None
        if options & codec.PREVIEW:
            raise Dropped("preview")
        if options & codec.TERMINATED:
            if source:
                universe.remove([source], now)
            return
        if start_code != codec.LEVELS and start_code != codec.SLOT_PRIORITIES:
            raise Dropped("other start code")
        if source is None:
            source = SacnSource(cid, sequence)
            source.expires = now + TIMEOUT
            # Slot priorities may follow. A lone console has nothing to disturb, and lights at once.
            source.waiting_until = now + PRIORITY_WAIT if universe.merger.contenders(now) else 0.0
            universe.admit(source)
        if name != source.raw_name:
            source.raw_name, source.name = name, _name(name)
        source.address, source.priority = sender, priority
        slots = data[where].ljust(SLOTS, b"\0")
        if start_code == codec.SLOT_PRIORITIES:
            source.slot_priorities = slots.translate(CAP_PRIORITIES)
            source.slot_priorities_expire, source.waiting_until = now + TIMEOUT, 0.0
            universe.touch()
            return
        source.expires = now + TIMEOUT
        if now >= source.slot_priorities_expire:  # only here: a dying source must not gain slots
            source.slot_priorities = None
        if (sync_address or source.sync_address) and self._must_hold(source, packet, now):
            source.held = slots
            self._holding.setdefault(sync_address, {})[source] = universe
            return
        universe.update(source, slots, now)
        plain = not sync_address and source.slot_priorities is None
        if plain and len(self._routes[packet.universe]) == 1:
            source.header = codec.header_of(data)
            self._steady[source.header] = universe, source, len(data), where

    def _must_hold(self, source: SacnSource, packet: Data, now: float) -> bool:
        if packet.sync_address != source.sync_address:
            source.sync_address, source.synchronised = packet.sync_address, False
        source.held = None
        source.freezes = not packet.options & codec.CARRY_ON_WITHOUT_SYNC
        last = self._syncs.get(packet.sync_address)
        if last and now < last.expires:
            source.synchronised |= last.cid == source.key
            return True
        return source.synchronised and source.freezes

    def _take_sync(self, packet: Sync, now: float) -> None:
        last = self._syncs.get(packet.address)
        if last is None:
            if len(self._syncs) >= MOST_SYNC_ADDRESSES and packet.address not in self._holding:
                raise Dropped("too many sync addresses")
        elif last.cid == packet.cid and codec.is_stale(packet.sequence, last.sequence):
            raise Dropped("out of sequence")
        self._syncs[packet.address] = LastSync(packet.cid, packet.sequence, now + TIMEOUT)
        released = [
            universe
            for source, universe in self._holding.pop(packet.address, {}).items()
            if source.sync_address == packet.address and self._release(source, universe, now)
        ]
        self.hub.pacer.join(released)

    @staticmethod
    def _release(source: SacnSource, universe: Universe, now: float) -> bool:
        levels, source.held = source.held, None
        if levels is None or universe.sources.get(source.key) is not source:
            return False
        universe.update(source, levels, now)
        return True

    def _sources(self) -> Iterator[tuple[Universe, SacnSource]]:
        for universes in self._routes.values():
            for universe in universes:
                for source in universe.sources.values():
                    if isinstance(source, SacnSource):
                        yield universe, source

    def tick(self, now: float) -> None:
        self._syncs = {address: last for address, last in self._syncs.items() if now < last.expires}
        self._steady = {key: each for key, each in self._steady.items() if now < each[1].expires}
        self._holding = {}  # built anew, so that it keeps no source that has gone
        for universe, source in self._sources():
            if source.held is None:
                continue
            if source.freezes or source.sync_address in self._syncs:
                self._holding.setdefault(source.sync_address, {})[source] = universe
            else:
                self._release(source, universe, now)
