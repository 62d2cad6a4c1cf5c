"""The rules of a DDP display: one run of bytes cut into universes, and shown at each push."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field

from universes.merging.hub import Hub
from universes.merging.source import SAME_PRIORITY, Source
from universes.merging.sync import Synchroniser
from universes.merging.universe import Universe
from universes.protocols.ddp import codec
from universes.protocols.ddp.codec import DdpData
from universes.protocols.lanes import Datagram
from universes.protocols.receiver import Receiver
from universes.spec import DARK, SLOTS, InputsSpec, stream_spans
from universes.traffic import Dropped

TIMEOUT = 2.5  # for a source, and for its pushes
FIRST_PUSH_SECONDS = 0.1  # a new sender's time to show that it pushes, so that no frame is torn
ROLL_CALL_SECONDS = 0.1
MOST_PUSHERS = 64


class DdpSource(Source):
    def __init__(self, sender: str) -> None:
        super().__init__("ddp", ("ddp", sender), TIMEOUT, sender)


@dataclass
class DdpSender:
    began: float
    next_roll_call: float = 0.0
    sources: dict[Universe, DdpSource] = field(default_factory=dict)


class DdpReceiver(Receiver):
    protocol = "ddp"
    largest_datagram = 65535

    def __init__(self, hub: Hub) -> None:
        super().__init__(hub)
        self._sync = Synchroniser(hub.pacer, TIMEOUT, self._awaited)
        self._senders: dict[str, DdpSender] = {}
        self._spans: list[range] = []

    def configure(self, spec: InputsSpec) -> None:
        super().configure(spec)
        self._spans = list(stream_spans(self._routes).values())

    def handle(self, datagram: Datagram) -> None:
        write, sender, now = codec.decode(datagram.as_bytes()), datagram.sender, datagram.time
        self._sync.ask_again()  # as a sender ceases to be new
        if sender in self._senders:
            self._call_roll(self._senders[sender], now)
        try:
            if write.data or not write.pushes:
                self._take_data(write, sender, now)
        finally:
            if write.pushes:  # even if the frame's last bytes are not patched
                self._take_push(sender, now)

    def _take_data(self, write: DdpData, sender: str, now: float) -> None:
        if not write.data:
            raise Dropped("no slots")
        end = write.offset + len(write.data)
        first = bisect_right(self._spans, write.offset, key=lambda span: span.stop)
        spans = self._spans[first : bisect_left(self._spans, end, key=lambda span: span.start)]
        if not spans:
            raise self.unpatched(write.offset, sender, None, b"", write.data[:SLOTS], now)
        for span in spans:
            part = write.data[max(span.start - write.offset, 0) : span.stop - write.offset]
            for universe in self._routes[span.start]:
                try:
                    source = self._source(universe, sender, now)
                except Dropped as cause:
                    self.hub.traffic.drop(self.protocol, str(cause))
                    continue
                source.declares_rgb = write.declares_rgb
                # Bytes that a frame leaves out keep their levels.
                source.receive_part(max(write.offset - span.start, 0), part)
                source.receive_part(len(span), DARK[len(span) :])
                self._sync.take(self._sync.stream(universe, source), SAME_PRIORITY, now)

    def _source(self, universe: Universe, sender: str, now: float) -> DdpSource:
        source = universe.stage.find(("ddp", sender), DdpSource, now)
        if source is None:
            universe.stage.admit(source := DdpSource(sender), now)
            self._senders.setdefault(sender, DdpSender(now)).sources[universe] = source
        return source

    @staticmethod
    def _call_roll(sender: DdpSender, now: float) -> None:
        """A sender that writes only what changes is alive in the universes that it skips, too."""
        if now >= sender.next_roll_call:
            sender.next_roll_call = now + ROLL_CALL_SECONDS
            for universe, source in sender.sources.items():
                if universe.stage.find(source.key, DdpSource, now) is source:
                    universe.stage.hear(source, now)

    def _take_push(self, sender: str, now: float) -> None:
        is_known = sender in self._senders or sender in self._sync.signals
        if not is_known and len(self._sync.signals) >= MOST_PUSHERS:
            raise Dropped("too many sync senders")
        self._sync.give(self._sync.signal_for(sender), now)

    def _awaited(self, _: Universe, source: DdpSource, now: float) -> list[str]:
        address = source.address
        is_new = now < self._senders[address].began + FIRST_PUSH_SECONDS
        return [address] if is_new or self._sync.is_live(address, now) else []

    def next_due(self, now: float) -> float:
        return self._sync.next_lapse(now)

    def tick(self, now: float) -> None:
        self._sync.tick(now)
        for address, sender in list(self._senders.items()):
            sender.sources = {
                universe: source
                for universe, source in sender.sources.items()
                if universe.stage.find(source.key, DdpSource, now) is source
            }
            if not sender.sources:
                del self._senders[address]
