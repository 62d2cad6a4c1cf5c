"""The pipeline with no socket, thread or clock."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from bridge.engine.bus.pump import Plan
from bridge.features.looks.service import RecallLook, new_look_names
from bridge.features.osc_control.addresses import ControlAddresses
from bridge.features.osc_fixtures.addresses import FixtureAddresses
from bridge.features.zones.formers import former_zones
from bridge.mistakes import RigError
from bridge.patch.renderer import Renderer
from bridge.rig.change import Change
from bridge.rig.load import parse_rig
from drivers.driver import BusDriver
from drivers.light.meter import Meter
from drivers.updater import Updater
from tests.support.tap.board import light_of
from universes.merging.hub import Hub
from universes.playback.recall import Recall
from universes.protocols.artnet.receiver import ArtnetReceiver
from universes.protocols.ddp.receiver import DdpReceiver
from universes.protocols.dmx.reader import DmxSource
from universes.protocols.ola.source import OlaSource
from universes.protocols.osc.receiver import OscReceiver
from universes.protocols.sacn.receiver import SacnReceiver
from universes.spec import FRAME_SIZE

STARTS = {b"\0": "sacn", b"Art-": "artnet", b"/": "osc", b"#": "osc", b"": "ddp"}
CHIPS = """
[buses.wall]
type = "sim"
[chips.leds]
type = "thl3502"
bus = "wall"
count = 30
"""


def rig_from(text):
    return parse_rig(text, Path("nowhere/rig.toml"))


def one_bus(chips, *patches, bus=""):
    """A rig of universes a and b, and of chips named leds on a simulated bus."""
    blocks = "".join(
        "[[patch]]\n" + ('universe = "a"\n' if "universe" not in each else "") + f"{each}\n"
        for each in patches
    )
    return (
        f'[universes.a]\nsacn = 1\n[universes.b]\nsacn = 2\n[buses.wall]\ntype = "sim"\n{bus}\n'
        f'[chips.leds]\nbus = "wall"\n{chips}\n{blocks}'
    )


def plan_of(rig):
    """Of its only bus."""
    ((name, spec),) = rig.buses.items()
    return Plan(spec, Renderer(rig.patches[name]), Updater(spec))


def resting_state(renderer, frames, now):
    """What is wanted at this time, if the shutters' levels have been the same for a while."""
    slots, time = b"".join(frame.ljust(FRAME_SIZE, b"\0") for frame in frames), now - 4
    while 0 < time < now:
        time = renderer.shutters.advance(slots, time)
    return renderer.state_for(frames, now)


class Panel:
    """Frames in, and out the bytes on the wire and the light of the models."""

    def __init__(self, text):
        self.rig = rig_from(text)
        (self.spec,) = self.rig.buses.values()
        self.driver = BusDriver(self.spec)
        self.model = self.driver.bus.model
        self.sent = []
        write = self.driver.bus.write
        self.driver.bus.write = lambda frames: (self.sent.extend(frames), write(frames))
        self.driver.start()

    def reload(self, text):
        """Another rig for the same board."""
        self.rig = rig_from(text)
        (spec,) = self.rig.buses.values()
        self.spec = replace(spec, bus=self.spec.bus)  # or other models would be simulated
        self.own_updater = Updater(self.spec)
        self.driver.serve(self.spec, self.own_updater)

    def restart(self):
        """As a new process would, which knows nothing of what the chips hold."""
        self.driver.updater = Updater(self.spec)
        self.driver.adopt(self.spec, self.driver.updater)
        self.driver.start()

    def show(self, a=(), b=(), whole=False, now=0.0):
        """Return what went on the wire, in hex."""
        self.sent.clear()
        patch, frames = self.rig.patches[self.spec.name], {"a": a, "b": b}
        padded = [bytes(frames[name]).ljust(512, b"\0") for name in patch.universes]
        self.driver.show(resting_state(Renderer(patch), padded, now), whole)
        return [frame.hex(" ").upper() for frame in self.sent]

    def light(self):
        return light_of(self.model)

    def scales(self):
        """What the group registers now make of each output's current."""
        return Meter(self.spec.bank).scales(self.driver.updater.shown)

    def dithered(self, frames):
        """The light of this many frames of a held look, a row for each."""
        return np.array([(self.driver.updater.show_next(), self.light())[1] for _ in range(frames)])

    def levels(self):
        """Exact on the THL350x, whose duty is its level in 256ths."""
        return [round(256 * each) for each in self.light()]


class Network:
    """The receivers of a rig's universes, on a clock that moves only when told."""

    def __init__(self, text, wall_clock=None):
        self.now, self.hub, self.replies = 1000.0, Hub(), []
        self.receivers = {
            "sacn": SacnReceiver(self.hub),
            "artnet": ArtnetReceiver(self.hub, self),
            "osc": OscReceiver(self.hub),
            "ddp": DdpReceiver(self.hub),
        }
        self.rig, self.recall = None, Recall(self.hub, wall_clock)
        self.receivers["osc"].handlers.extend([self._recalls, self._paints])
        self.timers = []  # (time, call)
        self.updates = []  # (time, names of the universes that left together)
        self.shown = []  # (time, name, frame)
        self.configure(text)

    def configure(self, text):
        self.switch_to(rig_from(text if "[chips." in text else text + CHIPS))

    def switch_to(self, rig):
        change, self.rig, spec = Change(self.rig or rig, rig), rig, rig.inputs
        self._controls, self._fixtures = ControlAddresses(rig), FixtureAddresses(rig)
        self.hub.prepare(spec)
        self.hub.configure(spec, self.now, change.repatch)
        self.recall.configure(spec, new_look_names(change), former_zones(change), self.now)
        for receiver in self.receivers.values():
            receiver.configure(spec)
        self._render()

    def _recalls(self, message, sender, now):
        """The other actions need an engine, and are only read."""
        if (command := self._controls.command_in(message)) is None:
            return None
        if isinstance(action := command.action, RecallLook):
            self.recall.ask(action.look, action.fade_seconds, now, action.zone)
        return []

    def _paints(self, message, sender, now):
        return self._fixtures.steps(self.receivers["osc"], message, now)

    def send(self, packet, to):
        self.replies.append((packet, to))

    def call_at(self, due, call):
        self.timers.append((due, call))

    def identity(self, toward):
        return "192.0.2.9", bytes(range(6))

    def receive(self, *datagrams, sender="192.0.2.1", protocol=None):
        for data in datagrams:
            guess = next(name for start, name in STARTS.items() if data.startswith(start))
            self.receivers[protocol or guess].receive(data, sender, self.now)
        assert "internal error" not in self.dropped
        self._render()

    def dmx(self, levels):
        universe = self.hub.universes["a"]
        self.hub.feed(universe, "dmx", lambda: DmxSource("line"), bytes(levels), self.now)
        self._render()

    def ola(self, levels, priority=100):
        universe = self.hub.universes["a"]
        self.hub.feed(
            universe,
            "ola",
            lambda: OlaSource("127.0.0.1:0", universe),
            bytes(levels),
            self.now,
            priority,
        )
        self._render()

    def lose_olad(self):
        universe = self.hub.universes["a"]
        if "ola" in universe.sources:
            universe.stage.end([universe.sources["ola"]], self.now)
        self._render()

    def wait(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now = max(self.now, min(end, self.now + 0.1, self.hub.pacer.next_time))
            for each in *self.receivers.values(), self.hub, self.recall:
                each.tick(self.now)
            self._render()

    def _render(self):
        self.timers.sort(key=lambda timer: timer[0])
        while self.timers and self.timers[0][0] <= self.now:
            self.timers.pop(0)[1]()
        if rendered := self.hub.pacer.render_due(self.now).as_list():
            self.updates.append((self.now, sorted(each.name for each in rendered)))
            self.shown += [(self.now, each.name, each.output) for each in rendered]

    def levels(self, count=3, universe="a"):
        return list(self.hub.universes[universe].output[:count])

    def looks(self, count=1):
        """Every look that universe a has shown, in order."""
        frames = (list(frame[:count]) for _, name, frame in self.shown if name == "a")
        return [look for look, _ in groupby(frames)]

    @property
    def lost(self):
        return self.hub.universes["a"].lost

    @property
    def problems(self):
        return [problem for each in self.receivers.values() for problem in each.problems]

    @property
    def hints(self):
        self.wait(0.1)
        return self.receivers["osc"].hints

    @property
    def dropped(self):
        return Counter(cause for _, cause in self.hub.traffic.dropped.elements())


def refusal(text):
    """All that is said against a rig."""
    with pytest.raises(RigError) as refused:
        rig_from(text)
    return str(refused.value)
