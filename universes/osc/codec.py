"""OSC 1.0 packets to messages.

python-osc is not used here: it pads a cut-off float with zeros, logs each unknown type, and loops
or overflows the stack on hostile bundles.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from universes.traffic import Dropped

BUNDLE = b"#bundle\0"
BUNDLE_HEAD = 16  # the time tag is ignored: a board has no clock that it shares with the sender
DEEPEST_BUNDLE = 8
MOST_MESSAGES = 4096
MOST_ARGUMENTS = 4096
LONGEST_ADDRESS = 255
SIZE = struct.Struct("!i")
NUMBERS = {"i": "i", "f": "f", "d": "d", "h": "q"}
SKIPPED_BYTES = {"t": 8, "c": 4, "r": 4, "m": 4, "N": 0, "I": 0, "[": 0, "]": 0}

Argument = float | int | bool | bytes


class Message(NamedTuple):
    address: str
    arguments: tuple[Argument, ...]  # numbers, booleans and blobs; other types are left out


def decode(packet: bytes) -> list[Message]:
    """Every message of a packet. One fault anywhere drops them all, as a bundle is one update."""
    if not packet.startswith(BUNDLE):
        return [_message(packet)]
    messages: list[Message] = []
    for element in _elements(packet, 0, len(packet), 1):
        if len(messages) == MOST_MESSAGES:
            raise Dropped("too many messages")
        messages.append(_message(element))
    return messages


def _elements(packet: bytes, at: int, end: int, depth: int) -> Iterator[bytes]:
    if depth > DEEPEST_BUNDLE:
        raise Dropped("bundle too deep")
    at += BUNDLE_HEAD
    while at != end:
        if at + SIZE.size > end:
            raise Dropped("cut off")
        (size,) = SIZE.unpack_from(packet, at)
        at += SIZE.size
        if size <= 0 or size % 4 or at + size > end:
            raise Dropped("wrong element size")
        if packet.startswith(BUNDLE, at, at + size):
            yield from _elements(packet, at, at + size, depth + 1)
        else:
            yield packet[at : at + size]
        at += size


def _string(data: bytes, at: int) -> tuple[bytes, int]:
    end = data.find(0, at)
    if end < 0:
        raise Dropped("cut off")
    return data[at:end], end + 4 & ~3


def _message(data: bytes) -> Message:
    if not data.startswith(b"/"):
        raise Dropped("not OSC")
    raw_address, at = _string(data, 0)
    if len(raw_address) > LONGEST_ADDRESS:
        raise Dropped("address too long")
    try:
        address = raw_address.decode()
    except UnicodeDecodeError:
        raise Dropped("address is not text") from None
    if at >= len(data):
        return Message(address, ())
    raw_tags, at = _string(data, at)
    if not raw_tags.startswith(b","):
        raise Dropped("no type tags")
    if len(raw_tags) > MOST_ARGUMENTS + 1:
        raise Dropped("too many arguments")
    try:
        if not raw_tags[1:].strip(b"if"):  # the usual case, which struct reads as it stands
            return Message(address, struct.unpack_from(b"!" + raw_tags[1:], data, at))
        return Message(address, tuple(_arguments(raw_tags[1:].decode("latin-1"), data, at)))
    except struct.error:
        raise Dropped("cut off") from None


def _arguments(tags: str, data: bytes, at: int) -> Iterator[Argument]:
    for tag in tags:
        if tag in NUMBERS:
            yield struct.unpack_from("!" + NUMBERS[tag], data, at)[0]
            at += struct.calcsize(NUMBERS[tag])
        elif tag in "TF":
            yield tag == "T"
        elif tag == "b":
            (size,) = SIZE.unpack_from(data, at)
            at += SIZE.size
            if not 0 <= size <= len(data) - at:
                raise Dropped("wrong blob size")
            yield data[at : at + size]
            at += size + -size % 4
        elif tag in "sS":
            _, at = _string(data, at)
        elif tag in SKIPPED_BYTES:
            at += SKIPPED_BYTES[tag]
            if at > len(data):
                raise Dropped("cut off")
        else:
            raise Dropped("unknown type")
