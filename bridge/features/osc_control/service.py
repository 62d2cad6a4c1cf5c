"""Performs what panels ask for, and tells them of each change."""

import math
from contextlib import suppress
from functools import partial
from itertools import islice, product

from pythonosc.osc_message_builder import OscMessageBuilder

from bridge.engine.engine import Engine
from bridge.engine.health import health_problems
from bridge.engine.service import Caller, Service
from bridge.features.looks.service import recall_of
from bridge.features.masters.master import FULL
from bridge.features.masters.service import MasterService, SetMaster
from bridge.features.osc_control.addresses import (
    BLACKOUT,
    HEALTH,
    PING,
    PONG,
    Command,
    ControlAddresses,
    Value,
    look_address,
    root_of,
)
from bridge.features.osc_control.panels import Panels, State
from bridge.features.overrides.service import overrides_of
from bridge.features.zones.section import ZONES
from bridge.mistakes import Mistake
from bridge.rig.change import Change
from universes.protocols.osc.addresses import folded
from universes.protocols.osc.batch import Batch
from universes.protocols.osc.codec import Message
from universes.protocols.osc.protocol import OscInput, OscSettings
from universes.protocols.osc.receiver import Step
from universes.spec import REST

PANEL = Caller("OSC", "edit", repeats=True)
FEEDBACK_SECONDS = 0.1
MOST_UNLIT_BUTTONS = 200  # that a new panel is told of; a rig may have thousands
ACTION_SIZE = 256  # its work, as written slots


class OscControl(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._input = engine.inputs.of(OscInput)
        self._input.receiver.handlers.insert(0, self._steps)
        self._addresses: ControlAddresses | None = None
        self._panels = Panels()
        self._port: int | None = None  # for feedback
        self._unlit: State = {}
        self._told_at = -math.inf

    def apply(self, change: Change, now: float) -> None:
        rig = change.new
        self._addresses = ControlAddresses(rig)
        buttons = islice(product([None, *ZONES.of(rig)], rig.inputs.looks), MOST_UNLIT_BUTTONS)
        self._unlit = {look_address(zone, look): 0.0 for zone, look in buttons}
        was, self._port = self._port, rig.network.settings(OscSettings).feedback_port
        if self._port != was:
            self._panels = Panels()

    def _steps(self, message: Message, sender: str, now: float) -> list[Step] | None:
        address = folded(message.address)
        if address == PING:
            return [Step(partial(self._answer_ping, sender))]
        if address in (PONG, HEALTH):
            return []  # a panel's echo
        if not (self._addresses and (command := self._addresses.command_in(message))):
            return None
        if isinstance(command.action, SetMaster):
            self._input.receiver.doubts.note_range(message, None, now)
        return [Step(partial(self._take, command, sender), ACTION_SIZE)]

    def _answer_ping(self, sender: str, batch: Batch) -> None:
        if self._port:
            self._panels.hear(sender, batch.now).ping()
            self.engine.tick_soon(self)
        else:
            self._input.receiver.doubts.note_drop("feedback is off", batch.now)

    def _take(self, command: Command, sender: str, batch: Batch) -> None:
        action = command.action
        if self._port and (action or sender in self._panels.by_address):
            action = self._panels.hear(sender, batch.now).take(command, batch.now)
            self.engine.tick_soon(self)
        if action:
            action.perform_for(PANEL, self.engine)

    def tick(self, now: float) -> None:
        if not (self._port and self._panels.by_address):
            self.next_tick_at = math.inf
            return
        if now >= self._told_at + FEEDBACK_SECONDS:
            self._told_at = now
            state = self._state()
            for machine, address, value in self._panels.news(state, now):
                self._send(address, value, machine)
            for panel in self._panels.by_address.values():
                for action in panel.late_presses(state, now):
                    with suppress(Mistake):  # its look or zone has left the rig meanwhile
                        action.perform_for(PANEL, self.engine)
                        self.engine.hub.stir()
        self.next_tick_at = self._told_at + FEEDBACK_SECONDS

    def _state(self) -> State:
        """What matters most comes first."""
        engine = self.engine
        masters, zones = engine.service(MasterService).masters, recall_of(engine).zones
        state: dict[str, Value] = {
            HEALTH: float(not health_problems(engine, is_trusted=False)),
            BLACKOUT: float(overrides_of(engine).blackout),
        }
        for name in REST, *ZONES.of(engine.rig):
            zone, look = name or None, zones[name].name
            state[f"{root_of(zone)}/master"] = masters[name].percent / FULL
            state[f"{root_of(zone)}/look"] = look or ""
            if look:
                state[look_address(zone, look)] = 1.0
        return state | {own: value for own, value in self._unlit.items() if own not in state}

    def _send(self, address: str, value: Value | None, machine: str) -> None:
        message = OscMessageBuilder(address)
        if value is not None:
            message.add_arg(value)
        with suppress(OSError):  # it has left the network
            if self._input.listener:
                self._input.listener.send(message.build().dgram, machine, self._port)


SERVICE = OscControl
