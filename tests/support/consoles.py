"""Senders of every protocol, for a Network on its fake clock."""

from dataclasses import dataclass, replace

from tests.support.packets import TERMINATED, art_dmx, sacn

STEP = 1 / 16  # exact in binary, so that timeouts fall on a step


@dataclass(eq=False)
class Console:
    """The priority of Art-Net and DMX512 is the rig's."""

    protocol: str
    levels: list
    priority: int = 100
    number: int = 1  # its CID and the end of its IP address
    period: float = STEP
    slot_priorities: list | None = None
    sequence: int = 0
    due: float = 0
    slot_priorities_due: float = 0

    def send_levels(self, net):
        self.due = net.now + self.period
        if self.protocol == "sacn":
            self._sacn(net, self.levels)
        elif self.protocol == "artnet":
            net.receive(art_dmx(0, self.levels), sender=f"192.0.2.{self.number}")
        elif self.protocol == "dmx":
            net.dmx(self.levels)
        else:
            net.ola(self.levels, self.priority)

    def send_slot_priorities(self, net):
        self.slot_priorities_due = net.now + 1
        self._sacn(net, self.slot_priorities, start=0xDD)

    def terminate(self, net):
        self._sacn(net, self.levels, options=TERMINATED)

    def _sacn(self, net, slots, **fields):
        self.sequence += 1
        packet = sacn(1, slots, self.sequence, self.number, self.priority, **fields)
        net.receive(packet, sender=f"192.0.2.{self.number}")


def claiming(channel, level, number, priority=100):
    """A console whose 0xDD takes one channel, counted from 0."""
    before = [0] * channel
    return Console("sacn", [*before, level], number=number, slot_priorities=[*before, priority])


def house_controller(channel=2, number=3):
    """Holds one channel at 77, above a console of the usual priority."""
    return replace(claiming(channel, 77, number, priority=120), priority=120)


def play(net, seconds, *consoles):
    """The consoles send in this order. 0xDD follows the levels, once a second."""
    for _ in range(round(seconds / STEP)):
        net.wait(STEP)
        for each in consoles:
            if net.now >= each.due:
                each.send_levels(net)
                if each.slot_priorities and net.now >= each.slot_priorities_due:
                    each.send_slot_priorities(net)
