"""Lanes: what the rules have decided about a packet, kept for the next that has the same header.

Nearly every packet is only new levels from a known source. It finds its lane here, and so needs no
decoding and no new object. All other packets go to the rules, which may then open a lane.
"""

from hotpath.runs import differs
from universes.merging.sync import Signal, Synchroniser

BUCKETS = 1021  # a prime, so that universes spread out in either byte order
MOST_IN_A_BUCKET = 16


class Datagram:
    """One packet, where it lies in a buffer. A reader fills the same one again and again."""

    def __init__(self, buffer: bytes, sender: str = "", time: float = 0.0) -> None:
        self.buffer, self.start, self.size = buffer, 0, len(buffer)
        self.sender, self.time = sender, time

    def as_bytes(self) -> bytes:
        return bytes(self.buffer[self.start : self.start + self.size])


class Lane:
    def __init__(self, datagram: Datagram, header_size: int, sequence_at: int) -> None:
        """Packets fit it whatever they have at `sequence_at`, and after their header."""
        self._header = bytearray(datagram.as_bytes()[:header_size])
        self._size, self._sender, self._sequence_at = datagram.size, datagram.sender, sequence_at
        self.sequence = self._header[sequence_at]  # of the packet that last fitted

    def fits(self, datagram: Datagram) -> bool:
        if datagram.size != self._size or datagram.sender != self._sender:
            return False
        self.sequence = datagram.buffer[datagram.start + self._sequence_at]
        self._header[self._sequence_at] = self.sequence
        return not differs(self._header, datagram.buffer, datagram.start, len(self._header))

    def is_open(self, now: float) -> bool:
        """Whether what the rules decided still holds."""
        raise NotImplementedError

    def take(self, datagram: Datagram) -> None:
        """For one that fits, while it is open. It may raise Dropped."""
        raise NotImplementedError


class SyncLane(Lane):
    def __init__(
        self,
        datagram: Datagram,
        header_size: int,
        sequence_at: int,
        signal: Signal,
        sync: Synchroniser,
    ) -> None:
        Lane.__init__(self, datagram, header_size, sequence_at)
        self._signal, self._sync = signal, sync

    def is_open(self, now: float) -> bool:
        return now < self._signal.expires

    def take(self, datagram: Datagram) -> None:
        self._sync.give(self._signal, datagram.time)


class Lanes:
    def __init__(self, universe_at: int) -> None:
        """`universe_at` is where a packet has the two bytes of its universe."""
        self._universe_at = universe_at
        self._buckets: list[list[Lane] | None] = [None] * BUCKETS
        self._used: set[int] = set()

    def find(self, datagram: Datagram) -> Lane | None:
        lanes = self._buckets[self._bucket_of(datagram)]
        if lanes is not None:
            for lane in lanes:
                if lane.fits(datagram) and lane.is_open(datagram.time):
                    return lane
        return None

    def open(self, lane: Lane, datagram: Datagram) -> None:
        """In place of any that this datagram fits. In a flood, the oldest lanes go."""
        bucket, lanes = self._bucket_of(datagram), []
        for other in self._buckets[bucket] or ():
            if not other.fits(datagram):
                lanes.append(other)
        self._buckets[bucket] = [lane, *lanes[: MOST_IN_A_BUCKET - 1]]
        self._used.add(bucket)

    def prune(self, now: float) -> None:
        for bucket in self._used:
            lanes = []
            for lane in self._buckets[bucket] or ():
                if lane.is_open(now):
                    lanes.append(lane)
            self._buckets[bucket] = lanes

    def clear(self) -> None:
        self._buckets, self._used = [None] * BUCKETS, set()

    def _bucket_of(self, datagram: Datagram) -> int:
        if datagram.size < self._universe_at + 2:
            return 0
        at = datagram.start + self._universe_at
        return (datagram.buffer[at] << 8 | datagram.buffer[at + 1]) % BUCKETS
