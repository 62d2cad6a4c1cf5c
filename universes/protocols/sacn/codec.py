"""sACN packets to data, after ANSI E1.31-2018 sections 4 to 8, and its draft as OLA sends it."""

import struct
from typing import NamedTuple

from universes.spec import HIGHEST_PRIORITY, SLOTS
from universes.traffic import Dropped

PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
ROOT_DRAFT, ROOT_DATA, ROOT_EXTENDED = 3, 4, 8
FRAMING_DATA, FRAMING_SYNC, FRAMING_DISCOVERY = 2, 1, 2
SET_PROPERTY = 0x02A1  # the DMP layer's vector and address type
PREVIEW, TERMINATED, CARRY_ON_WITHOUT_SYNC = 0x80, 0x40, 0x20
LEVELS, SLOT_PRIORITIES = 0x00, 0xDD
UNIVERSES = range(1, 64000)
DISCOVERY_UNIVERSE = 64214
PDU_FLAGS = 0x7000

EXTENDED = struct.Struct("!16s2xI16s2xI")
SYNC = struct.Struct("!44xBH2x")
UNIVERSE_AT, SYNC_SEQUENCE_AT = 113, 44
DISCOVERY_LIST_AT = 120
ROOT_AT, FRAMING_AT, DMP_AT, DRAFT_DMP_AT = 16, 38, 115, 80  # each layer starts with its length
SLOTS_AT, DRAFT_SLOTS_AT = 126, 90


class Data:
    cid: bytes
    name: bytes
    priority: int
    sync_address: int
    sequence: int
    options: int
    universe: int
    start_code: int
    slots: bytes
    slots_at: int
    sequence_at: int


class Sync(NamedTuple):
    cid: bytes
    sequence: int
    address: int


class UniverseDiscovery(NamedTuple):
    cid: bytes
    name: bytes
    universes: tuple[int, ...]


def multicast_group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 0xFF}"


def is_stale(sequence: int, previous: int) -> bool:
    """Section 6.7.2: a repeat, or up to 19 behind."""
    return (previous - sequence) & 0xFF < 20


def decode(packet: bytes) -> Data | Sync | UniverseDiscovery:
    if len(packet) >= SLOTS_AT and _vector(packet, ROOT_AT) == ROOT_DATA:
        return _decode_data(packet)
    if len(packet) >= DRAFT_SLOTS_AT and _vector(packet, ROOT_AT) == ROOT_DRAFT:
        return _decode_draft(packet)
    return _decode_extended(packet)


def _word(packet: bytes, at: int) -> int:
    return packet[at] << 8 | packet[at + 1]


def _vector(packet: bytes, layer_at: int) -> int:
    return _word(packet, layer_at + 2) << 16 | _word(packet, layer_at + 4)


def _decode_data(packet: bytes) -> Data:
    """The offsets are those of table 4-1."""
    data = Data()
    data.cid, data.name, data.priority = packet[22:38], packet[44:108], packet[108]
    data.sync_address, data.sequence, data.options = _word(packet, 109), packet[111], packet[112]
    data.universe, data.start_code = _word(packet, 113), packet[125]
    first_address, increment, count = _word(packet, 119), _word(packet, 121), _word(packet, 123)
    _check_header(packet, DMP_AT, first_address == 0 and increment == 1, data.priority)
    end = SLOTS_AT + count - 1
    if not (1 <= count <= SLOTS + 1 and end <= _layers_end(packet, DMP_AT)):
        raise Dropped("wrong length")
    data.slots, data.slots_at, data.sequence_at = packet[SLOTS_AT:end], SLOTS_AT, 111
    return data


def _decode_draft(packet: bytes) -> Data:
    """It has no sync and no options, and its start code stands in the first address."""
    data = Data()
    data.cid, data.name, data.priority = packet[22:38], packet[44:76], packet[76]
    data.sync_address, data.sequence, data.options = 0, packet[77], 0
    data.universe, data.start_code = _word(packet, 78), _word(packet, 84)
    increment, count = _word(packet, 86), _word(packet, 88)
    _check_header(packet, DRAFT_DMP_AT, increment == 1, data.priority)
    end = _layers_end(packet, DRAFT_DMP_AT)
    if end < DRAFT_SLOTS_AT:
        raise Dropped("wrong length")
    data.slots = packet[DRAFT_SLOTS_AT:end][: min(count, SLOTS)]  # senders disagree on the count
    data.slots_at, data.sequence_at = DRAFT_SLOTS_AT, 77
    return data


def _check_header(packet: bytes, dmp_at: int, has_usual_addresses: bool, priority: int) -> None:
    if not packet.startswith(PREAMBLE):
        raise Dropped("not sACN")
    is_data = _vector(packet, FRAMING_AT) == FRAMING_DATA
    if not (is_data and _word(packet, dmp_at + 2) == SET_PROPERTY and has_usual_addresses):
        raise Dropped("unknown vector")
    if priority > HIGHEST_PRIORITY:
        raise Dropped("priority above 200")


def _layers_end(packet: bytes, dmp_at: int) -> int:
    """From the three layers' length fields, where the first of them ends."""
    root_end = ROOT_AT + _word(packet, ROOT_AT) - PDU_FLAGS
    framing_end = FRAMING_AT + _word(packet, FRAMING_AT) - PDU_FLAGS
    dmp_end = dmp_at + _word(packet, dmp_at) - PDU_FLAGS
    if max(root_end, framing_end, dmp_end) > len(packet):
        raise Dropped("wrong length")
    return min(root_end, framing_end, dmp_end)


def _decode_extended(packet: bytes) -> Sync | UniverseDiscovery:
    if not packet.startswith(PREAMBLE):
        raise Dropped("not sACN")
    if len(packet) < SYNC.size:
        raise Dropped("cut off")
    _, root, cid, framing = EXTENDED.unpack_from(packet)
    if root == ROOT_EXTENDED and framing == FRAMING_SYNC:
        sequence, address = SYNC.unpack_from(packet)
        if address not in UNIVERSES:
            raise Dropped("sync address out of range")
        return Sync(cid, sequence, address)
    if root == ROOT_EXTENDED and framing == FRAMING_DISCOVERY and len(packet) >= DISCOVERY_LIST_AT:
        count = min((len(packet) - DISCOVERY_LIST_AT) // 2, 512)
        return UniverseDiscovery(
            cid, packet[44:108], struct.unpack_from(f"!{count}H", packet, DISCOVERY_LIST_AT)
        )
    raise Dropped("cut off" if root in (ROOT_DATA, ROOT_DRAFT) else "unknown vector")
