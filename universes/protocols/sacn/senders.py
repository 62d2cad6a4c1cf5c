"""Tells senders apart. The standard says that a CID is a sender, but programs ship with fixed ones.

A CID at two addresses is one console with two network ports if the packets are copies or carry on
one sequence, and two machines if they disagree.
"""

from collections.abc import Hashable
from itertools import count

from universes.merging.source import Source
from universes.merging.stage import Stage
from universes.protocols.sacn import codec
from universes.protocols.sacn.codec import Data
from universes.traffic import Dropped, text_from

TIMEOUT = 2.5
REMEMBERED_PACKETS = 48  # about a second, which is longer than any copy lags
MOST_ADDRESSES = 4
USUAL_PERIOD = 1 / 44
MOST_MISSED = 2  # packets, beyond what the time since the last one explains


class Arrival:
    """What tells one packet of a CID from another."""

    def __init__(self, address: str, sequence: int, digest: int, time: float) -> None:
        self.address, self.sequence, self.digest, self.time = address, sequence, digest, time

    def set_to(self, other: "Arrival") -> None:
        self.address, self.sequence = other.address, other.sequence
        self.digest, self.time = other.digest, other.time

    def copy(self) -> "Arrival":
        return Arrival(self.address, self.sequence, self.digest, self.time)


class SequenceHistory:
    """The last packets that a source has taken. It reuses their room."""

    def __init__(self) -> None:
        self._arrivals: list[Arrival] = []
        self._count = 0
        self.last: Arrival | None = None

    def add(self, arrival: Arrival) -> None:
        if len(self._arrivals) < REMEMBERED_PACKETS:
            self._arrivals.append(arrival.copy())
        self.last = self._arrivals[self._count % REMEMBERED_PACKETS]
        self.last.set_to(arrival)
        self._count += 1

    def newest_first(self) -> list[Arrival]:
        oldest = self._count % REMEMBERED_PACKETS
        return [*self._arrivals[oldest:], *self._arrivals[:oldest]][::-1]


class SacnSource(Source):
    may_send_slot_priorities = True

    def __init__(self, cid: bytes, number: int, arrival: Arrival) -> None:
        Source.__init__(self, "sacn", (cid, number), TIMEOUT, arrival.address)
        self.cid = cid
        self.number = number  # among the machines that share the CID
        self._newest = arrival.copy()
        self.latest = {arrival.address: self._newest}  # from each address that carries the stream
        self.taken = SequenceHistory()
        self.header: Data | None = None  # of the last packet taken
        self.strangers: set[str] = set()  # addresses that have proved to be other machines
        self.has_own_sync = False

    @property
    def sender(self) -> Hashable:
        return self.key

    def take(self, packet: Data, arrival: Arrival) -> None:
        """Raises Dropped for a packet out of sequence."""
        self.note(arrival)
        last = self.taken.last
        is_stale = last is not None and codec.is_stale(arrival.sequence, last.sequence)
        if is_stale and not self.is_silent(arrival.time):
            raise Dropped("out of sequence")
        if self.header is not None and packet.sync_address != self.header.sync_address:
            self.has_own_sync = False
        if self.header is None or packet.name != self.header.name:
            self.name = text_from(packet.name)
        self.taken.add(arrival)
        self.header = packet

    def note(self, arrival: Arrival) -> None:
        if self._newest.address != arrival.address:
            self._newest = self.latest[arrival.address] = arrival.copy()
        self._newest.set_to(arrival)
        if len(self.latest) > 1:
            live = [
                earlier for earlier in self.latest.values() if arrival.time < earlier.time + TIMEOUT
            ]
            self.latest = {earlier.address: earlier for earlier in live[-MOST_ADDRESSES:]}
            self.address = next(iter(self.latest))

    def part_from(self, address: str) -> None:
        """Its packets were of two machines, and the one at this address is another source."""
        del self.latest[address]
        self._newest = next(reversed(self.latest.values()))
        self.taken, self.header = SequenceHistory(), None

    def comes_only_from(self, address: str) -> bool:
        return len(self.latest) == 1 and self._newest.address == address

    def twin_of(self, arrival: Arrival) -> Arrival | None:
        """The packet with the same number that was taken lately from another address."""
        for earlier in self.taken.newest_first():
            if earlier.sequence == arrival.sequence and arrival.time < earlier.time + TIMEOUT:
                return earlier if earlier.address != arrival.address else None
        return None

    def resembles(self, packet: Data) -> bool:
        header = self.header
        return header is not None and (header.name, header.priority) == (
            packet.name,
            packet.priority,
        )

    def is_next(self, arrival: Arrival, after: Arrival) -> bool:
        """Whether the stream could have come from one to the other in the time between them."""
        expected = (arrival.time - after.time) / (self.period or USUAL_PERIOD)
        return 0 < (arrival.sequence - after.sequence) & 0xFF <= expected + MOST_MISSED + 1


def namesakes(stage: Stage, cid: bytes) -> list[SacnSource]:
    return [s for s in stage.sources.values() if isinstance(s, SacnSource) and s.cid == cid]


def sender_of(stage: Stage, packet: Data, arrival: Arrival) -> SacnSource | None:
    """The live source that a packet belongs to. Raises Dropped for a copy."""
    stage.advance(arrival.time)
    address, own, others = arrival.address, None, []  # `others` have had packets from elsewhere
    for source in namesakes(stage, packet.cid):
        is_own = address in source.latest
        own = source if is_own else own
        if len(source.latest) > is_own and address not in source.strangers:
            others.append(source)
    return _sender_among(others, own, stage, packet, arrival) if others else own


def _sender_among(
    others: list[SacnSource], own: SacnSource | None, stage: Stage, packet: Data, arrival: Arrival
) -> SacnSource | None:
    for source in others:
        if twin := source.twin_of(arrival):
            if twin.digest == arrival.digest:
                if own and own is not source:
                    stage.end([own], arrival.time)
                source.note(arrival)
                raise Dropped("copy from another address")
            if source is own:
                own = _part(stage, source, packet, arrival)
            _estrange(namesakes(stage, packet.cid))
            return own
    if own is None:
        return next((other for other in others if _carries_on(other, packet, arrival)), None)
    if own in others and (last := own.taken.last) and _is_stray(own, last, arrival):
        if (last.sequence - arrival.sequence) & 0xFF < REMEMBERED_PACKETS:
            own.note(arrival)  # a copy of one that was missed; if not, a twin will soon tell
            raise Dropped("out of sequence")
        return _part(stage, own, packet, arrival)
    return own


def _carries_on(source: SacnSource, packet: Data, arrival: Arrival) -> bool:
    if not source.resembles(packet) or source.taken.last is None:
        return False
    return source.is_silent(arrival.time) or source.is_next(arrival, source.taken.last)


def _is_stray(source: SacnSource, last: Arrival, arrival: Arrival) -> bool:
    follows_its_own = source.is_next(arrival, source.latest[arrival.address])
    return follows_its_own and not source.is_next(arrival, last)


def _estrange(sources: list[SacnSource]) -> None:
    addresses = {address for source in sources for address in source.latest}
    for source in sources:
        source.strangers = addresses - source.latest.keys()


def _part(stage: Stage, source: SacnSource, packet: Data, arrival: Arrival) -> SacnSource:
    """Two machines were taken for one. The first keeps the source; return the packet's."""
    stays = arrival.address == source.address
    leaving = source.latest[next(reversed(source.latest))] if stays else arrival
    other = new_source(stage, packet, leaving)
    stage.admit(other, arrival.time, may_wait=False)
    source.part_from(leaving.address)
    return source if stays else other


def new_source(stage: Stage, packet: Data, arrival: Arrival) -> SacnSource:
    """A sender that returns gets the key that it had, by which the stage remembers it."""
    cid = packet.cid
    gone = [s for s in stage.departed.values() if isinstance(s, SacnSource) and s.cid == cid]
    former = [source for source in gone if arrival.address in source.latest]
    former += [source for source in gone if source.resembles(packet)]
    used = {source.number for source in (*gone, *namesakes(stage, cid))}
    number = former[0].number if former else next(n for n in count() if n not in used)
    return SacnSource(cid, number, arrival)


def clashing(sources: list[SacnSource]) -> bool:
    """Whether sources of one CID have sent side by side, which a restarted one does not."""
    return any(
        one.first_heard < other.last_heard and other.first_heard < one.last_heard
        for at, one in enumerate(sources)
        for other in sources[:at]
    )
