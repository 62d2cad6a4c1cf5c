"""The machines that get feedback, and what each has been told. It does no I/O."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from bridge.features.osc_control.addresses import PONG
from universes.protocols.allowance import Allowance
from universes.protocols.osc.addresses import folded

MOST_PANELS = 16
LAPSE_SECONDS = 12 * 3600.0  # most panels cannot ping, and may rest from the rehearsal to the show
AT_ONCE, A_SECOND = 300, 100  # messages to one panel
A_SECOND_IN_ALL = 1000
HAND_SECONDS = 0.3  # after a panel's own move, in which feedback would fight the finger
ECHO_SECONDS, SLOW_ECHO_SECONDS = 1.0, 5.0
LEEWAY = 0.005  # for a float that a panel has rounded

Value = float | str | None
State = Mapping[str, Value]  # by address


def _is_same(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) < LEEWAY
    return one == other


class Panel:
    def __init__(self) -> None:
        self.heard_at, self.is_owed_pong = -math.inf, False
        self._allowance = Allowance(A_SECOND, AT_ONCE)
        # These are by the folded address.
        self._told: dict[str, tuple[str, Value]] = {}  # with the address as it was sent
        self._unechoed = defaultdict[str, list[tuple[Value, float]]](list)  # each with its time
        self._last_set: dict[str, tuple[Value, float]] = {}
        self._echoes = False  # it has sent back something that it had not set itself

    def start_over(self) -> None:
        self._told = {}

    def is_echo(self, address: str, value: Value, now: float) -> bool:
        """Each message that it was sent may come back once. Anything else is a person's."""
        address, patience = folded(address), SLOW_ECHO_SECONDS if self._echoes else ECHO_SECONDS
        awaited = self._unechoed.get(address, [])
        for at, (sent, time) in enumerate(awaited):
            if _is_same(sent, value) and now < time + patience:
                del awaited[: at + 1]
                own, _ = self._last_set.get(address, (None, 0))
                self._echoes = self._echoes or not _is_same(own, value)
                return True
        return False

    def note_set(self, address: str, value: Value, now: float) -> None:
        self._last_set[folded(address)] = value, now
        self.note_shown(address, value)
        if not self._echoes:
            self._unechoed.pop(folded(address), None)

    def note_shown(self, address: str, value: Value) -> None:
        """If its control has left what it was told, it is told again."""
        if (told := self._told.get(folded(address))) and not _is_same(told[1], value):
            del self._told[folded(address)]

    def news(self, state: State, in_all: Allowance, now: float) -> Iterator[tuple[str, Value]]:
        """What is not sent now stays news."""
        gone = {own: 0.0 for own, value in self._told.values() if own not in state and value == 1}
        pong = {PONG: None} if self.is_owed_pong else {}
        for address, value in {**pong, **state, **gone}.items():
            if address != PONG and self._told.get(folded(address)) == (address, value):
                continue
            if now < self._last_set.get(folded(address), (None, -math.inf))[1] + HAND_SECONDS:
                continue
            if not (self._allowance.available(now) and in_all.available(now)):
                return
            self._allowance.spend(1)
            in_all.spend(1)
            self._note_told(address, value, now)
            yield address, value

    def _note_told(self, address: str, value: Value, now: float) -> None:
        self._told[folded(address)], self.is_owed_pong = (address, value), False
        earlier = self._unechoed[folded(address)] if self._echoes else []
        recent = [own for own in earlier if now < own[1] + SLOW_ECHO_SECONDS]
        self._unechoed[folded(address)] = [*recent, (value, now)]


class Panels:
    def __init__(self) -> None:
        self.by_address: dict[str, Panel] = {}  # the one that was heard last comes last
        self._allowance = Allowance(A_SECOND_IN_ALL)

    def hear(self, sender: str, now: float) -> Panel:
        """If there is no room, the one that has been silent longest makes way."""
        panel = self.by_address[sender] = self.by_address.pop(sender, Panel())
        panel.heard_at = now
        if len(self.by_address) > MOST_PANELS:
            del self.by_address[next(iter(self.by_address))]
        return panel

    def news(self, state: State, now: float) -> Iterator[tuple[str, str, Value]]:
        """For each message, its machine, its address and its value."""
        for sender, panel in list(self.by_address.items()):
            if now > panel.heard_at + LAPSE_SECONDS:
                del self.by_address[sender]
            else:
                yield from ((sender, *own) for own in panel.news(state, self._allowance, now))
