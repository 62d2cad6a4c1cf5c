"""OSC's record, its ports and its multicast group."""

import sys
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from universes.merging.hub import Hub
from universes.net.interfaces import is_multicast
from universes.net.loop import Loop
from universes.net.multicast import Memberships
from universes.protocols.listener import Endpoint
from universes.protocols.osc.receiver import OscReceiver
from universes.protocols.record import HIGHEST_PORT, Objection, PortNumber, Priority, Protocol, Text
from universes.protocols.udp import UdpInput, UdpSettings
from universes.spec import DEFAULT_PRIORITY, InputsSpec


class OscSettings(UdpSettings):
    port: PortNumber = 9000
    group: Text | None = None
    priority: Priority = DEFAULT_PRIORITY
    control: bool = False
    feedback_port: Annotated[PortNumber, Field(ge=1)] | None = None


class OscInput(UdpInput):
    receiver: OscReceiver

    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self._memberships = Memberships()

    def new_receiver(self) -> OscReceiver:
        return OscReceiver(self.hub)

    @classmethod
    def ports(cls, protocol: Protocol, spec: InputsSpec) -> dict[int, str]:
        """QLC+ sends universe N to the port N above the first."""
        settings, ports = spec.settings(OscSettings), {}
        first, has_panels = settings.port, settings.control or settings.feedback_port
        for universe in spec.universes:
            if (number := universe.number("osc")) is not None:
                port = first + number if first else 0  # which is any free one
                ports[port] = f"universes.{universe.table}.osc"
        if ports or spec.osc_bindings or spec.osc_triggers or spec.osc_recalls_looks or has_panels:
            ports[first] = "inputs.osc.port"
        return ports

    def endpoint(self, spec: InputsSpec) -> Endpoint:
        return super().endpoint(spec)._replace(group=spec.settings(OscSettings).group)

    def eavesdrop(self, spec: InputsSpec) -> None:
        super().eavesdrop(spec)
        self.receiver.foresee(spec)

    def scan(self) -> None:
        super().scan()
        group = self.endpoint(self.spec).group
        if self.listener and group and sys.platform == "linux":
            self._memberships.keep([group], self.listener.present)
        else:
            self._memberships.close()


def _objections(spec: InputsSpec) -> Iterator[Objection]:
    settings = spec.settings(OscSettings)
    for port, key in OscInput.ports(PROTOCOL, spec).items():
        if port > HIGHEST_PORT:
            cause = (
                f"this universe needs UDP port {settings.port} + {port - settings.port}, but the"
                f" highest port is {HIGHEST_PORT}"
            )
            yield Objection(key, cause, "use a lower number")
    if settings.group and not is_multicast(settings.group):
        cure = "use 224.0.0.0 to 239.255.255.255"
        yield Objection("inputs.osc.group", "is not a multicast address", cure, settings.group)


PROTOCOL = Protocol(
    "osc",
    label="OSC",
    key_label="OSC universe",
    key_note="answers /N/dmx/<channel> and /dmx/universe/N, on UDP 9000 and 9000 + N",
    settings=OscSettings,
    input=OscInput,
    numbers=range(32768),
    objections=_objections,
)
