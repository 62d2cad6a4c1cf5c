"""Art-Net 4 packets to data, and the node's replies to packets."""

import socket
import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from universes.spec import SLOTS
from universes.traffic import Dropped

ID = b"Art-Net\0"
VERSION = 14
OP_POLL, OP_POLL_REPLY, OP_DMX, OP_SYNC, OP_ADDRESS = 0x2000, 0x2100, 0x5000, 0x5200, 0x6000
OP_TOD_REQUEST, OP_TOD_DATA, OP_TOD_CONTROL, OP_RDM = 0x8000, 0x8100, 0x8200, 0x8300
PORT = 6454
SEQUENCE_AT, PORT_ADDRESS_AT, SLOTS_AT = 12, 14, 18  # in ArtDmx
PORT_ADDRESSES = range(0x8000)
POLL_REPLY_ON_CHANGE, POLL_TARGETED = 0x02, 0x20
LED_NORMAL, LED_MUTE, LED_LOCATE = 2, 3, 4
REPORT_COUNTS = 10_000
PORTS_A_REPLY, UIDS_A_TABLE = 4, 200
STATUS_NORMAL, STATUS_LOCATING, STATUS_ADDRESSED_LOCALLY, STATUS_RDM = 0xC0, 0x40, 0x10, 0x02
STATUS2_15_BIT_ADDRESS = 0x08
PORT_OUTPUTS_DMX = 0x80
OUTPUT_ACTIVE, OUTPUT_MERGING, OUTPUT_LTP = 0x80, 0x08, 0x02
OUTPUT_B_CONTINUOUS, OUTPUT_B_NO_RDM = 0x40, 0x80
OUTPUT_B_NO_DISCOVERY = 0x30  # none is running, and none runs in the background
UNKNOWN_OEM, PROTOTYPE_ESTA = 0x00FF, 0x7FF0


class Dmx:
    def __init__(self, sequence: int, physical: int, port_address: int, slots: bytes) -> None:
        self.sequence, self.physical = sequence, physical
        self.port_address, self.slots = port_address, slots


class ArtSync(NamedTuple):
    pass


class Poll(NamedTuple):
    targets: range
    wants_changes: bool


class ArtAddress(NamedTuple):
    bind_index: int
    command: int


class TodRequest(NamedTuple):
    port_addresses: tuple[int, ...]


class Rdm(NamedTuple):
    port_address: int
    message: bytes  # without its start code


class NodePort(NamedTuple):
    """One universe, as a poll reply lists it."""

    address: int
    is_active: bool
    is_merging: bool
    latest_wins: bool


class Failsafe(IntEnum):
    HOLD = 0x00
    ZERO = 0x40
    FULL = 0x80
    SCENE = 0xC0


class Page(NamedTuple):
    """What one poll reply says of the node."""

    bind_index: int
    ports: tuple[NodePort, ...]
    name: str
    rdm: bool
    is_locating: bool
    failsafe: Failsafe
    refresh_rate: int


class Identity(NamedTuple):
    ip: str
    mac: bytes


def decode(packet: bytes) -> Dmx | ArtSync | Poll | ArtAddress | TodRequest | Rdm:
    if not packet.startswith(ID):
        raise Dropped("not Art-Net")
    _need(packet, 14)
    opcode = packet[8] | packet[9] << 8
    if opcode == OP_DMX:
        _need(packet, 18)
        address, stated = packet[14] | packet[15] << 8, packet[16] << 8 | packet[17]
        _need(packet, 19 if stated else 18)
        return Dmx(packet[12], packet[13], address, packet[18 : 18 + min(stated, SLOTS)])
    if opcode == OP_SYNC:
        return ArtSync()
    if opcode == OP_POLL:
        top, bottom = struct.unpack_from("!HH", packet.ljust(18, b"\0"), 14)
        targets = range(bottom, top + 1) if packet[12] & POLL_TARGETED else PORT_ADDRESSES
        return Poll(targets, bool(packet[12] & POLL_REPLY_ON_CHANGE))
    if opcode == OP_ADDRESS:
        _need(packet, 107)
        return ArtAddress(packet[13], packet[106])
    if opcode not in (OP_TOD_REQUEST, OP_TOD_CONTROL, OP_RDM):
        raise Dropped("other opcode")
    _need(packet, 24)
    net = packet[21] << 8
    if opcode == OP_TOD_REQUEST:
        return TodRequest(tuple({net | low: 0 for low in packet[24 : 24 + min(packet[23], 32)]}))
    if opcode == OP_TOD_CONTROL:
        return TodRequest((net | packet[23],))
    return Rdm(net | packet[23], packet[24:])


def _need(packet: bytes, size: int) -> None:
    if len(packet) < size:
        raise Dropped("cut off")


def _head(opcode: int) -> bytes:
    return ID + opcode.to_bytes(2, "little") + VERSION.to_bytes(2)


def encode_dmx(port_address: int, slots: bytes, sequence: int = 0) -> bytes:
    slots += bytes(len(slots) % 2)
    fields = bytes([sequence, 0]) + port_address.to_bytes(2, "little") + len(slots).to_bytes(2)
    return _head(OP_DMX) + fields + slots


def encode_poll_reply(page: Page, identity: Identity, count: int) -> bytes:
    reply = bytearray(239)

    def put(at: int, value: bytes) -> None:
        reply[at : at + len(value)] = value

    ports, ip, name = (
        page.ports,
        socket.inet_aton(identity.ip),
        page.name.encode("ascii", "replace"),
    )
    indicators = STATUS_LOCATING if page.is_locating else STATUS_NORMAL
    put(0, ID + OP_POLL_REPLY.to_bytes(2, "little"))
    put(10, ip + PORT.to_bytes(2, "little"))
    put(16, bytes([0, 1, ports[0].address >> 8, ports[0].address >> 4 & 0xF]))
    put(20, UNKNOWN_OEM.to_bytes(2))
    reply[23] = indicators | STATUS_ADDRESSED_LOCALLY | STATUS_RDM * page.rdm
    put(24, PROTOTYPE_ESTA.to_bytes(2, "little"))
    put(26, name[:17])
    put(44, name[:63])
    put(108, b"#0001 [%04d] chiplight is running" % (count % REPORT_COUNTS))
    reply[173] = len(ports)
    for place, port in enumerate(ports):
        reply[174 + place] = PORT_OUTPUTS_DMX
        reply[182 + place] = (
            OUTPUT_ACTIVE * port.is_active
            | OUTPUT_MERGING * port.is_merging
            | OUTPUT_LTP * port.latest_wins
        )
        reply[190 + place] = port.address & 0xF
        reply[213 + place] = (
            OUTPUT_B_CONTINUOUS | OUTPUT_B_NO_DISCOVERY | OUTPUT_B_NO_RDM * (not page.rdm)
        )
    put(201, identity.mac + ip + bytes([_wrapped(page.bind_index), STATUS2_15_BIT_ADDRESS]))
    reply[217] = page.failsafe
    put(226, page.refresh_rate.to_bytes(2))
    return bytes(reply)


def _wrapped(bind_index: int) -> int:
    return (bind_index - 1) % 255 + 1


def encode_tod_data(
    port_address: int, bind_index: int, port: int, uids: Sequence[bytes]
) -> Iterator[bytes]:
    for block, at in enumerate(range(0, len(uids) or 1, UIDS_A_TABLE)):
        some = uids[at : at + UIDS_A_TABLE]
        where = _wrapped(bind_index), port_address >> 8, port_address & 0xFF
        fields = struct.pack("!BB6xBBxBHBB", 1, port, *where, len(uids), block, len(some))
        yield _head(OP_TOD_DATA) + fields + b"".join(some)


def encode_rdm(port_address: int, message: bytes) -> bytes:
    return _head(OP_RDM) + struct.pack("!B8xBxB", 1, *divmod(port_address, 256)) + message
