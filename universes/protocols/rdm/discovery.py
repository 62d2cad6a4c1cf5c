"""How a controller finds the responders on one line, after ANSI E1.20 section 7."""

from collections.abc import Collection

from universes.protocols.rdm.codec import Request, ResponseType, encode_response

UNIQUE_BRANCH, MUTE, UN_MUTE = 0x0001, 0x0002, 0x0003
UID_SIZE = 6
PREAMBLE = b"\xfe" * 7 + b"\xaa"
NO_SPECIAL_ROLE = bytes(2)  # the control field of a device that is no proxy and has no sub-devices


class Discovery:
    def __init__(self) -> None:
        self._muted: set[bytes] = set()

    def answer_branch(self, request: Request, uids: Collection[bytes]) -> bytes | None:
        """Only one answers, as no collision is needed: the controller mutes it and asks again."""
        if request.pid != UNIQUE_BRANCH or not _has_data(request, 2 * UID_SIZE):
            return None
        lowest, highest = request.data[:UID_SIZE], request.data[UID_SIZE:]
        awake = _addressed(request, uids) - self._muted
        in_branch = [uid for uid in awake if lowest <= uid <= highest]
        if not in_branch:
            return None
        coded_uid = _doubled(min(in_branch))
        return PREAMBLE + coded_uid + _doubled(sum(coded_uid).to_bytes(2))

    def answer_mute(self, request: Request, uids: Collection[bytes]) -> bytes | None:
        """Discovery knows no refusal, so a wrong request gets no answer."""
        if request.pid not in (MUTE, UN_MUTE) or not _has_data(request, 0):
            return None
        addressed = _addressed(request, uids)
        others = self._muted.intersection(uids) - addressed
        self._muted = others | addressed if request.pid == MUTE else others
        if request.destination not in addressed:
            return None
        return encode_response(request, ResponseType.ACK, NO_SPECIAL_ROLE)


def _has_data(request: Request, size: int) -> bool:
    return request.well_formed and len(request.data) == size


def _addressed(request: Request, uids: Collection[bytes]) -> set[bytes]:
    return {uid for uid in uids if uid == request.destination or request.is_broadcast_to(uid)}


def _doubled(data: bytes) -> bytes:
    return bytes(byte | mask for byte in data for mask in (0xAA, 0x55))
