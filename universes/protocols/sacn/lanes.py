"""The way of sACN's levels, slot priorities and sync, once the rules know whose they are."""

from hotpath.runs import digest
from universes.merging.sync import Signal, Stream, Synchroniser
from universes.protocols.lanes import Datagram, Lane, SyncLane
from universes.protocols.sacn import codec
from universes.protocols.sacn.codec import Data
from universes.protocols.sacn.senders import Arrival, SacnSource
from universes.traffic import Dropped


def arrival_of(datagram: Datagram, sequence: int) -> Arrival:
    return Arrival(datagram.sender, sequence, _digest_of(datagram), datagram.time)


def _digest_of(datagram: Datagram) -> int:
    return digest(datagram.buffer, datagram.start, datagram.size)


class DataLane(Lane):
    """For a source that has its CID to itself, and sends from one address."""

    def __init__(
        self,
        datagram: Datagram,
        header: Data,
        source: SacnSource,
        stream: Stream,
        sync: Synchroniser,
    ) -> None:
        Lane.__init__(self, datagram, header.slots_at, header.sequence_at)
        self._packet, self._source, self._stream, self._sync = header, source, stream, sync
        self._arrival = arrival_of(datagram, self.sequence)
        self._opened_at = self._stream.universe.stage.comings_and_goings

    def is_open(self, now: float) -> bool:
        stage = self._stream.universe.stage
        stage.advance(now)
        is_unchanged = stage.comings_and_goings == self._opened_at
        return is_unchanged and self._source.comes_only_from(self._arrival.address)

    def take(self, datagram: Datagram) -> None:
        arrival, before = self._arrival, self._source.header
        arrival.sequence, arrival.digest = self.sequence, _digest_of(datagram)
        arrival.time = datagram.time
        self._source.take(self._packet, arrival)
        if before is None or not _have_same_sync(before, self._packet):
            self._sync.ask_again()
        self.deliver(datagram)

    def deliver(self, datagram: Datagram) -> None:
        """A packet that its source has taken."""
        packet, universe, now = self._packet, self._stream.universe, datagram.time
        start, count = datagram.start + packet.slots_at, len(packet.slots)
        if packet.start_code == codec.LEVELS:
            universe.receive(self._source, datagram.buffer, start, count, now)
            self._sync.take(self._stream, packet.priority, now)
        else:
            universe.stage.take_slot_priorities(self._source, datagram.buffer, start, count, now)


def _have_same_sync(one: Data, other: Data) -> bool:
    if one.sync_address != other.sync_address:
        return False
    return not (one.options ^ other.options) & codec.CARRY_ON_WITHOUT_SYNC


class NumberedSyncLane(SyncLane):
    def __init__(self, datagram: Datagram, signal: Signal, sync: Synchroniser) -> None:
        SyncLane.__init__(self, datagram, datagram.size, codec.SYNC_SEQUENCE_AT, signal, sync)

    def take(self, datagram: Datagram) -> None:
        if self.is_open(datagram.time) and codec.is_stale(self.sequence, self._signal.sequence):
            raise Dropped("out of sequence")
        self._signal.sequence = self.sequence
        SyncLane.take(self, datagram)
