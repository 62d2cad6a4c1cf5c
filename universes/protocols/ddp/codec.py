"""DDP packets to data, after 3waylabs' specification of 2022."""

import struct
from typing import NamedTuple

from universes.traffic import Dropped

# The sequence number is skipped, as senders count packets, frames or nothing. So is the data type,
# for which they write anything: the rig says what the bytes mean.
HEADER = struct.Struct("!B2xBIH")
VERSION_BITS, VERSION_1 = 0xC0, 0x40
TIME_CODE, STORAGE, REPLY, QUERY, PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
TIME_CODE_BYTES = 4
DISPLAY, EVERY_DEVICE = 1, 255
OFFSETS = range(2**32)


class Write(NamedTuple):
    offset: int
    data: bytes
    pushes: bool


def decode(packet: bytes) -> Write:
    if len(packet) < HEADER.size:
        raise Dropped("cut off")
    flags, destination, offset, length = HEADER.unpack_from(packet)
    if flags & VERSION_BITS != VERSION_1:
        raise Dropped("not DDP version 1")
    if flags & (QUERY | REPLY):
        raise Dropped("query or reply")
    if flags & STORAGE:
        raise Dropped("names stored data")
    if destination not in (DISPLAY, EVERY_DEVICE):
        raise Dropped("other destination")
    start = HEADER.size + (TIME_CODE_BYTES if flags & TIME_CODE else 0)
    if len(packet) < start + length:
        raise Dropped("cut off")
    return Write(offset, packet[start : start + length], bool(flags & PUSH))
