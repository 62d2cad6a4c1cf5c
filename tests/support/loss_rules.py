"""The rules of sources and loss from docs/protocols.md, one channel at a time and with no haste.

It shares no code with universes/. Call `pass_time` often enough that every timeout falls on a call.
"""

import math
from dataclasses import dataclass, field

CHANNELS = range(5)  # the last stands for all those that no sender mentions
TIMEOUTS = {"sacn": 2.5, "artnet": 10, "dmx": 1.25}
RESTS = {"sacn": 1.2, "artnet": 4.5, "dmx": 1.2}
STREAMS = tuple(RESTS)


@dataclass(eq=False)
class Life:
    """A source, from its first packet until it is gone."""

    name: str
    protocol: str
    first: float
    last: float
    priority: int = 100
    levels: dict = field(default_factory=dict)
    changed: dict = field(default_factory=dict)
    slot_priorities: list | None = None
    slot_priorities_lapse: float = 0
    has_returned: bool = False
    given_up_at: float = math.inf
    waits_until: float = 0
    on_stage_since: float | None = None

    def priority_at(self, channel):
        if self.slot_priorities:
            return self.slot_priorities[channel] or None
        return self.priority

    def claims(self, channel):
        return channel in self.levels and self.priority_at(channel) is not None


@dataclass
class Left:
    """What a channel's winner left behind."""

    level: int
    by: str | None  # None where the channel had no source, and went along with the others
    lost_at: float | None = None


@dataclass
class Layer:
    left: dict = field(default_factory=dict)  # by channel
    timed_out: dict = field(default_factory=dict)  # the last winner of each channel that did
    awaited: dict = field(default_factory=dict)  # those of them that may still return


class Rules:
    def __init__(self, now, latest_wins, power_on, loss_level, fade_seconds, timeouts):
        self.now, self.latest_wins, self.turn = now, latest_wins, 0
        self.loss_level, self.fade_seconds = loss_level, fade_seconds
        self.timeouts = TIMEOUTS | {name: own or math.inf for name, own in timeouts.items()}
        self.unset = dict.fromkeys(CHANNELS, power_on)
        self.lives, self.gone = {}, {}
        self.streams, self.osc = Layer(), Layer()
        self.silence_ended = dict.fromkeys(CHANNELS, -math.inf)
        self.full_silence_ended = -math.inf

    # Who may play

    def is_let_in(self, life, channel, layer):
        if life.protocol not in STREAMS:
            return True
        main = layer.timed_out.get(channel)
        rest = RESTS.get(main.protocol, 1.2) if main else 0
        if main and not (life.last > main.last + rest or life.first > main.last):
            return False
        main, ended = layer.awaited.get(channel), self.silence_ended[channel]
        gives_time = main and main.last < ended and self.now < ended + 1.5
        back = main and layer is self.streams and self.lives.get(main.name)
        gives_time = gives_time or (back and back.levels and self.now < back.waits_until)
        return not (gives_time and main.priority_at(channel) > life.priority_at(channel))

    def players(self, channel, with_osc):
        return [
            life
            for life in self.lives.values()
            if life.claims(channel)
            and self.now >= life.waits_until
            and (
                with_osc if life.protocol == "osc" else self.is_let_in(life, channel, self.streams)
            )
            and (not with_osc or self.is_let_in(life, channel, self.osc))
        ]

    def winner(self, channel, with_osc):
        def merit(life):
            return life.priority_at(channel), (life.changed if self.latest_wins else life.levels)[
                channel
            ]

        return max(self.players(channel, with_osc), key=merit, default=None)

    def consoles(self):
        return [life for life in self.lives.values() if life.protocol != "osc"]

    # The light

    def level(self, channel):
        if winner := self.winner(channel, with_osc=True):
            return winner.levels[channel]
        left = self.osc.left.get(channel) or self.streams.left.get(channel)
        if left is None:
            return self.unset[channel]
        if left.lost_at is None or self.loss_level is None:
            return left.level
        done = min((self.now - left.lost_at) / self.fade_seconds, 1) if self.fade_seconds else 1
        return left.level + (self.loss_level - left.level) * done

    def is_lost(self):
        layers = [self.streams] if "osc" in self.lives else [self.streams, self.osc]
        return any(left.lost_at is not None for each in layers for left in each.left.values())

    # Events

    def silent_channels(self):
        talking = [s for s in self.consoles() if s.protocol in STREAMS and self.now - s.last <= 1.2]
        return [channel for channel in CHANNELS if not any(s.claims(channel) for s in talking)]

    def end_silence(self, life):
        silent = self.silent_channels() if life.protocol in STREAMS else []
        if len(silent) == len(CHANNELS):
            self.full_silence_ended = self.now
        for channel in silent:
            is_its_own = life.priority_at(channel) is not None
            if is_its_own and self.now >= self.silence_ended[channel] + 1.5:
                self.silence_ended[channel] = self.now

    def was_silence_since(self, time):
        return len(self.silent_channels()) == len(CHANNELS) or self.full_silence_ended > time

    def give_up_on_the_silent(self, life, patience):
        for other in self.consoles():
            shared = [c for c in CHANNELS if life.priority_at(c) is not None and other.claims(c)]
            if (
                other is not life
                and {life.protocol, other.protocol} <= {*STREAMS}
                and other.on_stage_since
                and self.now - other.last > 1.2
                and any(self.silence_ended[channel] > other.last for channel in shared)
            ):
                latest = max(self.now + patience, other.last + RESTS[other.protocol])
                other.given_up_at = min(other.given_up_at, latest)

    def is_overdue(self, life):
        return self.now - life.last > RESTS.get(life.protocol, math.inf)

    def life_of(self, name, protocol):
        if name not in self.lives:
            life, before = Life(name, protocol, self.now, self.now), self.gone.pop(name, None)
            returns = before and self.was_silence_since(before.last)
            if returns:
                life.has_returned = True
                life.slot_priorities, life.slot_priorities_lapse = before.slot_priorities, math.inf
            self.end_silence(life)
            returns_with_the_rest = returns and self.now < self.full_silence_ended + 1.5
            is_lit = any(
                each.on_stage_since and self.now >= each.on_stage_since + 1.5
                for each in self.consoles()
                if not self.is_overdue(each)
            )
            if (
                protocol == "sacn"
                and is_lit
                and not (returns_with_the_rest or life.slot_priorities)
            ):
                life.waits_until = self.now + 1.5
            self.lives[name] = life
        return self.lives[name]

    def levels(self, name, protocol, priority, levels):
        life = self.life_of(name, protocol)
        if protocol in STREAMS and self.now - life.last > 1.2:
            was_silence = self.was_silence_since(life.last)
            if life.slot_priorities_lapse - 2.5 <= life.last + 1.2:
                life.slot_priorities_lapse = math.inf if was_silence else self.now + 2.5
            if was_silence and self.is_overdue(life):
                life.on_stage_since = None
            self.end_silence(life)
            self.give_up_on_the_silent(life, 1.5)
        is_first = not life.levels
        if life.levels and priority != life.priority:
            life.slot_priorities_lapse = min(life.slot_priorities_lapse, self.now + 2.5)
        if self.now >= life.slot_priorities_lapse:
            life.slot_priorities = None
        self.turn += 1
        for channel, level in levels.items():
            if protocol == "osc" or life.levels.get(channel) != level:
                life.levels[channel], life.changed[channel] = level, self.turn
        life.last, life.priority, life.given_up_at = self.now, priority, math.inf
        if is_first:
            self.give_up_on_the_silent(life, 1.5 if life.has_returned else 0)
        self.settle()
        self.pass_time(self.now)

    def slot_priorities(self, name, priorities):
        life = self.life_of(name, "sacn")
        life.slot_priorities, life.slot_priorities_lapse = priorities, self.now + 2.5
        life.waits_until = 0
        self.settle()

    def end(self, name):
        if name in self.lives:
            self.leave([self.lives[name]], timed_out=False)

    def release_osc(self):
        self.lives.pop("osc", None)
        self.osc = Layer()

    def pass_time(self, now):
        """Those who time out go with what they won a moment ago."""
        dead = [
            s
            for s in self.lives.values()
            if now >= min(s.last + self.timeouts[s.protocol], s.given_up_at)
        ]
        self.leave(dead, timed_out=True, now=now)

    def leave(self, lives, timed_out, now=None):
        won = [
            (life, channel)
            for life in lives
            for channel in CHANNELS
            if self.winner(channel, with_osc=life.protocol == "osc") is life
        ]
        for life, channel in won:
            layer = self.osc if life.protocol == "osc" else self.streams
            layer.left[channel] = Left(life.levels[channel], life.name)
            layer.awaited.pop(channel, None)
            if timed_out:
                layer.timed_out[channel] = layer.awaited[channel] = life
        for life in lives:
            del self.lives[life.name]
            if timed_out:
                self.gone[life.name] = life
        self.now = now or self.now
        self.settle()

    def settle(self):
        self.welcome_back()
        if not any(self.players(channel, with_osc=False) for channel in CHANNELS):
            for life in self.consoles():
                life.waits_until = 0 if life.levels else life.waits_until
            self.welcome_back()
        on_stage = set()
        for channel in CHANNELS:
            if players := self.players(channel, with_osc=False):
                top = max(each.priority_at(channel) for each in players)
                on_stage |= {each for each in players if each.priority_at(channel) == top}
                self.unset[channel] = 0
        for life in self.consoles():
            life.on_stage_since = (life.on_stage_since or self.now) if life in on_stage else None
        self.settle_layer(self.streams)
        self.settle_layer(self.osc)

    def welcome_back(self):
        back = {s.name for s in self.lives.values() if s.levels and self.now >= s.waits_until}
        for layer in self.streams, self.osc:
            layer.awaited = {c: main for c, main in layer.awaited.items() if main.name not in back}
        self.streams.left = {
            c: left for c, left in self.streams.left.items() if left.by not in back
        }

    def settle_layer(self, layer):
        players = {channel: self.players(channel, layer is self.osc) for channel in CHANNELS}
        is_lit = any(each.protocol != "osc" for some in players.values() for each in some)
        for channel, some in players.items():
            if any(each.protocol in STREAMS for each in some):
                layer.awaited.pop(channel, None)
            if channel in layer.left and (some or (is_lit and layer.left[channel].by is None)):
                del layer.left[channel]
        claimed = [c for c in CHANNELS if any(each.claims(c) for each in self.consoles())]
        lost = [left for c, left in layer.left.items() if left.lost_at is None and c not in claimed]
        for left in lost:
            left.lost_at = self.now
        for channel in CHANNELS if lost and not claimed else ():
            if channel not in layer.left and channel not in self.streams.left:
                layer.left[channel] = Left(self.unset[channel], None, self.now)
