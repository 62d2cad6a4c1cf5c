"""One fixture's answers to RDM, after ANSI E1.20 section 10 and its appendices A to C."""

import struct
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

from universes.protocols.rdm.codec import (
    GET,
    LARGEST_DATA,
    SET,
    Nack,
    Reason,
    Request,
    ResponseType,
    encode_response,
)
from universes.spec import SLOTS

MANUFACTURER_ID = 0x7FF0  # reserved for prototypes
MANUFACTURER = "chiplight"
PROTOCOL_VERSION, FIXED_FIXTURE = 0x0100, 0x0101
ROOT, EVERY_SUB_DEVICE = 0, 0xFFFF
PRIMARY_SLOT, FINE_SLOT = 0, 1
STATUS_NONE, STATUS_LAST, STATUS_WARNING, STATUS_ERROR = 0, 1, 3, 4
LONGEST_LABEL = 32
OVERFLOW_CHUNK = 225  # whole entries, whether of 3, 5 or 9 bytes


class Pid(IntEnum):
    STATUS_MESSAGES = 0x0030
    STATUS_ID_DESCRIPTION = 0x0031
    SUPPORTED_PARAMETERS = 0x0050
    DEVICE_INFO = 0x0060
    DEVICE_MODEL_DESCRIPTION = 0x0080
    MANUFACTURER_LABEL = 0x0081
    DEVICE_LABEL = 0x0082
    FACTORY_DEFAULTS = 0x0090
    SOFTWARE_VERSION_LABEL = 0x00C0
    DMX_PERSONALITY = 0x00E0
    DMX_PERSONALITY_DESCRIPTION = 0x00E1
    DMX_START_ADDRESS = 0x00F0
    SLOT_INFO = 0x0120
    SLOT_DESCRIPTION = 0x0121
    DEFAULT_SLOT_VALUE = 0x0122
    IDENTIFY_DEVICE = 0x1000


# Section 10.4.1 keeps the parameters that every responder has out of SUPPORTED_PARAMETERS.
REQUIRED = {
    Pid.SUPPORTED_PARAMETERS,
    Pid.DEVICE_INFO,
    Pid.SOFTWARE_VERSION_LABEL,
    Pid.DMX_START_ADDRESS,
    Pid.IDENTIFY_DEVICE,
}


class SlotKind(IntEnum):
    INTENSITY = 0x0001
    MASTER = 0x0002
    RED = 0x0205
    GREEN = 0x0206
    BLUE = 0x0207
    COLOUR_CORRECTION = 0x0208
    AMBER = 0x0211
    WHITE = 0x0212
    COOL_WHITE = 0x0214
    STROBE = 0x0404
    UNDEFINED = 0xFFFF


class Slot(NamedTuple):
    label: str
    kind: SlotKind
    default: int = 0
    fine: bool = False  # the fine byte of the slot before it


class Status(IntEnum):
    """Status message IDs, from the manufacturers' own range."""

    BUS_FAULT = 0x8001
    CHIP_FAULT = 0x8002


STATUSES = {
    Status.BUS_FAULT: (STATUS_ERROR, "Bus fault"),
    Status.CHIP_FAULT: (STATUS_WARNING, "Open LED or fault on chip %d"),
}


class Personality(NamedTuple):
    name: str
    footprint: int


class Description(NamedTuple):
    model: str
    model_id: int
    software: str
    label: str
    start_address: int
    slots: Sequence[Slot]
    at_defaults: bool
    identifying: bool
    personalities: Sequence[Personality]
    personality: int  # from 1


class RdmDevice(Protocol):
    """What a responder stands for. A change that cannot be made raises Nack."""

    def describe(self) -> Description: ...

    def statuses(self) -> list[tuple[Status, int]]: ...

    def set_start_address(self, address: int) -> None: ...

    def set_label(self, label: str) -> None: ...

    def set_personality(self, number: int) -> None: ...

    def set_identify(self, on: bool) -> None: ...

    def restore_defaults(self) -> None: ...


def _label(text: str) -> bytes:
    return text.encode("ascii", "replace")[:LONGEST_LABEL]


def _number(data: bytes, size: int, allowed: range) -> int:
    if len(data) != size:
        raise Nack(Reason.FORMAT_ERROR)
    if (value := int.from_bytes(data)) not in allowed:
        raise Nack(Reason.DATA_OUT_OF_RANGE)
    return value


def _device_info(it: Description) -> bytes:
    version = bytes(int(part) for part in it.software.split(".")[:3] if part.isdigit())
    identity = PROTOCOL_VERSION, it.model_id, FIXED_FIXTURE, int.from_bytes(version)
    patch = len(it.slots), it.personality, len(it.personalities), it.start_address
    return struct.pack("!HHHIHBBHHB", *identity, *patch, 0, 0)


def _personality_in(data: bytes, it: Description) -> int:
    return _number(data, 1, range(1, len(it.personalities) + 1))


def _slot_info(it: Description) -> bytes:
    return b"".join(
        struct.pack("!HBH", at, *((FINE_SLOT, at - 1) if slot.fine else (PRIMARY_SLOT, slot.kind)))
        for at, slot in enumerate(it.slots)
    )


PLAIN_GETS: dict[int, Callable[[Description], bytes]] = {
    Pid.SUPPORTED_PARAMETERS: lambda _: b"".join(p.to_bytes(2) for p in Pid if p not in REQUIRED),
    Pid.DEVICE_INFO: _device_info,
    Pid.DEVICE_MODEL_DESCRIPTION: lambda it: _label(it.model),
    Pid.MANUFACTURER_LABEL: lambda _: _label(MANUFACTURER),
    Pid.DEVICE_LABEL: lambda it: _label(it.label),
    Pid.FACTORY_DEFAULTS: lambda it: bytes([it.at_defaults]),
    Pid.SOFTWARE_VERSION_LABEL: lambda it: _label(f"{MANUFACTURER} {it.software}"),
    Pid.DMX_PERSONALITY: lambda it: bytes([it.personality, len(it.personalities)]),
    Pid.DMX_START_ADDRESS: lambda it: it.start_address.to_bytes(2),
    Pid.SLOT_INFO: _slot_info,
    Pid.DEFAULT_SLOT_VALUE: lambda it: b"".join(
        struct.pack("!HB", at, slot.default) for at, slot in enumerate(it.slots)
    ),
    Pid.IDENTIFY_DEVICE: lambda it: bytes([it.identifying]),
}


class _Overflow(NamedTuple):
    """What is left of an answer that one packet could not hold."""

    asker: bytes
    pid: int
    data: bytes


class Responder:
    def __init__(self, device_id: int, fixture: RdmDevice) -> None:
        self.uid = MANUFACTURER_ID.to_bytes(2) + device_id.to_bytes(4)
        self._fixture = fixture
        self._last_statuses = b""
        self._overflow: _Overflow | None = None

    def answer(self, request: Request) -> bytes | None:
        """Obey a request that is for this responder. A broadcast gets no reply."""
        direct = request.destination == self.uid
        if not direct and not (request.command == SET and request.is_broadcast_to(self.uid)):
            return None
        try:
            kind, data = self._obey(request)
        except Nack as nack:
            kind, data = ResponseType.NACK, nack.reason.to_bytes(2)
        return encode_response(request, kind, data) if direct else None

    def _obey(self, request: Request) -> tuple[ResponseType, bytes]:
        overflow, self._overflow = self._overflow, None
        if not request.well_formed:
            raise Nack(Reason.FORMAT_ERROR)
        if request.pid not in list(Pid):
            raise Nack(Reason.UNKNOWN_PID)
        if request.sub_device != ROOT and (request.sub_device, request.command) != (
            EVERY_SUB_DEVICE,
            SET,
        ):
            raise Nack(Reason.SUB_DEVICE_OUT_OF_RANGE)
        if request.command != GET:
            self._set(request.pid, request.data)
            return ResponseType.ACK, b""
        if overflow and (overflow.asker, overflow.pid) == (request.source, request.pid):
            data = overflow.data
        else:
            data = self._get(request.pid, request.data)
        if len(data) <= LARGEST_DATA:
            return ResponseType.ACK, data
        self._overflow = _Overflow(request.source, request.pid, data[OVERFLOW_CHUNK:])
        return ResponseType.ACK_OVERFLOW, data[:OVERFLOW_CHUNK]

    def _get(self, pid: int, data: bytes) -> bytes:
        if pid == Pid.STATUS_MESSAGES:
            return self._status_messages(_number(data, 1, range(STATUS_ERROR + 1)))
        if pid == Pid.STATUS_ID_DESCRIPTION:
            return _label(
                STATUSES[Status(_number(data, 2, range(min(Status), max(Status) + 1)))][1]
            )
        it = self._fixture.describe()
        if pid == Pid.DMX_PERSONALITY_DESCRIPTION:
            name, footprint = it.personalities[_personality_in(data, it) - 1]
            return data + footprint.to_bytes(2) + _label(name)
        if pid == Pid.SLOT_DESCRIPTION:
            return data + _label(it.slots[_number(data, 2, range(len(it.slots)))].label)
        if data:
            raise Nack(Reason.FORMAT_ERROR)
        return PLAIN_GETS[pid](it)

    def _status_messages(self, least: int) -> bytes:
        if least == STATUS_NONE:
            return b""
        if least != STATUS_LAST:
            self._last_statuses = b"".join(
                struct.pack("!HBHhh", ROOT, STATUSES[status][0], status, value, 0)
                for status, value in self._fixture.statuses()
                if STATUSES[status][0] >= least
            )
        return self._last_statuses

    def _set(self, pid: int, data: bytes) -> None:
        if pid == Pid.DMX_START_ADDRESS:
            last = SLOTS + 1 - len(self._fixture.describe().slots)
            self._fixture.set_start_address(_number(data, 2, range(1, last + 1)))
        elif pid == Pid.DEVICE_LABEL:
            if len(data) > LONGEST_LABEL:
                raise Nack(Reason.FORMAT_ERROR)
            label = data.partition(b"\0")[0].decode("latin-1")
            if not (label.isascii() and label.isprintable()):
                raise Nack(Reason.DATA_OUT_OF_RANGE)
            self._fixture.set_label(label)
        elif pid == Pid.IDENTIFY_DEVICE:
            self._fixture.set_identify(bool(_number(data, 1, range(2))))
        elif pid == Pid.DMX_PERSONALITY:
            self._fixture.set_personality(_personality_in(data, self._fixture.describe()))
        elif pid == Pid.FACTORY_DEFAULTS:
            _number(data, 0, range(1))
            self._fixture.restore_defaults()
        else:
            raise Nack(Reason.UNSUPPORTED_COMMAND_CLASS)
