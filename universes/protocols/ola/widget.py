"""What a port says to olad's serial plugin, which takes it for a DMX USB Pro."""

from collections.abc import Sequence
from typing import NamedTuple

from universes.protocols.dmx.codec import slots_of
from universes.protocols.dmx.usb_pro import Label, Unframer, WidgetMessage, encode
from universes.protocols.rdm import codec
from universes.protocols.rdm.discovery import Discovery
from universes.protocols.rdm.responder import MANUFACTURER, MANUFACTURER_ID, Responder
from universes.traffic import Dropped

DEVICE_ID = 1
LONGEST_NAME, NAME_END = 32, 8
# Firmware 2.4 is the first with RDM. Then a break, a mark and a rate, which mean nothing here.
PARAMETERS = bytes([4, 2, 9, 1, 40])
NO_ANSWER = encode(Label.RDM_TIMEOUT)


class Reply(NamedTuple):
    data: bytes


class RdmRequest(NamedTuple):
    frame: bytes  # from its start code
    is_branch: bool


def serial_text(serial: int) -> str:
    return f"{serial:08d}"


class Widget:
    def __init__(self, name: str, serial: int) -> None:
        self.name, self._serial = name, serial
        self._unframer = Unframer()

    def feed(self, data: bytes) -> list[bytes | Reply | RdmRequest | Dropped]:
        """Plain bytes are a frame's slots."""
        outcomes = (
            message if isinstance(message, Dropped) else self._meaning(message)
            for message in self._unframer.feed(data)
        )
        return [outcome for outcome in outcomes if outcome is not None]

    def _meaning(self, message: WidgetMessage) -> bytes | Reply | RdmRequest | Dropped | None:
        label, payload = message
        if label == Label.SEND_DMX:
            return slots_of(payload) if payload else Dropped("no slots")
        if label in (Label.SEND_RDM, Label.SEND_BRANCH):
            return RdmRequest(payload, label == Label.SEND_BRANCH)
        facts: dict[int, bytes] = {
            Label.MANUFACTURER: MANUFACTURER_ID.to_bytes(2, "little") + MANUFACTURER.encode(),
            Label.DEVICE: DEVICE_ID.to_bytes(2, "little") + _shortened(self.name),
            Label.SERIAL_NUMBER: bytes.fromhex(serial_text(self._serial))[::-1],
            Label.PARAMETERS: PARAMETERS,
        }
        return Reply(encode(Label(label), facts[label])) if label in facts else None


def _shortened(name: str) -> bytes:
    """The end stays, as the universes of a run differ only there."""
    whole = name.encode()
    if len(whole) > LONGEST_NAME:
        whole = whole[: LONGEST_NAME - NAME_END - 2] + b".." + whole[-NAME_END:]
    return whole.decode(errors="ignore").encode()


def answer(asked: RdmRequest, discovery: Discovery, responders: Sequence[Responder]) -> bytes:
    """All that olad waits for. Raises Dropped, and then it waits for NO_ANSWER."""
    if asked.frame[:1] != bytes([codec.START_CODE]):
        raise Dropped("not an RDM request")
    request = codec.decode(asked.frame[1:], (codec.DISCOVERY, codec.GET, codec.SET))
    uids = [responder.uid for responder in responders]
    is_discovery = request.command == codec.DISCOVERY
    if asked.is_branch:
        found = discovery.answer_branch(request, uids) if is_discovery else None
        return (_received(found) if found else b"") + NO_ANSWER
    if is_discovery:
        replies = [discovery.answer_mute(request, uids)]
    else:
        replies = [responder.answer(request) for responder in responders]
    reply = next(filter(None, replies), None)
    return _received(bytes([codec.START_CODE]) + reply) if reply else NO_ANSWER


def _received(data: bytes) -> bytes:
    return encode(Label.RECEIVED, b"\0" + data)  # with a status of no errors
