"""Random senders of every protocol, against the rules as tests/support/loss_rules.py states them.

For a long run with new seeds, add `--hypothesis-profile=long`.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from tests.support.consoles import STEP, Console, play
from tests.support.loss_rules import CHANNELS, Rules
from tests.support.offline import Network
from tests.support.packets import osc

INPUTS = "[universes.a]\nsacn = 1\nartnet = 0\nosc = 0\npower_on_look = 7\n"
LOSS_RULES = {
    "": (None, 0),
    'on_loss = "blackout"': (0, 0),
    'on_loss = "fade"\nfade_seconds = 4': (0, 4),
    'on_loss = "failsafe"\nfailsafe_look = 33': (33, 0),
}
RESTS = {"sacn": 15 * STEP, "artnet": 4, "dmx": 1, "ola": 3600}
SENDERS = [
    ("sacn", 1),
    ("sacn", 2),
    ("sacn", 3),
    ("artnet", 4),
    ("artnet", 5),
    ("dmx", 6),
    ("ola", 7),
]

levels = st.sampled_from([0, 50, 100, 150, 200, 250])
looks = st.lists(levels, min_size=4, max_size=4)
priorities = st.sampled_from([100, 150, 50])
slot_priorities = st.none() | st.lists(st.sampled_from([0, 50, 100, 150]), min_size=4, max_size=4)
senders = st.sampled_from(SENDERS)
pauses = st.sampled_from([1, 2, 8, 13, 19, 20, 24, 32, 40, 64, 170])  # in steps
picks = st.integers(0, 6)


class Show(RuleBasedStateMachine):
    @initialize(
        loss=st.sampled_from(list(LOSS_RULES)),
        merge=st.sampled_from(["htp", "ltp"]),
        osc_timeout=st.sampled_from([None, 0.5, 2, 5]),
        ola_timeout=st.sampled_from([None, 0.5, 2]),
        rig_priorities=st.fixed_dictionaries(dict.fromkeys(["artnet", "dmx", "osc"], priorities)),
    )
    def set_up(self, loss, merge, osc_timeout, ola_timeout, rig_priorities):
        listed = ", ".join(f"{name} = {priority}" for name, priority in rig_priorities.items())
        rig = f'{INPUTS}{loss}\nmerge = "{merge}"\npriority = {{ {listed} }}\n'
        rig += f"osc_timeout = {osc_timeout}\n" if osc_timeout else ""
        rig += f"ola_timeout = {ola_timeout}\n" if ola_timeout else ""
        self.net, self.without_osc = Network(rig), Network(rig)
        timeouts = {"osc": osc_timeout, "ola": ola_timeout}
        self.rules = Rules(self.net.now, merge == "ltp", 7, *LOSS_RULES[loss], timeouts)
        self.rig_priorities, self.running, self.plugged = rig_priorities, [], True
        self.consoles = {each: Console(each[0], [], number=each[1]) for each in SENDERS}

    def check(self):
        expected = [self.rules.level(channel) for channel in CHANNELS]
        assert self.net.levels(len(CHANNELS)) == pytest.approx(expected, abs=2)
        assert self.net.lost == self.rules.is_lost()

    def reaches_us(self, console):
        return self.plugged or console.protocol in ("dmx", "ola")

    def send(self, console):
        if self.reaches_us(console):
            for net in self.net, self.without_osc:
                console.send_levels(net)
            priority = self.rig_priorities.get(console.protocol, console.priority)
            frame = dict(enumerate([*console.levels, 0]))
            self.rules.levels(str(console.number), console.protocol, priority, frame)
            self.check()
        console.due = self.net.now + console.period

    def send_slot_priorities(self, console):
        if console.slot_priorities and self.plugged:
            for net in self.net, self.without_osc:
                console.send_slot_priorities(net)
            self.rules.slot_priorities(str(console.number), [*console.slot_priorities, 0])
            self.check()
        console.slot_priorities_due = self.net.now + 1

    def pick(self, at):
        return self.running[at % len(self.running)]

    @rule(steps=pauses)
    def wait(self, steps):
        for _ in range(steps):
            self.net.wait(STEP)
            self.without_osc.wait(STEP)
            self.rules.pass_time(self.net.now)
            self.check()
            for console in self.running:
                if self.net.now >= console.due:
                    self.send(console)
                if self.net.now >= console.slot_priorities_due:
                    self.send_slot_priorities(console)

    @rule(
        who=senders, look=looks, priority=priorities, own=slot_priorities, lag=pauses, then=pauses
    )
    def start(self, who, look, priority, own, lag, then):
        console = self.consoles[who]
        console.levels, console.priority, console.period = look, priority, 2 * STEP
        console.slot_priorities = own if console.protocol == "sacn" else None
        self.running = [console, *(each for each in self.running if each is not console)]
        if lag > 20:
            self.send_slot_priorities(console)
        else:
            console.slot_priorities_due = self.net.now + lag * STEP
        self.send(console)
        self.wait(then)

    @precondition(lambda self: self.running)
    @rule(at=picks)
    def rest(self, at):
        self.pick(at).period = RESTS[self.pick(at).protocol]

    @precondition(lambda self: self.running)
    @rule(at=picks, look=looks, priority=priorities)
    def change(self, at, look, priority):
        self.pick(at).levels, self.pick(at).priority = look, priority
        self.send(self.pick(at))

    @precondition(lambda self: self.running)
    @rule(at=picks, cleanly=st.booleans(), then=pauses)
    def stop(self, at, cleanly, then):
        self.running.remove(console := self.pick(at))
        if console.protocol == "ola" or (console.protocol == "sacn" and cleanly and self.plugged):
            for net in self.net, self.without_osc:
                net.lose_olad() if console.protocol == "ola" else console.terminate(net)
            self.rules.end(str(console.number))
            self.check()
        self.wait(then)

    @rule(then=pauses)
    def pull_or_replug_the_cable(self, then):
        self.plugged = not self.plugged
        self.running.reverse()
        self.wait(then)

    @precondition(lambda self: self.plugged)
    @rule(channel=st.integers(0, 3), level=levels)
    def write_by_osc(self, channel, level):
        self.net.receive(osc(f"/0/dmx/{channel}", level))
        self.rules.levels("osc", "osc", self.rig_priorities["osc"], {channel: level})
        self.check()

    @rule()
    def release_osc(self):
        self.net.receive(osc("/chiplight/release"))
        self.rules.release_osc()
        self.check()
        assert self.net.levels(5) == pytest.approx(self.without_osc.levels(5), abs=2)
        assert self.net.lost == self.without_osc.lost


TestShow = Show.TestCase
TestShow.settings = settings(max_examples=settings().max_examples // 2, stateful_step_count=30)

streams = st.lists(
    st.tuples(st.sampled_from(SENDERS[:5]), looks, priorities, slot_priorities, st.booleans()),
    min_size=1,
    max_size=4,
    unique_by=lambda each: each[0],
)


@settings(max_examples=settings().max_examples // 4)
@given(streams, pauses, st.data())
def test_a_cable_that_is_pulled_leaves_the_look_and_one_that_is_replugged_restores_it(
    playing, outage, data
):
    net = Network(INPUTS)
    consoles = [
        Console(
            kind,
            look,
            priority,
            number,
            15 * STEP if rests else STEP,
            own if kind == "sacn" else None,
        )
        for (kind, number), look, priority, own, rests in playing
    ]
    play(net, 4, *consoles)
    look, updates = net.levels(4), len(net.shown)
    play(net, outage * STEP)
    assert len(net.shown) == updates
    play(net, 2, *data.draw(st.permutations(consoles)))
    assert net.levels(4) == look
