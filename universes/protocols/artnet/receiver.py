"""The rules of an Art-Net node: sources, sequences and ArtSync."""

from collections.abc import Callable

from universes.merging.hub import Hub
from universes.merging.source import Source, as_levels
from universes.merging.sync import Synchroniser
from universes.merging.universe import Universe
from universes.protocols.artnet import codec
from universes.protocols.artnet.codec import ArtAddress, ArtSync, Dmx, Poll, Rdm, TodRequest
from universes.protocols.artnet.lanes import ArtnetSource, DmxLane
from universes.protocols.artnet.node import Node, ReplyPath
from universes.protocols.lanes import Datagram, SyncLane
from universes.protocols.receiver import Receiver
from universes.spec import DARK, InputsSpec
from universes.traffic import Dropped

SYNC_TIMEOUT = 4.0
MOST_SYNC_SENDERS = 64


class ArtnetReceiver(Receiver):
    protocol = "artnet"
    universe_at = codec.PORT_ADDRESS_AT

    def __init__(self, hub: Hub, link: ReplyPath) -> None:
        Receiver.__init__(self, hub)
        self.on_rdm: Callable[[TodRequest | Rdm, str], None] | None = None
        self.node = Node(link)
        self._sync = Synchroniser(hub.pacer, SYNC_TIMEOUT, self._awaited)

    def configure(self, spec: InputsSpec) -> None:
        Receiver.configure(self, spec)
        self.node.configure(spec, self._routes)

    def handle(self, datagram: Datagram) -> None:
        packet, sender, now = codec.decode(datagram.as_bytes()), datagram.sender, datagram.time
        if isinstance(packet, Dmx):
            number = packet.port_address
            for universe in self.patched(number, sender, packet.physical, b"", packet.slots, now):
                try:
                    self._take_dmx(universe, packet, datagram)
                except Dropped as cause:
                    self.hub.traffic.drop(self.protocol, str(cause))
        elif isinstance(packet, ArtSync):
            self._take_sync(datagram)
        elif not self.node.allowance.available(now):
            raise Dropped("too many requests")
        elif isinstance(packet, Poll):
            self.node.take_poll(packet, sender, now)
        elif isinstance(packet, ArtAddress):
            self.node.take_address(packet, sender, now)
        elif self.node.settings.rdm and self.on_rdm:
            replies = len(packet.port_addresses) if isinstance(packet, TodRequest) else 1
            self.node.allowance.spend(replies)
            self.on_rdm(packet, sender)
        else:
            raise Dropped("RDM is off")

    def _take_dmx(self, universe: Universe, packet: Dmx, datagram: Datagram) -> None:
        sender, now = datagram.sender, datagram.time
        source = universe.stage.find((sender, packet.physical), ArtnetSource, now)
        if source is None:
            universe.stage.admit(source := ArtnetSource(sender, packet.physical), now)
            self._sync.ask_again()
        stream = self._sync.stream(universe, source)
        lane = DmxLane(datagram, len(packet.slots), source, stream, self._sync)
        if len(self._routes[packet.port_address]) == 1:
            self._lanes.open(lane, datagram)
        lane.take(datagram)

    def _awaited(self, universe: Universe, source: ArtnetSource, now: float) -> list[str]:
        if not self._sync.is_live(source.address, now):
            return []
        rivals = [
            other
            for other in universe.sources.values()
            if other.protocol == source.protocol and other.address != source.address
        ]
        if rivals:
            self._sync.ask_again()  # as the answer depends on their levels
        return [] if rivals and _show_beside(rivals, source, universe, now) else [source.address]

    def _take_sync(self, datagram: Datagram) -> None:
        signals = self._sync.signals
        if datagram.sender not in signals and len(signals) >= MOST_SYNC_SENDERS:
            raise Dropped("too many sync senders")
        signal = self._sync.signal_for(datagram.sender)
        lane = SyncLane(datagram, codec.SEQUENCE_AT + 1, codec.SEQUENCE_AT, signal, self._sync)
        self._lanes.open(lane, datagram)
        lane.take(datagram)

    def tick(self, now: float) -> None:
        self._sync.tick(now)
        self._lanes.prune(now)
        self.node.tick(now)

    def next_due(self, now: float) -> float:
        return self._sync.next_lapse(now)


def _show_beside(rivals: list[Source], source: Source, universe: Universe, now: float) -> bool:
    """Whether another Art-Net sender shows in the light."""
    universe.stage.merge(now)
    merged = universe.stage.merged
    differs = as_levels(merged.levels) != as_levels(source.levels or DARK)
    return any((merged.won_by(rival) & differs).any() for rival in rivals)
