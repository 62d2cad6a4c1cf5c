from tests.support import packets
from universes.protocols.rdm.responder import Description, Personality, Slot, SlotKind, Status


class FakeFixture:
    """Keeps what a responder sets, for tests that need no engine."""

    def __init__(self, slots=None):
        slots = slots or [Slot("Red 1", SlotKind.RED), Slot("Red 1 fine", SlotKind.RED, fine=True)]
        self.it = self._defaults = Description(
            "Model",
            0x1234,
            "1.2.3",
            "Label",
            1,
            slots,
            True,
            False,
            [Personality("Model", len(slots))],
            1,
        )

    def describe(self):
        return self.it

    def statuses(self):
        return [(Status.BUS_FAULT, 0), (Status.CHIP_FAULT, 2)]

    def set_start_address(self, address):
        self.it = self.it._replace(start_address=address, at_defaults=False)

    def set_label(self, label):
        self.it = self.it._replace(label=label, at_defaults=False)

    def set_personality(self, number):
        self.it = self.it._replace(personality=number)

    def set_identify(self, on):
        self.it = self.it._replace(identifying=on)

    def restore_defaults(self):
        self.it = self._defaults


class Controller:
    """Replies come to the node's own port number, so this listens on another loopback address."""

    def __init__(self, bench, rig):
        self.bridge = bench.run(rig, artnet="rdm = true")
        self.bridge.socket.bind(("127.0.0.2", self.bridge.ports["artnet"]))
        self.bridge.socket.settimeout(20)
        self.uid = self.uids()[0]

    def uids(self):
        self.bridge.send("artnet", packets.art_tod_request(0))
        return self.table()

    def table(self):
        table = self.bridge.socket.recv(2000)[28:]
        return [table[at : at + 6] for at in range(0, len(table), 6)]

    def ask(self, command, pid, data=b""):
        """The data of an ACK, or the reason of a NACK."""
        self.bridge.send("artnet", packets.art_rdm(0, packets.rdm(self.uid, command, pid, data)))
        reply = self.bridge.socket.recv(2000)[24:]
        return reply[23:-2] if reply[15] == 0 else int.from_bytes(reply[23:-2])
