from universes.protocols.rdm.responder import Description, Slot, SlotKind, Status


class FakeFixture:
    """Keeps what a responder sets, for tests that need no engine."""

    def __init__(self, slots=None):
        slots = slots or [Slot("Red 1", SlotKind.RED), Slot("Red 1 fine", SlotKind.RED, fine=True)]
        self.it = self._defaults = Description(
            "Model", 0x1234, "1.2.3", "Label", 1, slots, True, False
        )

    def describe(self):
        return self.it

    def statuses(self):
        return [(Status.BUS_FAULT, 0), (Status.CHIP_FAULT, 2)]

    def set_start_address(self, address):
        self.it = self.it._replace(start_address=address, at_defaults=False)

    def set_label(self, label):
        self.it = self.it._replace(label=label, at_defaults=False)

    def set_identify(self, on):
        self.it = self.it._replace(identifying=on)

    def restore_defaults(self):
        self.it = self._defaults
