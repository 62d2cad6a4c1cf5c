"""Packets built from the standards' offsets, with no code from the receivers."""

import struct

from pythonosc.osc_message_builder import OscMessageBuilder

ACN = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
PREVIEW, TERMINATED, CARRY_ON = 0x80, 0x40, 0x20
PUSH = 0x01
CONTROLLER_UID = bytes.fromhex("7a7000000001")


def _pdu(body):
    return (0x7000 | len(body) + 2).to_bytes(2) + body


def sacn(
    universe, slots, sequence=0, cid=1, priority=100, options=0, start=0, sync=0, name=b"Desk"
):
    dmp = _pdu(b"\x02\xa1\x00\x00\x00\x01" + (len(slots) + 1).to_bytes(2) + bytes([start, *slots]))
    fields = struct.pack("!I64sBHBBH", 2, name, priority, sync, sequence % 256, options, universe)
    return ACN + _pdu((4).to_bytes(4) + cid.to_bytes(16) + _pdu(fields + dmp))


def draft_sacn(universe, slots, sequence=0, cid=1, priority=100, start=0, count=None):
    fields = struct.pack("!HHH", start, 1, len(slots) if count is None else count)
    framing = struct.pack("!I32sBBH", 2, b"Old desk", priority, sequence, universe)
    dmp = _pdu(b"\x02\xa1" + fields + bytes(slots))
    return ACN + _pdu((3).to_bytes(4) + cid.to_bytes(16) + _pdu(framing + dmp))


def sacn_sync(address, sequence=0, cid=1):
    framing = _pdu(struct.pack("!IBH2x", 1, sequence % 256, address))
    return ACN + _pdu((8).to_bytes(4) + cid.to_bytes(16) + framing)


def sacn_discovery(universes, name=b"Desk"):
    listing = _pdu(struct.pack(f"!IBB{len(universes)}H", 1, 0, 0, *universes))
    return ACN + _pdu((8).to_bytes(4) + bytes(16) + _pdu(struct.pack("!I64s4x", 2, name) + listing))


def artnet(opcode, body):
    return b"Art-Net\0" + opcode.to_bytes(2, "little") + b"\x00\x0e" + body


def art_dmx(address, slots, sequence=0, physical=0, length=None):
    stated = (len(slots) if length is None else length).to_bytes(2)
    head = bytes([sequence, physical]) + address.to_bytes(2, "little") + stated
    return artnet(0x5000, head + bytes(slots))


ART_SYNC = artnet(0x5200, bytes(2))
ART_POLL = artnet(0x2000, bytes(2))


def art_address(command, bind_index=1, name=b"", universe=0x7F):
    fields = struct.pack("BB18s64s", 0x7F, bind_index, name, name) + bytes([universe] * 8)
    return artnet(0x6000, fields + bytes([0x7F, 255, command]))


def art_tod_request(address):
    return artnet(0x8000, bytes(9) + bytes([address >> 8, 0, 1, address & 0xFF]))


def rdm(uid, command, pid, data=b"", sub_device=0, stated=None):
    """Without its start code, as Art-Net carries it."""
    length = len(data) if stated is None else stated
    fields = struct.pack("!BBBHBHB", 7, 1, 0, sub_device, command, pid, length)
    message = bytes([1, 24 + len(data)]) + uid + CONTROLLER_UID + fields + data
    return message + (0xCC + sum(message)).to_bytes(2)


def art_rdm(address, message):
    return artnet(0x8300, b"\x01" + bytes(8) + bytes([address >> 8, 0, address & 0xFF]) + message)


def osc(address, *values, tag=None):
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value, tag)
    return builder.build().dgram


def raw_osc(address, tags, data=b""):
    def padded(text):
        return text.encode() + bytes(4 - len(text) % 4)

    return padded(address) + padded(f",{tags}") + data


def bundle(*elements):
    return b"#bundle\0" + b"\xff" * 8 + b"".join(len(e).to_bytes(4) + e for e in elements)


def ddp(offset, data, flags=PUSH, destination=1, sequence=0, data_type=1):
    header = struct.pack("!4BIH", 0x40 | flags, sequence, data_type, destination, offset, len(data))
    return header + b"time" * bool(flags & 0x10) + bytes(data)


def usb_pro(slots, status=0, start=0, label=5):
    return usb_pro_message(label, bytes([status, start, *slots]))


def usb_pro_message(label, payload=b""):
    return bytes([0x7E, label]) + len(payload).to_bytes(2, "little") + payload + b"\xe7"
