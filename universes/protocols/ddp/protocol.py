"""DDP's record."""

from universes.protocols.ddp.codec import OFFSETS
from universes.protocols.ddp.receiver import DdpReceiver
from universes.protocols.record import PortNumber, Priority, Protocol
from universes.protocols.udp import UdpInput, UdpSettings
from universes.spec import DEFAULT_PRIORITY


class DdpSettings(UdpSettings):
    port: PortNumber = 4048
    priority: Priority = DEFAULT_PRIORITY


class DdpInput(UdpInput):
    is_commonly_sent = False

    def new_receiver(self) -> DdpReceiver:
        return DdpReceiver(self.hub)


PROTOCOL = Protocol(
    "ddp",
    label="DDP",
    key_label="DDP offset",
    key_note="its first byte in the DDP stream, from 0",
    settings=DdpSettings,
    input=DdpInput,
    numbers=OFFSETS,
    step=510,  # 170 RGB pixels
)
