"""Bytes from a serial device to DMX512 frames. Frames may be short and may arrive in pieces."""

from typing import Protocol

from universes.protocols.dmx.usb_pro import Label, Unframer, encode
from universes.spec import SLOTS
from universes.traffic import Dropped

Outcome = bytes | Dropped  # a frame's slots, or why there are none


class Decoder(Protocol):
    def feed(self, data: bytes) -> list[Outcome]: ...


def slots_of(frame: bytes) -> Outcome:
    return Dropped("other start code") if frame[0] else frame[1 : 1 + SLOTS]


class UsbProDecoder:
    SEND_EVERY_FRAME = encode(Label.RECEIVE_MODE, b"\0")

    def __init__(self) -> None:
        self._unframer = Unframer()

    def feed(self, data: bytes) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for message in self._unframer.feed(data):
            if isinstance(message, Dropped):
                outcomes.append(message)
            elif message.label == Label.RECEIVED:
                status, frame = message.payload[:1], message.payload[1:]
                outcomes.append(
                    slots_of(frame) if status == b"\0" and frame else Dropped("overrun")
                )
        return outcomes


class _Lengths:
    """Believes a new frame length only when it repeats.

    A line that falls, and a framing error on a zero slot, both read as a break. The first leaves
    half a frame; the second cuts one in two, and the later part's channels are shifted.
    """

    REPEATS_AFTER_A_CUT = 7  # the parts of a cut frame may repeat too

    def __init__(self) -> None:
        self._believed = b""  # the last good frame; all lengths here count the start code
        self._before = self._doubted = self._repeats = 0
        self._repeats_needed = 1

    def judge(self, frame: bytes) -> Outcome:
        if self._is_later_part(frame):
            self._repeats_needed = self.REPEATS_AFTER_A_CUT
        self._before = length = len(frame)
        if frame[0] or length == 1:
            return slots_of(frame)
        self._repeats = self._repeats + 1 if length == self._doubted else 0
        self._doubted = length
        is_known = length == len(self._believed) or (length > SLOTS and not self._believed)
        if not is_known and self._repeats < self._repeats_needed:
            return Dropped("new frame length")
        self._believed, self._repeats_needed = frame, 1
        return slots_of(frame)

    def _is_later_part(self, frame: bytes) -> bool:
        """Whether this and the frame before it make the last good one, cut at a zero."""
        cut, good = self._before, self._believed
        fits = cut + 1 + len(frame) == len(good)
        return fits and not good[cut] and bool(good[cut + 1]) == bool(frame[0])


class UartDecoder:
    """A UART with PARMRK: a break reads FF 00 00, a damaged byte FF 00 x, a data FF as FF FF."""

    def __init__(self) -> None:
        self._mark = b""  # an escape that the last read cut in two
        self._frame: bytearray | None = None  # None until the next break
        self._lengths = _Lengths()

    def feed(self, data: bytes) -> list[Outcome]:
        data, at = self._mark + data, 0
        outcomes: list[Outcome] = []
        while at < len(data):
            mark = data.find(0xFF, at)
            if mark != at:
                end = len(data) if mark < 0 else mark
                self._add(data[at:end], outcomes)
                at = end
            elif data[at + 1 : at + 2] == b"\xff":
                self._add(b"\xff", outcomes)
                at += 2
            elif at + 3 > len(data):
                break
            elif data[at + 1 : at + 3] == b"\0\0":
                if self._frame:
                    outcomes.append(self._lengths.judge(bytes(self._frame)))
                self._frame, at = bytearray(), at + 3
            else:
                outcomes.append(Dropped("framing error"))
                self._frame, at = None, at + 3
        self._mark = data[at:]
        return outcomes

    def _add(self, data: bytes, outcomes: list[Outcome]) -> None:
        if self._frame is not None:
            self._frame += data
            if len(self._frame) > SLOTS:  # a full frame need not wait for the next break
                outcomes.append(self._lengths.judge(bytes(self._frame)))
                self._frame = None
