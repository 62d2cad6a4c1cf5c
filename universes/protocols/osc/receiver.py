"""The rules for OSC: all senders to a universe are one source, and the last write wins."""

import math
from collections.abc import Callable

from universes.merging.hub import Hub
from universes.merging.messages import OSC, MessageSource
from universes.merging.source import SAME_PRIORITY
from universes.merging.universe import Universe
from universes.protocols.allowance import Allowance
from universes.protocols.lanes import Datagram
from universes.protocols.osc import codec
from universes.protocols.osc.addresses import AddressSpace, address_part, folded
from universes.protocols.osc.codec import Message, Share
from universes.protocols.osc.hints import Hints
from universes.protocols.osc.levels import Write, writes_for
from universes.protocols.receiver import Receiver
from universes.spec import SLOTS, InputsSpec
from universes.traffic import Dropped, Sent, Sighting, text_from

RELEASE = "/chiplight/release"
LOOK = "/chiplight/look/"
SAMPLE_RATE = "/_samplerate"  # TouchDesigner sends it beside a CHOP's channels
MOST_WRITES = 16 * SLOTS  # from one datagram
PATTERN_WRITES_A_SECOND = 100_000


class OscReceiver(Receiver):
    protocol = "osc"
    largest_datagram = 65535

    def __init__(self, hub: Hub) -> None:
        Receiver.__init__(self, hub)
        self.on_look: Callable[[str], None] = lambda _: None
        self.on_trigger: Callable[[str, float], None] = lambda *_: None  # gets a folded address
        self._addresses = AddressSpace(InputsSpec())
        self._foreseen: AddressSpace | None = None
        self._hints = Hints()
        self._looks: dict[str, str] = {}  # by address
        self._triggers: set[str] = set()
        self._fan_out = Allowance(PATTERN_WRITES_A_SECOND)

    def configure(self, spec: InputsSpec) -> None:
        self._addresses, self._hints = AddressSpace(spec), Hints()
        exact = {LOOK + address_part(name): name for name in spec.looks}
        self._looks = {folded(address): name for address, name in exact.items()} | exact
        self._triggers = set(map(folded, spec.osc_triggers))
        bound = {value.universe for binding in spec.osc_bindings for value in binding.values}
        for universe in self.hub.universes.values():
            if source := universe.sources.get(OSC):
                # With no address left, nothing could change or release it any more.
                is_reachable = "osc" in universe.spec.inputs or universe.name in bound
                universe.stage.set_timeout(source, _timeout(universe) if is_reachable else 0)

    def foresee(self, spec: InputsSpec) -> None:
        """With nothing patched, give the hints that this rig would."""
        self._foreseen = AddressSpace(spec)

    def tick(self, now: float) -> None:
        self.hints = self._hints.current(now)

    def handle(self, datagram: Datagram) -> None:
        sender, now = datagram.sender, datagram.time
        writes: list[Write] = []
        releases: list[Universe] = []
        for message in codec.decode(datagram.as_bytes()):
            if isinstance(message, Dropped):
                self.hub.traffic.drop(self.protocol, str(message))
            elif named := self._released_by(message.address):
                releases += named
                writes = [
                    write for write in writes if self.hub.universes[write.universe] not in named
                ]
            else:
                try:
                    writes += self._writes(message, sender, now)
                except Dropped as cause:
                    self.hub.traffic.drop(self.protocol, str(cause))
            if len(writes) > MOST_WRITES:
                raise Dropped("too many values")
        for universe in dict.fromkeys(releases):
            universe.stage.release_messages()
        self._apply(writes, sender, now)

    def _released_by(self, address: str) -> list[Universe]:
        if not folded(address).startswith(RELEASE):
            return []
        own = {
            universe: f"{RELEASE}/{address_part(name)}"
            for name, universe in self.hub.universes.items()
        }
        exact = [universe for universe, its in own.items() if address == its]
        return exact or [
            universe for universe, its in own.items() if folded(address) in (RELEASE, folded(its))
        ]

    def _writes(self, message: Message, sender: str, now: float) -> list[Write]:
        if self._triggers and self._fires(message, now):
            return []
        targets = self._addresses.find(message.address, now)
        if not targets:
            if message.address == SAMPLE_RATE or self._recalls(message):
                return []
            self._note_unpatched(message, sender, now)
            raise Dropped("address not patched")
        if not message.arguments:
            raise Dropped("no value")
        if len(targets) > 1 and not self._fan_out.available(now):
            raise Dropped("costly pattern")
        self._hints.note(targets[0], message, now)
        writes: list[Write] = []
        for target in targets:
            writes += writes_for(target, message)
            if len(writes) > MOST_WRITES:
                break
        if len(targets) > 1:
            self._fan_out.spend(max(len(writes), len(targets)))
        if not writes:
            is_outside = targets[0].takes_as_pixel(message) and not targets[0].pixels(message)
            raise Dropped("pixel past the last channel" if is_outside else "not a number")
        return writes

    def _recalls(self, message: Message) -> bool:
        """Return whether it names a look."""
        name = self._looks.get(message.address) or self._looks.get(folded(message.address))
        if name and _is_press(message):
            self.on_look(name)
        return name is not None

    def _fires(self, message: Message, now: float) -> bool:
        """Return whether it is for triggers alone, and for no channel."""
        if (address := folded(message.address)) not in self._triggers:
            return False
        if _is_press(message):
            self.on_trigger(address, now)
        return not (message.arguments and self._addresses.find(message.address, now))

    def _note_unpatched(self, message: Message, sender: str, now: float) -> None:
        sighting = Sighting("", b"", now)
        self.hub.traffic.sight(
            Sent(self.protocol, text_from(message.address.encode()), sender), sighting
        )
        if self._foreseen and (targets := self._foreseen.find(message.address, now)):
            self._hints.note(targets[0], message, now)

    def _apply(self, writes: list[Write], sender: str, now: float) -> None:
        by_universe: dict[str, dict[int, Write]] = {}
        for write in writes:
            by_universe.setdefault(write.universe, {})[write.slot] = write
        for name, by_slot in by_universe.items():
            universe = self.hub.universes[name]
            source = universe.stage.find(OSC, MessageSource, now)
            if source is None:
                universe.stage.admit(source := MessageSource(_timeout(universe)), now)
            universe.stage.hear(source, now)
            source.address = sender
            for write in by_slot.values():
                source.write(write.slot, write.level, write.is_by_name, write.is_by_role)
            universe.stage.show(source, SAME_PRIORITY, list(by_slot), now)


def _is_press(message: Message) -> bool:
    """A button sends 0 as it is let go."""
    return not message.arguments or message.arguments[0] not in (0, Share(0.0))


def _timeout(universe: Universe) -> float:
    return universe.spec.osc_timeout or math.inf
