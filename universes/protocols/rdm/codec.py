"""RDM messages, after ANSI E1.20 section 6.2, without the start code that the checksum counts."""

import struct
from enum import IntEnum
from typing import NamedTuple

from universes.traffic import Dropped

START_CODE, SUB_START_CODE = 0xCC, 0x01
DISCOVERY, GET, SET = 0x10, 0x20, 0x30
LARGEST_DATA = 231
EVERY_DEVICE = b"\xff" * 4
HEADER = struct.Struct("!BB6s6sBBBHBHB")


class ResponseType(IntEnum):
    ACK = 0
    NACK = 2
    ACK_OVERFLOW = 3


class Reason(IntEnum):
    UNKNOWN_PID = 0
    FORMAT_ERROR = 1
    HARDWARE_FAULT = 2
    WRITE_PROTECT = 4
    UNSUPPORTED_COMMAND_CLASS = 5
    DATA_OUT_OF_RANGE = 6
    SUB_DEVICE_OUT_OF_RANGE = 9


class Nack(Exception):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class Request(NamedTuple):
    destination: bytes
    source: bytes
    transaction: int
    sub_device: int
    command: int
    pid: int
    data: bytes
    well_formed: bool  # the stated length of the data is its real length

    def is_broadcast_to(self, uid: bytes) -> bool:
        return self.destination in (b"\xff\xff" + EVERY_DEVICE, uid[:2] + EVERY_DEVICE)


def _checksum(message: bytes) -> bytes:
    return (START_CODE + sum(message) & 0xFFFF).to_bytes(2)


def decode(message: bytes, commands: tuple[int, ...] = (GET, SET)) -> Request:
    if len(message) < HEADER.size + 2:
        raise Dropped("RDM cut off")
    sub_start, length, destination, source, transaction, _, _, sub_device, command, pid, stated = (
        HEADER.unpack_from(message)
    )
    end = length - 1
    if sub_start != SUB_START_CODE or end < HEADER.size or command not in commands:
        raise Dropped("not an RDM request")
    if message[end : end + 2] != _checksum(message[:end]):
        raise Dropped("RDM checksum")
    data = message[HEADER.size : end]
    return Request(
        destination, source, transaction, sub_device, command, pid, data, stated == len(data)
    )


def encode_response(request: Request, kind: ResponseType, data: bytes) -> bytes:
    length = HEADER.size + len(data) + 1
    route = request.source, request.destination, request.transaction, kind, 0, request.sub_device
    header = HEADER.pack(
        SUB_START_CODE, length, *route, request.command + 1, request.pid, len(data)
    )
    return header + data + _checksum(header + data)
