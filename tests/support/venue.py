"""A venue with more chips than its rig names, and all that may happen there on one night.

Each method that is marked as an `event` does one thing, and notes what it has asked for. A new
feature adds its events here. `wire_rules.py` then holds the wires to what was asked.
"""

import math
import random
import socket
import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import tomlkit

from tests.support import packets
from tests.support.fake_time import WALL_TIME_AT_0
from tests.support.tap.board import make_model
from tests.support.whole_bridge import WatchedWire, WholeBridge

FRAME_SECONDS = 0.1
LONGEST_LOSS = 14  # seconds; Art-Net's timeout, and then a fade
FASTEST_SHUTTER, SHUTTER_HZ = 28, 2.8  # the highest level that is sent, and its rate


class Board(NamedTuple):
    type: str
    addresses: range | int  # or the length of a chain
    outputs: int  # of a chip
    keys: dict
    output_ma: float
    bus: str = "spi"
    interface: str = ""

    @property
    def wired(self):
        return self.addresses if isinstance(self.addresses, int) else len(self.addresses)


BOARDS = [
    Board("thl3502", range(1, 6), 24, {"output_ma": 20}, 20),
    Board("bd2808", range(4), 24, {"resistor_ohms": 128_000}, 20),
    Board("lv52511", range(3), 24, {"resistor_ohms": 34_800}, 20, interface="2-wire"),
    Board("pca9685", range(3), 16, {"output_ma": 20}, 20, bus="i2c"),
    Board("mbi5045", 3, 16, {"resistor_ohms": 686.25}, 20),
    Board("tlc59711", 3, 12, {"resistor_ohms": 2480.5}, 20),
    Board("apa102", 12, 3, {"pixel_ma": 60}, 20),
    Board("ws2812", 12, 3, {"pixel_ma": 60}, 20),
    Board("ws2815", 12, 3, {"pixel_ma": 15}, 15),
]


MODES = {
    "pixel": {"strobe": True},
    "plain": {},
    "wash": {"repeat": "all", "master": True, "strobe": True},
}
CHANNELS = 1, 2, 3, 8


class Place(NamedTuple):
    channel: int = 1
    mode: str = "pixel"

    def before_colours(self, master=0, shutter=0):
        keys = MODES[self.mode]
        return [master] * ("master" in keys) + [shutter] * ("strobe" in keys)


@dataclass
class Area:
    """One universe, with one block on one bus."""

    name: str
    number: int
    board: Board
    wire: WatchedWire
    on_loss: str
    named: int = 0  # chips
    patched: int = 0
    budget_ma: float = math.inf
    master: float = 1  # its zone's, as a share
    written: Place = field(default_factory=Place)  # in the rig's file
    lit_by: dict = field(default_factory=dict)  # each cause, and until when it may light the block
    flashed_by: dict = field(default_factory=dict)  # the same, for flashes


@dataclass
class Sender:
    protocol: str
    priority: int
    area: Area
    place: Place = field(default_factory=Place)  # where the fixture was at its last cue
    levels: list = field(default_factory=list)
    shutters: tuple = (0,)  # the levels among which its shutter's wanders
    sequence: count = field(default_factory=count)


EVENTS = []


def event(weight=1, while_running=True):
    def note(method):
        EVENTS.extend([(method, while_running)] * weight)
        return method

    return note


def free_ports(protocols):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in protocols]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return {name: each.getsockname()[1] for name, each in zip(protocols, sockets, strict=True)}


class Venue:
    def __init__(self, seed, folder, monkeypatch):
        self.dice = dice = random.Random(seed)
        boards = [BOARDS[seed % len(BOARDS)], *dice.sample(BOARDS, 2)]
        self.areas = [
            Area(name, number, board, WatchedWire(_model(board)), dice.choice(LOSS_RULES))
            for number, (name, board) in enumerate(zip("abc", boards, strict=True), start=1)
        ]
        self.bridge = WholeBridge(
            folder, {area.name: area.wire for area in self.areas}, monkeypatch
        )
        self.ports, self.senders = free_ports(("sacn", "artnet", "osc")), {}
        self.holds_on_exit = self.is_blacked_out = self.is_left_lit = self._has_crashed = False
        self.master, self._desk_level, self._desk_sequence = 1, None, count()
        self.may_blink = False  # once, during this event
        for area in self.areas:
            self._choose_chips(area)
            if isinstance(area.board.addresses, int):  # a chain cannot know of chips never named
                area.named = area.board.wired
        self.bridge.path.write_text(self.rig())

    @property
    def now(self):
        return self.bridge.clock.now

    def rig(self):
        inputs = {
            name: {"port": port, "interface": "127.0.0.1"} for name, port in self.ports.items()
        }
        tables = {
            "on_exit": "hold" if self.holds_on_exit else "blackout",
            "inputs": inputs,
            "dashboard": {"port": 0, "edit": True},
            "looks": {"dark": {}, **{area.name: {area.name: "#ffb45a"} for area in self.areas}},
            "shows": {"slow": {"steps": [{"look": each, "fade": 2, "hold": 1} for each in "abc"]}},
            "zones": {"a": {"blocks": ["a"], "master": DESK_FADER}, "b": {"blocks": ["b"]}},
            "trigger": TRIGGERS,
            "site": {"time_zone": "UTC"},
            "schedule": SCHEDULE,
            **{"universes": {"desk": {"sacn": DESK}}, "buses": {}, "chips": {}, "patch": []},
        }
        for area in self.areas:
            name, board = area.name, area.board
            numbers = {"sacn": area.number, "artnet": area.number, "osc": 0}
            tables["universes"][name] = numbers | {"on_loss": area.on_loss}
            tables["buses"][name] = {"type": board.bus, "device": name, "budget_ma": area.budget_ma}
            tables["chips"][name] = {"type": board.type, "bus": name, "count": area.named}
            tables["chips"][name] |= board.keys
            to = f"{name}[0-{area.patched - 1}]"
            block = {"name": name, "universe": name, "to": to, "order": "single"}
            tables["patch"].append(block | area.written._asdict() | {"modes": MODES})
        return tomlkit.dumps(tables)

    def next_event(self):
        is_running = self.bridge.is_running
        self.may_blink = False
        return self.dice.choice([method for method, needs in EVENTS if needs == is_running])

    def wait(self, seconds):
        """The senders go on meanwhile."""
        for _ in range(round(seconds / FRAME_SECONDS)):
            self._note_schedule()
            self.bridge.run_until(self.now)
            for sender in self.senders.values():
                self._send(sender)
            if self._desk_level is not None:
                packet = packets.sacn(DESK, [self._desk_level], next(self._desk_sequence))
                self.bridge.send(self.ports["sacn"], packet)
            self.bridge.run_until(self.now + FRAME_SECONDS)
            for sender in self.senders.values():  # it takes over from any levels that are held
                self._end(sender.area, "held", LONGEST_LOSS)

    def _note_schedule(self):
        due = max((own for own in ENTRY_TIMES if own <= self.now + FRAME_SECONDS), default=0)
        self.areas[1].lit_by["schedule"] = due + TRIGGER_SECONDS + 3

    def _send(self, sender, options=0):
        first = sender.place.before_colours(max(sender.levels), self.dice.choice(sender.shutters))
        levels = [0] * (sender.place.channel - 1) + first + sender.levels
        number, sequence = sender.area.number, next(sender.sequence)
        if sender.protocol == "sacn":
            priority = sender.priority
            packet = packets.sacn(number, levels, sequence, priority, priority, options)
        else:
            packet = packets.art_dmx(number, levels)
        self.bridge.send(self.ports[sender.protocol], packet)

    def _choose_chips(self, area):
        board = area.board
        area.named = self.dice.randint(1, board.wired - isinstance(board.addresses, range))
        area.patched = self.dice.choice([area.named, self.dice.randint(1, area.named)])
        full_ma = area.named * board.outputs * board.output_ma
        idle_ma = board.wired * ("pixel_ma" in board.keys)
        area.budget_ma = idle_ma + round(full_ma * self.dice.choice([0.25, 0.5, 2]))

    def _fixture(self, area):
        self.bridge.await_background()  # a timed mode may be ending
        fixtures = self.bridge.http("api/rig")["fixtures"]
        return next(own for own in fixtures if own["name"] == area.name)

    def _place(self, area):
        return Place(*map(self._fixture(area).get, Place._fields))

    def _end(self, area, cause, seconds=0):
        for causes in area.lit_by, area.flashed_by:
            if cause in causes:
                causes[cause] = min(causes[cause], self.now + seconds)

    def _end_everywhere(self, *causes, seconds=0):
        for area in self.areas:
            for cause in causes:
                self._end(area, cause, seconds)

    def _levels(self):
        full, some = [255] * 150, [self.dice.choice([0, 90, 255]) for _ in range(150)]
        return self.dice.choice([full, [255, 0, 0] * 50, some, [0] * 150])

    # Senders

    @event(5)
    def a_console_sends(self):
        area, (protocol, priority) = self.dice.choice(self.areas), self.dice.choice(CONSOLES)
        key = area.name, protocol, priority
        sender = self.senders.setdefault(key, Sender(protocol, priority, area))
        self._cue(key, self._levels(), self.dice.choice(SHUTTERS))
        return key, sender.shutters, sender.levels[:3]

    def _cue(self, key, levels, shutters):
        sender = self.senders[key]
        sender.levels, sender.shutters, sender.place = levels, shutters, self._place(sender.area)
        self._note_sender(key)

    def _note_sender(self, key):
        sender = self.senders[key]
        self._end(sender.area, key)
        if any(sender.levels) or any(sender.shutters):  # a shutter may become a colour
            sender.area.lit_by[key] = math.inf
        if max(sender.shutters):
            sender.area.flashed_by[key] = math.inf

    @event(2)
    def a_console_is_lost(self):
        if self.senders:
            key = self.dice.choice(list(self.senders))
            self._lose(key, signs_off=self.dice.random() < 0.3)
            return key
        return None

    def _lose(self, key, signs_off=False):
        sender = self.senders.pop(key)
        area = sender.area
        if signs_off and sender.protocol == "sacn":
            self._send(sender, packets.TERMINATED)
        for causes in area.lit_by, area.flashed_by:
            if area.on_loss in ("hold", "resume") and max(causes.values(), default=0) > self.now:
                causes["held"] = math.inf
        self._end(area, key, LONGEST_LOSS)
        for causes in area.lit_by, area.flashed_by:
            if key in causes:  # the next console of this kind may start before it has timed out
                causes["lost", key] = causes[key]

    @event()
    def a_tablet_sets_levels(self):
        area = self.dice.choice(self.areas)
        first_colour = len(self._place(area).before_colours()) + 1
        self.bridge.send(self.ports["osc"], packets.osc(f"/{area.name}/{first_colour}", 1.0))
        area.lit_by["osc"] = math.inf
        return area.name

    @event()
    def the_tablet_lets_go(self):
        self.bridge.send(self.ports["osc"], packets.osc("/chiplight/release"))
        self._end_everywhere("osc")

    @event(2)
    def everyone_goes_home(self):
        """The consoles fade out first."""
        for key in self.senders:
            self._cue(key, [0] * 150, (0,))
        for step in self.the_tablet_lets_go, self.all_is_released:
            self.wait(1)
            step()
        self.wait(1)
        self._recall(None)
        self.wait(LONGEST_LOSS + 1)
        for key in list(self.senders):
            self._lose(key)

    # Looks, shows and overrides

    @event(4)
    def a_look_is_recalled(self):
        look, zone = self.dice.choice([None, "dark", "slow", *"abc"]), self.dice.choice(ZONES)
        self._recall(look, zone)
        return look, zone

    def _recall(self, look, zone=None):
        self.bridge.api("look", {"look": look, "zone": zone})
        for area in (area for area in self.areas if zone in (None, area.name)):
            self._end(area, "look", seconds=2)
            if look in (area.name, "slow"):
                area.lit_by["look"] = math.inf

    @event(2)
    def a_master_is_set(self):
        percent, zone = self.dice.choice([0, 30, 100, 100]), self.dice.choice([None, "b"])
        self.bridge.api("master", {"percent": percent, "zone": zone})
        (self.areas[1] if zone else self).master = percent / 100
        return percent, zone

    @event(2)
    def the_desk_moves_its_master_or_is_lost(self):
        self._desk_level = self.dice.choice([None, 0, 77, 255, 255])
        self._note_desk()
        return self._desk_level

    def _note_desk(self):
        if self._desk_level is not None:
            self.areas[0].master = self._desk_level / 255

    @event(3)
    def a_trigger_fires(self):
        trigger, times = self.dice.choice(TRIGGERS), self.dice.choice([1, 100])
        for _ in range(times):
            self.bridge.send(self.ports["osc"], packets.osc(trigger["osc"], 1.0))
        for area in self.areas:
            if trigger.get("look") in (area.name, "slow"):
                area.lit_by["trigger", trigger["osc"]] = self.now + TRIGGER_SECONDS + 3
        self.wait(FRAME_SECONDS)
        self.bridge.await_background()
        return trigger["osc"], times

    @event()
    def a_fader_is_raised(self):
        area = self.dice.choice(self.areas)
        place = self._place(area)
        channel = place.channel + len(place.before_colours())
        self.bridge.api("fader", {"universe": area.name, "channel": channel, "level": 255})
        area.lit_by["fader"] = math.inf
        return area.name

    @event()
    def a_pattern_plays(self):
        pattern = self.dice.choice(["white", "ramp", "walk"])
        self.bridge.api("pattern", {"pattern": pattern, "level": 100})
        self._end_everywhere("pattern")
        for area in self.areas:
            area.lit_by["pattern"] = math.inf
            if pattern == "walk":
                area.flashed_by["pattern"] = math.inf
        return pattern

    @event()
    def a_chip_is_identified(self):
        area = self.dice.choice(self.areas)
        self.bridge.api("identify", {"target": f"{area.name}[0]"})
        area.lit_by["identify"] = area.flashed_by["identify"] = math.inf
        return area.name

    @event()
    def the_blackout_is_switched(self):
        self.is_blacked_out = not self.is_blacked_out
        self.bridge.api("blackout", {"on": self.is_blacked_out})
        return self.is_blacked_out

    @event(2)
    def all_is_released(self):
        self.bridge.api("release", {})
        self.is_blacked_out = False
        self._end_everywhere("fader", "pattern", "identify")

    # Moves and modes. A console goes on with its old patch until its next cue.

    def _some_place(self):
        return Place(self.dice.choice(CHANNELS), self.dice.choice(list(MODES)))

    @event(3)
    def a_mode_is_chosen(self):
        area, mode = self.dice.choice(self.areas), self._some_place().mode
        self.bridge.api("mode", {"fixture": self._fixture(area)["id"], "mode": mode})
        return area.name, mode

    @event(2)
    def rdm_moves_a_fixture(self):
        area, channel = self.dice.choice(self.areas), self._some_place().channel
        self.bridge.move_by_rdm(self._fixture(area)["id"], channel)
        return area.name, channel

    @event(2)
    def a_fixture_is_repatched(self):
        area = self.dice.choice(self.areas)
        area.written = self._some_place()
        self.dice.choice([self._save, self._reload])()
        return area.name, area.written

    # Edits and restarts

    def _save(self):
        self.bridge.api("rig/file?confirm=true", self.rig().encode(), "PUT")

    def _reload(self):
        self.bridge.path.write_text(self.rig())
        self.bridge.reload()

    def _change_the_rig(self):
        self._choose_chips(area := self.dice.choice(self.areas))
        self.holds_on_exit = self.dice.random() < 0.6
        return area.name, area.named, area.patched, area.budget_ma, self.holds_on_exit

    @event(2)
    def the_rig_is_edited(self):
        change = self._change_the_rig()
        self._save()
        return change

    @event()
    def the_rig_is_reloaded(self):
        change = self._change_the_rig()
        self._reload()
        return change

    @event(2)
    def the_bridge_stops(self):
        self.bridge.stop()
        self.is_left_lit, self._has_crashed = self.holds_on_exit, False

    @event()
    def the_bridge_crashes(self):
        self.bridge.crash()
        self.is_left_lit = self._has_crashed = True

    @event(while_running=False)
    def the_bridge_starts(self):
        self.may_blink, self.is_blacked_out = self._has_crashed, False  # it cannot know their light
        for area in self.areas:
            area.lit_by, area.flashed_by, area.master = {}, {}, 1
        self.master = 1
        self._note_desk()
        for key in self.senders:
            self._note_sender(key)
        self.bridge.start(self.wait)
        self.wait(0.8)

    @event(2, while_running=False)
    def the_bridge_starts_with_another_rig(self):
        changes = [self._change_the_rig() for _ in range(3)]
        self.bridge.path.write_text(self.rig())
        self.the_bridge_starts()
        return changes


LOSS_RULES = "hold", "resume", "blackout", "fade"
CONSOLES = ("sacn", 100), ("sacn", 150), ("artnet", 100)
SHUTTERS = (0,), (0,), (0,), (10,), (10, 11), (9, 10), tuple(range(10, FASTEST_SHUTTER + 1))
ZONES = None, None, "a", "b"  # the third area is in none
DESK, DESK_FADER, TRIGGER_SECONDS = 9, {"universe": "desk", "channel": 1}, 5.45
TRIGGERS = [
    keys | {"osc": f"/trigger/{at}", "for_seconds": TRIGGER_SECONDS}
    for at, keys in enumerate(
        [
            {"look": "a", "zone": "a"},
            {"look": "slow"},
            {"look": "dark", "master": 0, "zone": "b", "fade_seconds": 1},
            {"fixture": "c", "mode": "wash"},
        ]
    )
]
ENTRY_TIMES = range(1021, 1600, 47)
SCHEDULE = [
    keys
    | {"at": time.strftime("%H:%M:%S", time.gmtime(WALL_TIME_AT_0 + due)), "dates": "2027-01-15"}
    for due in ENTRY_TIMES
    for keys in (
        {"look": "b", "zone": "b", "for_seconds": TRIGGER_SECONDS},
        {"look": "dark", "zone": "a", "fade_seconds": 4},
    )
]


def _model(board):
    return make_model(board.type, board.addresses, board.interface)
