"""The rules for OSC: all senders to a universe are one source, and the last write wins."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from universes.merging.hub import Hub
from universes.merging.messages import OSC
from universes.merging.universe import Universe
from universes.protocols.allowance import Allowance
from universes.protocols.lanes import Datagram
from universes.protocols.osc import codec
from universes.protocols.osc.addresses import AddressSpace, Match, address_part, folded
from universes.protocols.osc.batch import Batch, timeout_of
from universes.protocols.osc.codec import Message
from universes.protocols.osc.hints import Hints
from universes.protocols.osc.levels import Write, writes_for
from universes.protocols.osc.limits import (
    MOST_PATTERN_WRITES,
    MOST_WRITES,
    PATTERN_WRITES_A_SECOND,
)
from universes.protocols.receiver import Receiver
from universes.spec import InputsSpec
from universes.traffic import Dropped, Sent, Sighting, text_from

RELEASE = "/chiplight/release"
SAMPLE_RATE = "/_samplerate"  # TouchDesigner sends it beside a CHOP's channels


class Step(NamedTuple):
    """What a message does, once its whole datagram has proved to be within the limits."""

    run: Callable[[Batch], None]
    size: int = 1  # its work, as so many written slots


# It gets a message that names no channel, with its sender and the time. It may raise Dropped.
Handler = Callable[[Message, str, float], Sequence[Step] | None]  # None if it is not its own


class OscReceiver(Receiver):
    protocol = "osc"
    largest_datagram = 65535

    def __init__(self, hub: Hub) -> None:
        Receiver.__init__(self, hub)
        self.handlers: list[Handler] = []
        self.on_trigger: Callable[[str, float], None] = lambda *_: None  # gets a folded address
        self.addresses, self.doubts = AddressSpace(InputsSpec()), Hints()
        self._foreseen: AddressSpace | None = None
        self._triggers: set[str] = set()
        self._fan_out = Allowance(PATTERN_WRITES_A_SECOND)

    def configure(self, spec: InputsSpec) -> None:
        self.addresses, self.doubts = AddressSpace(spec), Hints()
        self._triggers = set(map(folded, spec.osc_triggers))
        bound = {value.universe for binding in spec.osc_bindings for value in binding.values}
        for universe in self.hub.universes.values():
            if source := universe.sources.get(OSC):
                # With no address left, nothing could change or release it any more.
                is_reachable = "osc" in universe.spec.inputs or universe.name in bound
                universe.stage.set_timeout(source, timeout_of(universe) if is_reachable else 0)

    def foresee(self, spec: InputsSpec) -> None:
        """With nothing patched, give the hints that this rig would."""
        self._foreseen = AddressSpace(spec)

    def tick(self, now: float) -> None:
        self.hints = self.doubts.current(now)

    def handle(self, datagram: Datagram) -> None:
        sender, now = datagram.sender, datagram.time
        try:
            steps = self._read(datagram.as_bytes(), sender, now)
        except Dropped as cause:
            self.doubts.note_drop(str(cause), now)
            raise
        self._run(steps, Batch(self.hub, sender, now))

    def _run(self, steps: list[Write | Step], batch: Batch) -> None:
        for step in steps:
            if isinstance(step, Write):
                batch.write(step)
            else:
                step.run(batch)
        batch.show()

    def _read(self, data: bytes, sender: str, now: float) -> list[Write | Step]:
        steps: list[Write | Step] = []
        size = 0
        for message in codec.decode(data):
            try:
                if isinstance(message, Dropped):
                    raise Dropped(str(message))
                for step in self._steps(message, sender, now):
                    steps.append(step)
                    size += 1 if isinstance(step, Write) else step.size
            except Dropped as cause:
                self.hub.traffic.drop(self.protocol, str(cause))
                self.doubts.note_drop(str(cause), now)
            if size > MOST_WRITES:
                raise Dropped("too many values")
        return steps

    def _steps(self, message: Message, sender: str, now: float) -> Sequence[Write | Step]:
        if released := self._released_by(message.address):
            return [Step(partial(_release, released), len(released))]
        is_trigger = bool(self._triggers) and folded(message.address) in self._triggers
        if is_trigger and message.is_press:
            self.on_trigger(folded(message.address), now)
        targets = self.addresses.find(message.address, now)
        if is_trigger and not (targets and message.arguments):
            return []
        if not targets:
            return self._by_handlers(message, sender, now)
        if message.colours or (message.texts and not message.arguments):
            return self._colour_steps(targets, message, sender, now)
        return self._writes(targets, message, now)

    def _colour_steps(
        self, targets: list[Match], message: Message, sender: str, now: float
    ) -> Sequence[Write | Step]:
        """A colour never lands on a fixture's first channels, which may be master and shutter."""
        numbered = [target for target in targets if not target.binding.is_by_name]
        if any(target.is_whole_fixture for target in targets):
            writes = self._writes(numbered, message, now) if numbered else []
            return [*writes, *self._by_handlers(message, sender, now)]
        if message.colours and not numbered:
            raise Dropped("colour for one channel")
        return self._writes(numbered or targets, message, now)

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

    def _by_handlers(self, message: Message, sender: str, now: float) -> Sequence[Step]:
        for handler in self.handlers:
            if (steps := handler(message, sender, now)) is not None:
                return steps
        if message.address == SAMPLE_RATE:
            return []
        self._note_unpatched(message, sender, now)
        raise Dropped("address not patched")

    def _writes(self, targets: list[Match], message: Message, now: float) -> list[Write]:
        if not message.arguments:
            raise Dropped("no value")
        if len(targets) > 1 and not self._fan_out.available(now):
            raise Dropped("costly pattern")
        self.doubts.note(targets[0], message, now)
        writes: list[Write] = []
        for target in targets:
            if len(writes) > MOST_PATTERN_WRITES:
                self._fan_out.spend(len(writes))
                raise Dropped("costly pattern")
            writes += writes_for(target, message)
        if len(targets) > 1:
            self._fan_out.spend(max(len(writes), len(targets)))
        if not writes:
            is_outside = targets[0].takes_as_pixel(message) and not targets[0].pixels(message)
            raise Dropped("pixel past the last channel" if is_outside else "not a number")
        return writes

    def _note_unpatched(self, message: Message, sender: str, now: float) -> None:
        sighting = Sighting("", b"", now)
        self.hub.traffic.sight(
            Sent(self.protocol, text_from(message.address.encode()), sender), sighting
        )
        if self._foreseen is None:
            return
        if targets := self._foreseen.find(message.address, now):
            self.doubts.note(targets[0], message, now)
        elif whole := self._foreseen.find(message.address.rpartition("/")[0], now):
            self.doubts.note_range(message, whole[0].binding, now)  # such as for /Name/red


def _release(universes: list[Universe], batch: Batch) -> None:
    for universe in universes:
        batch.release(universe)
