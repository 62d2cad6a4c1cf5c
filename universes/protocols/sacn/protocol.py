"""sACN's record, and its multicast groups."""

import sys

from universes.merging.hub import Hub
from universes.net.interfaces import is_loopback
from universes.net.loop import Loop
from universes.net.multicast import Memberships
from universes.protocols.record import PortNumber, Protocol
from universes.protocols.sacn import codec
from universes.protocols.sacn.receiver import SacnReceiver
from universes.protocols.udp import UdpInput, UdpSettings
from universes.spec import InputsSpec

USUAL_UNIVERSES = range(1, 17)


class SacnSettings(UdpSettings):
    port: PortNumber = 5568


class SacnInput(UdpInput):
    receiver: SacnReceiver
    shares_port = True

    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self._memberships = Memberships()
        self._joined: set[int] | None = None  # None when they have to be looked at again
        self._overheard: set[int] = set()  # universes to join without patching them

    def new_receiver(self) -> SacnReceiver:
        return SacnReceiver(self.hub)

    def eavesdrop(self, spec: InputsSpec) -> None:
        super().eavesdrop(spec)
        self._overheard = {*spec.numbers("sacn").values(), *USUAL_UNIVERSES}

    def scan(self) -> None:
        super().scan()
        self._joined = None

    def tick(self, now: float) -> None:
        super().tick(now)
        listener, interface = self.listener, self.endpoint(self.spec).interface
        if listener is None or sys.platform != "linux" or is_loopback(interface):
            self._memberships.close()
        elif (wanted := self._wanted_universes()) != self._joined:
            self._joined = wanted
            self._memberships.keep(list(map(codec.multicast_group, wanted)), listener.present)

    def _wanted_universes(self) -> set[int]:
        sighted = self.hub.traffic.unpatched if self._overheard else ()
        advertised = {int(sent.what) for sent in sighted if sent.protocol == "sacn"}
        return self.receiver.groups() | self._overheard | advertised


PROTOCOL = Protocol(
    "sacn",
    label="sACN",
    key_label="sACN universe",
    key_note="the sACN universe, from 1",
    settings=SacnSettings,
    input=SacnInput,
    numbers=codec.UNIVERSES,
    first=1,
)
