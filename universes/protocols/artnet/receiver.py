"""The rules of an Art-Net node: sources, sequences and ArtSync."""

from collections.abc import Callable

from universes.merging.hub import Hub
from universes.merging.source import Frame, Source, as_levels
from universes.merging.sync import Synchroniser
from universes.merging.universe import Universe
from universes.protocols.artnet import codec
from universes.protocols.artnet.codec import Address, Dmx, Poll, Rdm, Sync, TodRequest
from universes.protocols.artnet.node import Node, ReplyPath
from universes.protocols.receiver import Receiver
from universes.spec import DARK, InputsSpec
from universes.traffic import Dropped

TIMEOUT = 10.0
SYNC_TIMEOUT = 4.0
REORDER_SECONDS = 1.0  # no network delays a packet longer; a low number after that is a restart
MOST_SYNC_SENDERS = 64


class ArtnetSource(Source):
    longest_rest = 4.5  # idle senders refresh as slowly as every four seconds

    def __init__(self, sender: str, physical: int) -> None:
        Source.__init__(self, "artnet", (sender, physical), TIMEOUT, sender)
        self.sequence = 0

    def is_stale(self, sequence: int, now: float) -> bool:
        behind = (self.sequence - sequence) & 0xFF
        restarted = (sequence == 1 and behind > 3) or now > self.last_heard + REORDER_SECONDS
        return bool(sequence and self.sequence) and 0 < behind < 20 and not restarted


class ArtnetReceiver(Receiver):
    protocol = "artnet"

    def __init__(self, hub: Hub, link: ReplyPath) -> None:
        Receiver.__init__(self, hub)
        self.on_rdm: Callable[[TodRequest | Rdm, str], None] | None = None
        self.node = Node(link)
        self._sync = Synchroniser(hub.pacer, SYNC_TIMEOUT, self._awaited)

    def configure(self, spec: InputsSpec) -> None:
        Receiver.configure(self, spec)
        self.node.configure(spec, self._routes)

    def handle(self, data: bytes, sender: str, now: float) -> None:
        packet = codec.decode(data)
        if isinstance(packet, Dmx):
            number = packet.port_address
            for universe in self.patched(number, sender, packet.physical, b"", packet.slots, now):
                try:
                    self._take_dmx(universe, packet, sender, now)
                except Dropped as cause:
                    self.hub.traffic.drop(self.protocol, str(cause))
        elif isinstance(packet, Sync):
            self._take_sync(sender, now)
        elif not self.node.allowance.available(now):
            raise Dropped("too many requests")
        elif isinstance(packet, Poll):
            self.node.take_poll(packet, sender, now)
        elif isinstance(packet, Address):
            self.node.take_address(packet, sender, now)
        elif self.node.settings.rdm and self.on_rdm:
            replies = len(packet.port_addresses) if isinstance(packet, TodRequest) else 1
            self.node.allowance.spend(replies)
            self.on_rdm(packet, sender)
        else:
            raise Dropped("RDM is off")

    def _take_dmx(self, universe: Universe, packet: Dmx, sender: str, now: float) -> None:
        source = universe.stage.find((sender, packet.physical), ArtnetSource, now)
        if source is None:
            universe.stage.admit(source := ArtnetSource(sender, packet.physical), now)
        elif source.is_stale(packet.sequence, now):
            raise Dropped("out of sequence")
        source.sequence = packet.sequence
        self._sync.take(universe, source, Frame(universe.complete(source, packet.slots, now)), now)

    def _awaited(self, universe: Universe, source: ArtnetSource, now: float) -> list[str]:
        applies = self._sync.is_live(source.address, now) and not _merging(universe, source, now)
        return [source.address] if applies else []

    def _take_sync(self, sender: str, now: float) -> None:
        if sender not in self._sync.expiries and len(self._sync.expiries) >= MOST_SYNC_SENDERS:
            raise Dropped("too many sync senders")
        self._sync.signal(sender, now)

    def tick(self, now: float) -> None:
        self._sync.tick(now)
        self.node.tick(now)


def _merging(universe: Universe, source: Source, now: float) -> bool:
    """Whether another Art-Net sender shows in the light."""
    for other in list(universe.sources.values()):
        if other.protocol == source.protocol and other.address != source.address:
            merged = universe.stage.merge(now)
            differs = as_levels(merged.levels) != as_levels(source.levels or DARK)
            if (merged.won_by(other) & differs).any():
                return True
    return False
