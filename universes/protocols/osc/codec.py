"""OSC 1.0 packets to messages.

python-osc is not used here: it pads a cut-off float with zeros, logs each unknown type, and loops
or overflows the stack on hostile bundles.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from universes.protocols.osc.limits import DEEPEST_BUNDLE, LONGEST_ADDRESS, MOST_MESSAGES
from universes.traffic import Dropped

BUNDLE = b"#bundle\0"
BUNDLE_HEAD = 16  # the time tag is ignored: a board has no clock that it shares with the sender
SIZE = struct.Struct("!i")
NUMBERS = {tag: struct.Struct(f"!{code}") for tag, code in zip("ifdh", "ifdq", strict=True)}
COLOUR = struct.Struct("!BBBx")  # its alpha is no light
SKIPPED_BYTES = {"t": 8, "c": 4, "m": 4}
WHOLE_NUMBER = re.compile(rb"[+-]?\d{1,18}")
NUMBER = re.compile(rb"[+-]?((\d+\.?|\.\d)\d*(e[+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
LONGEST_NUMBER = 64


@dataclass(frozen=True, slots=True)
class Share:
    """A boolean or one part of a colour, which no range applies to."""

    of_full: float


Argument = float | int | Share | bytes | None  # None keeps the place of a missing value


class Message(NamedTuple):
    address: str
    arguments: tuple[Argument, ...]  # with arrays and colours laid flat, and words left out
    pixel_size: int = 0  # how many values its first array or colour has; 0 if there is none
    has_floats: bool = False
    colours: tuple[bytes, ...] = ()  # those of OSC's own type, each as red, green and blue
    texts: tuple[bytes, ...] = ()  # all that it has, even those that hold a number

    @property
    def first_text_is_a_number(self) -> bool:
        return bool(_number_in(self.texts[0].strip()))

    @property
    def is_press(self) -> bool:
        """A button sends 0 as it is let go."""
        return not self.arguments or self.arguments[0] not in (0, Share(0.0))


def decode(packet: bytes) -> list[Message | Dropped]:
    """Each message, or why it is dropped. Raises Dropped if a bundle's own structure is broken."""
    is_bundle = packet.startswith(BUNDLE)
    outcomes: list[Message | Dropped] = []
    for element in _elements(packet, 0, len(packet), 1) if is_bundle else [packet]:
        if len(outcomes) == MOST_MESSAGES:
            raise Dropped("too many messages")
        try:
            outcomes.append(_message(element))
        except Dropped as cause:
            outcomes.append(cause.with_traceback(None))
    return outcomes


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
    try:
        return _with_arguments(address, raw_tags[1:].decode("latin-1"), data, at)
    except struct.error:
        raise Dropped("cut off") from None


def _with_arguments(address: str, tags: str, data: bytes, at: int) -> Message:
    arguments: list[Argument] = []
    array_starts: list[int] = []
    colours: list[bytes] = []
    texts: list[bytes] = []
    pixel_size = 0
    for tag in tags:
        if tag == "[":
            array_starts.append(len(arguments))
        elif tag == "]":
            if not array_starts:
                raise Dropped("unbalanced array")
            size = len(arguments) - array_starts.pop()
            pixel_size = pixel_size or size
        elif tag in "sS":
            text, at = _string(data, at)
            texts.append(text)
            arguments += _number_in(text.strip())
        elif tag == "r":
            colours.append(bytes(COLOUR.unpack_from(data, at)))
            arguments += [Share(level / 255) for level in colours[-1]]
            at, pixel_size = at + COLOUR.size, pixel_size or len(colours[-1])
        else:
            values, at = _values(tag, data, at)
            arguments += values
    if array_starts:
        raise Dropped("unbalanced array")
    has_floats = float in map(type, arguments)
    return Message(address, tuple(arguments), pixel_size, has_floats, tuple(colours), tuple(texts))


def _values(tag: str, data: bytes, at: int) -> tuple[tuple[Argument, ...], int]:
    """What one type tag stands for, and where the next one's data starts."""
    if tag in NUMBERS:
        return NUMBERS[tag].unpack_from(data, at), at + NUMBERS[tag].size
    if tag in "TF":
        return (Share(tag == "T"),), at
    if tag in "NI":
        return (None,), at
    if tag == "b":
        (size,) = SIZE.unpack_from(data, at)
        at += SIZE.size
        if not 0 <= size <= len(data) - at:
            raise Dropped("wrong blob size")
        return (data[at : at + size],), at + size + -size % 4
    if tag not in SKIPPED_BYTES:
        raise Dropped("unknown type")
    if at + SKIPPED_BYTES[tag] > len(data):
        raise Dropped("cut off")
    return (), at + SKIPPED_BYTES[tag]


def _number_in(text: bytes) -> tuple[Argument, ...]:
    if WHOLE_NUMBER.fullmatch(text):
        return (int(text),)
    return (float(text),) if len(text) <= LONGEST_NUMBER and NUMBER.fullmatch(text) else ()
