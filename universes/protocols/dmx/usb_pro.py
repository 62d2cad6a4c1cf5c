"""The ENTTEC DMX USB Pro's framing: 7E, label, length, payload, E7, with no escaping."""

from enum import IntEnum
from typing import NamedTuple

from universes.traffic import Dropped

START, END = 0x7E, 0xE7
LONGEST_PAYLOAD = 600
FOREIGN = "not a USB Pro message"


class Label(IntEnum):
    PARAMETERS = 3
    RECEIVED = 5
    SEND_DMX = 6
    SEND_RDM = 7
    RECEIVE_MODE = 8
    SERIAL_NUMBER = 10
    SEND_BRANCH = 11
    RDM_TIMEOUT = 12
    MANUFACTURER = 77
    DEVICE = 78


class WidgetMessage(NamedTuple):
    label: int
    payload: bytes


def encode(label: Label, payload: bytes = b"") -> bytes:
    return bytes([START, label]) + len(payload).to_bytes(2, "little") + payload + bytes([END])


class Unframer:
    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[WidgetMessage | Dropped]:
        buffer, at = self._buffer + data, 0
        found: list[WidgetMessage | Dropped] = []
        while (start := buffer.find(START, at)) >= 0:
            if start > at:
                found.append(Dropped(FOREIGN))
            at = start
            length = int.from_bytes(buffer[at + 2 : at + 4], "little")
            end = at + 4 + length
            if length <= LONGEST_PAYLOAD and end >= len(buffer):
                break
            if length > LONGEST_PAYLOAD or buffer[end] != END:
                found.append(Dropped(FOREIGN))
                at += 1  # that 7E was a level or noise
                continue
            found.append(WidgetMessage(buffer[at + 1], buffer[at + 4 : end]))
            at = end + 1
        else:
            if at < len(buffer):
                found.append(Dropped(FOREIGN))
            at = len(buffer)
        self._buffer = buffer[at:]
        return found
