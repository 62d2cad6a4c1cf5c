"""DDP packets to data, after 3waylabs' specification of 2022."""

import struct
from typing import NamedTuple

from universes.traffic import Dropped

# The sequence number is skipped, as senders count packets, frames or nothing. They write anything
# for the data type, so it only gives a hint: the rig says what the bytes mean.
HEADER = struct.Struct("!BxBBIH")
VERSION_BITS, VERSION_1 = 0xC0, 0x40
TIME_CODE, STORAGE, REPLY, QUERY, PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
TIME_CODE_BYTES = 4
DESTINATIONS = 0, 1, 255  # none, which careless senders give, the display, and every device
PIXEL_KIND, RGB = 0xB8, 0x08  # in the data type
OFFSETS = range(2**32)


class DdpData(NamedTuple):
    offset: int
    data: bytes
    pushes: bool
    declares_rgb: bool


def decode(packet: bytes) -> DdpData:
    if len(packet) < HEADER.size:
        raise Dropped("cut off")
    flags, data_type, destination, offset, length = HEADER.unpack_from(packet)
    if flags & VERSION_BITS not in (0, VERSION_1):
        raise Dropped("not DDP version 1")
    if flags & (QUERY | REPLY):
        raise Dropped("query or reply")
    if flags & STORAGE:
        raise Dropped("names stored data")
    if destination not in DESTINATIONS:
        raise Dropped("other destination")
    start = HEADER.size + (TIME_CODE_BYTES if flags & TIME_CODE else 0)
    if len(packet) < start + length:
        raise Dropped("cut off")
    return DdpData(
        offset, packet[start : start + length], bool(flags & PUSH), data_type & PIXEL_KIND == RGB
    )
