"""The machines that get feedback, and what each has been told. It does no I/O."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from bridge.engine.service import HoldableAction
from bridge.features.osc_control.addresses import PONG, Command, Value
from bridge.features.osc_control.echoes import Echoes, is_same
from universes.protocols.allowance import Allowance

MOST_PANELS = 16
LAPSE_SECONDS = 12 * 3600.0  # most panels cannot ping, and may rest from the rehearsal to the show
AT_ONCE, A_SECOND = 300, 100  # messages to one panel
A_SECOND_IN_ALL = 1000
HAND_SECONDS = 0.3  # after a panel's own move, in which feedback would fight the finger

State = Mapping[str, Value]  # by address
Feedback = tuple[str, Value | None]


class Panel:
    def __init__(self) -> None:
        self.heard_at, self._is_owed_pong = -math.inf, False
        self._allowance = Allowance(A_SECOND, AT_ONCE)
        # These are by address.
        self._shown: dict[str, Value] = {}  # as far as is known
        self._to_repeat: set[str] = set()
        self._pressed_at: dict[str, float] = {}
        self._echoes = defaultdict[str, Echoes](Echoes)

    def ping(self) -> None:
        self._is_owed_pong, self._to_repeat = True, self._to_repeat or set(self._shown)

    def take(self, command: Command, now: float) -> HoldableAction | None:
        """Return its action if it is certainly a press."""
        self._echoes[command.address].take(command, now)
        return self._press(command.address, now)

    def late_presses(self, state: State, now: float) -> list[HoldableAction]:
        """Those that looked like echoes at first."""
        for address in self._echoes.keys() & state:
            self._echoes[address].note_present(state[address])
        return [action for own in self._echoes if (action := self._press(own, now))]

    def _press(self, address: str, now: float) -> HoldableAction | None:
        if not (command := self._echoes[address].press(now)):
            return None
        if not is_same(self._shown.get(address, command.value), command.value):
            del self._shown[address]
        if command.action:
            self._pressed_at[address] = now
            # Whatever came before it, the next message is a press too.
            for own in (own for own in self._echoes if own.startswith(command.control)):
                self._echoes[own].forget()
        return command.action

    def news(self, state: State, in_all: Allowance, now: float) -> Iterator[Feedback]:
        """Changes come first. What is not sent now stays news."""
        state = {
            **state,
            **{own: 0.0 for own in self._shown.keys() - state if self._shown[own] == 1},
        }
        self._to_repeat &= state.keys()
        changed = [own for own, value in state.items() if self._shown.get(own) != value]
        for address in dict.fromkeys([*[PONG] * self._is_owed_pong, *changed, *self._to_repeat]):
            if now < self._pressed_at.get(address, -math.inf) + HAND_SECONDS:
                continue
            if not (self._allowance.available(now) and in_all.available(now)):
                return
            self._allowance.spend(1)
            in_all.spend(1)
            self._is_owed_pong = False
            if address != PONG:
                self._to_repeat.discard(address)
                self._shown[address] = state[address]
                self._echoes[address].note_sent(state[address], now)
            yield address, state.get(address)


class Panels:
    def __init__(self) -> None:
        self.by_address: dict[str, Panel] = {}  # the one that was heard last comes last
        self._allowance = Allowance(A_SECOND_IN_ALL)

    def hear(self, sender: str, now: float) -> Panel:
        """If there is no room, the one that has been silent longest makes way."""
        panel = self.by_address.pop(sender) if sender in self.by_address else Panel()
        self.by_address[sender], panel.heard_at = panel, now
        if len(self.by_address) > MOST_PANELS:
            del self.by_address[next(iter(self.by_address))]
        return panel

    def news(self, state: State, now: float) -> Iterator[tuple[str, str, Value | None]]:
        """For each message, its machine, its address and its value."""
        for sender, panel in list(self.by_address.items()):
            if now > panel.heard_at + LAPSE_SECONDS:
                del self.by_address[sender]
            else:
                yield from ((sender, *own) for own in panel.news(state, self._allowance, now))
