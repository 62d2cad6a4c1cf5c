import pytest

from tests.support.packets import CONTROLLER_UID, art_rdm, art_tod_request, rdm
from tests.support.rdm import FakeFixture
from universes.protocols.artnet import codec
from universes.protocols.artnet.rdm import answer, tables
from universes.protocols.rdm.responder import Responder, Slot, SlotKind
from universes.traffic import Dropped

UID, GET, SET = bytes.fromhex("7ff000000001"), 0x20, 0x30
ACK, NACK, OVERFLOW = 0, 2, 3


def ask(responder, message):
    """The type and the data of each reply."""
    replies = [each[24:] for each in answer(codec.decode(art_rdm(5, message)), {5: [responder]})]
    for reply in replies:
        assert reply[2:15] == CONTROLLER_UID + UID + b"\x07"
        assert (reply[1], reply[19], reply[22]) == (
            len(reply) - 1,
            message[19] + 1,
            len(reply) - 25,
        )
        assert int.from_bytes(reply[-2:]) == 0xCC + sum(reply[:-2])
    return [(reply[15], reply[23:-2].hex()) for reply in replies]


@pytest.fixture
def responder():
    return Responder(1, FakeFixture())


@pytest.mark.parametrize(
    ("pid", "data", "reply"),
    [
        (0x0060, "", "0100 1234 0101 00010203 0002 0101 0001 0000 00"),
        (0x0050, "", "0030 0031 0080 0081 0082 0090 00e0 00e1 0120 0121 0122"),
        (0x0080, "", b"Model".hex()),
        (0x00C0, "", b"chiplight 1.2.3".hex()),
        (0x00E0, "", "01 01"),
        (0x00E1, "01", "01 0002" + b"Model".hex()),
        (0x0120, "", "0000 00 0205  0001 01 0000"),
        (0x0121, "0001", "0001" + b"Red 1 fine".hex()),
        (0x0030, "04", "0000 04 8001 0000 0000"),
        (0x0030, "02", "0000 04 8001 0000 0000  0000 03 8002 0002 0000"),
    ],
)
def test_gets(responder, pid, data, reply):
    assert ask(responder, rdm(UID, GET, pid, bytes.fromhex(data))) == [
        (ACK, reply.replace(" ", ""))
    ]


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (rdm(UID, GET, 0x0400), 0),
        (rdm(UID, GET, 0x0060, b"\0"), 1),
        (rdm(UID, SET, 0x00F0, b"\x01"), 1),
        (rdm(UID, SET, 0x00F0, b"\0\x01", stated=3), 1),
        (rdm(UID, SET, 0x0082, b"x" * 33), 1),
        (rdm(UID, SET, 0x0060), 5),
        (rdm(UID, SET, 0x00F0, b"\0\0"), 6),
        (rdm(UID, SET, 0x00F0, b"\x02\0"), 6),
        (rdm(UID, SET, 0x1000, b"\x02"), 6),
        (rdm(UID, SET, 0x00E0, b"\x02"), 6),
        (rdm(UID, GET, 0x0121, b"\0\x02"), 6),
        (rdm(UID, GET, 0x0060, sub_device=1), 9),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_nacks(responder, message, reason):
    assert ask(responder, message) == [(NACK, f"{reason:04x}")]


def test_the_last_address_that_fits_is_taken(responder):
    assert ask(responder, rdm(UID, SET, 0x00F0, (511).to_bytes(2))) == [(ACK, "")]


@pytest.mark.parametrize(("to", "obeyed"), [("ffff", True), ("7ff0", True), ("1234", False)])
def test_a_broadcast_is_obeyed_without_a_reply(responder, to, obeyed):
    assert ask(responder, rdm(bytes.fromhex(to + "ffffffff"), SET, 0x1000, b"\x01")) == []
    assert ask(responder, rdm(UID, GET, 0x1000)) == [(ACK, f"{obeyed:02x}")]


def test_a_bad_checksum_gets_nothing(responder):
    with pytest.raises(Dropped, match="checksum"):
        ask(responder, rdm(UID, GET, 0x0060)[:-1] + b"\0")


def test_a_long_answer_comes_in_parts():
    responder = Responder(1, FakeFixture([Slot("", SlotKind.INTENSITY)] * 100))
    parts = [ask(responder, rdm(UID, GET, 0x0120))[0] for _ in range(3)]
    assert [kind for kind, _ in parts] == [OVERFLOW, OVERFLOW, ACK]
    assert "".join(data for _, data in parts) == "".join(f"{at:04x}000001" for at in range(100))


def test_the_table_of_devices_comes_in_blocks_of_200():
    ports = {0x105: [Responder(number, FakeFixture()) for number in range(201)], 6: []}
    first, second = tables(
        codec.decode(art_tod_request(0x105)).port_addresses, ports, [[6], [0x105]]
    )
    assert (first[8:10], first[21], first[23:28]) == (b"\0\x81", 1, bytes([5, 0, 201, 0, 200]))
    assert second[26:] == bytes.fromhex("01 01 7ff0000000c8")
