"""The way of ArtDmx, once the rules know whose it is."""

from universes.merging.source import SAME_PRIORITY, Source
from universes.merging.sync import Stream, Synchroniser
from universes.protocols.artnet.codec import SEQUENCE_AT, SLOTS_AT
from universes.protocols.lanes import Datagram, Lane
from universes.traffic import Dropped

TIMEOUT = 10.0
REORDER_SECONDS = 1.0  # no network delays a packet longer; a low number after that is a restart


class ArtnetSource(Source):
    longest_rest = 4.5  # idle senders refresh as slowly as every four seconds

    def __init__(self, sender: str, physical: int) -> None:
        Source.__init__(self, "artnet", (sender, physical), TIMEOUT, sender)
        self.sequence = 0

    def is_stale(self, sequence: int, now: float) -> bool:
        behind = (self.sequence - sequence) & 0xFF
        restarted = (sequence == 1 and behind > 3) or now > self.last_heard + REORDER_SECONDS
        return bool(sequence and self.sequence) and 0 < behind < 20 and not restarted


class DmxLane(Lane):
    def __init__(
        self,
        datagram: Datagram,
        count: int,
        source: ArtnetSource,
        stream: Stream,
        sync: Synchroniser,
    ) -> None:
        Lane.__init__(self, datagram, SLOTS_AT, SEQUENCE_AT)
        self._count, self._source, self._stream, self._sync = count, source, stream, sync

    def is_open(self, now: float) -> bool:
        return self._stream.is_present(now)

    def take(self, datagram: Datagram) -> None:
        source, start, now = self._source, datagram.start + SLOTS_AT, datagram.time
        if source.is_stale(self.sequence, now):
            raise Dropped("out of sequence")
        source.sequence = self.sequence
        self._stream.universe.receive(source, datagram.buffer, start, self._count, now)
        self._sync.take(self._stream, SAME_PRIORITY, now)
