"""Art-Net's record, and the way back to its controllers."""

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from universes.merging.hub import Hub
from universes.net.interfaces import NO_ADDRESS, mac_of
from universes.net.loop import Loop
from universes.protocols.artnet.codec import PORT_ADDRESSES
from universes.protocols.artnet.node import ArtnetSettings
from universes.protocols.artnet.receiver import ArtnetReceiver
from universes.protocols.artnet.routes import NO_ROUTE, Unreachable
from universes.protocols.record import Objection, Protocol
from universes.protocols.udp import UdpInput


class ArtnetInput(UdpInput):
    """It is its node's `ReplyPath`."""

    receiver: ArtnetReceiver
    shares_port = True

    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self._unreachable = Unreachable()

    def new_receiver(self) -> ArtnetReceiver:
        return ArtnetReceiver(self.hub, self)

    def send(self, packet: bytes, to: str) -> None:
        if listener := self.listener:
            try:
                listener.send(packet, to)
            except OSError as error:  # for any other cause, the controller asks again
                if error.errno in NO_ROUTE:
                    self._unreachable.note(to, time.monotonic())

    def identity(self, toward: str) -> tuple[str, bytes]:
        address = self.listener.address_toward(toward) if self.listener else NO_ADDRESS
        self._unreachable.judge(toward, address, time.monotonic())
        return address, mac_of(address)

    def call_at(self, due: float, call: Callable[[], None]) -> None:
        self.loop.call_at(due, call)

    def tick(self, now: float) -> None:
        super().tick(now)
        self._unreachable.tick(now)

    def problems(self) -> list[str]:
        return super().problems() + self._unreachable.problems


def _port_address(table: Any, folder: Path) -> int:
    if match := re.fullmatch(r"\s*(\d{1,3}):(\d\d?):(\d\d?)\s*", table.artnet, re.ASCII):
        net, subnet, universe = map(int, match.groups())
        if net < 128 and subnet < 16 and universe < 16:
            return net << 8 | subnet << 4 | universe
    cure = 'use 0 to 32767, or "net:subnet:universe" from "0:0:0" to "127:15:15"'
    raise Objection("artnet", "is not a port-address", cure, table.artnet)


PROTOCOL = Protocol(
    "artnet",
    label="Art-Net",
    key_label="Art-Net port-address",
    key_note="the Art-Net port-address, from 0",
    settings=ArtnetSettings,
    input=ArtnetInput,
    numbers=PORT_ADDRESSES,
    read_text=_port_address,
)
