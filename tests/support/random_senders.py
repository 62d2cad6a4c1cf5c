"""Seeded histories of consoles that mostly repeat their headers, as real ones do."""

from dataclasses import dataclass
from random import Random

from tests.support import packets

KEYS = ['merge = "ltp"', "max_rate = 20", 'on_loss = "blackout"', "smooth = 100", "", ""]


@dataclass
class Console:
    address: str
    is_artnet: bool
    cid: int
    priority: int = 100
    sync: int = 0
    size: int = 6
    sends_priorities: bool = False
    is_on: bool = True
    sequence: int = 0

    def change(self, dice):
        choices = {
            "priority": [50, 100, 150],
            "sync": [0, 7],
            "size": [2, 6],
            "sends_priorities": [False, True],
            "is_on": [False, True, True],
            "sequence": range(256),
            "address": ["192.0.2.1", "192.0.2.2", "192.0.2.3"],
        }
        name = dice.choice(list(choices))
        setattr(self, name, dice.choice(choices[name]))

    def burst(self, dice):
        for universe in 1, 2:
            levels = [dice.choice([0, 10, 200]) for _ in range(self.size)]
            if self.is_artnet:
                yield packets.art_dmx(universe, levels, self.sequence % 255 + 1)
                continue
            header = {"cid": self.cid, "priority": self.priority, "sync": self.sync}
            options = packets.TERMINATED if dice.random() < 0.003 else 0
            yield packets.sacn(universe, levels, self.sequence, options=options, **header)
            if self.sends_priorities and dice.random() < 0.2:
                yield packets.sacn(universe, levels, self.sequence + 1, start=0xDD, **header)
        if self.sync:
            sync = packets.sacn_sync(self.sync, self.sequence, self.cid)
            yield packets.ART_SYNC if self.is_artnet else sync
        self.sequence += 2


def random_universes(seed):
    keys = "\n".join(Random(seed).sample(KEYS, 2))
    numbers = {"a": 1, "b": 2}
    return "".join(
        f"[universes.{n}]\nsacn = {at}\nartnet = {at}\n{keys}\n" for n, at in numbers.items()
    )


def play(net, seed, before_each=lambda: None):
    dice = Random(seed)
    consoles = [
        Console(f"192.0.2.{number}", dice.random() < 0.3, dice.choice([number, number, 1]))
        for number in range(1, dice.randint(2, 4))
    ]
    for _ in range(300):
        for console in consoles:
            if dice.random() < 0.04:
                console.change(dice)
            for packet in console.burst(dice) if console.is_on else ():
                before_each()
                net.receive(packet, sender=console.address)
        net.wait(dice.choice([1.2, 3, 5]) if dice.random() < 0.01 else 0.031)
