"""A port's messages and its discovery, and which serial number it has."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.packets import rdm, usb_pro_message
from tests.support.rdm import FakeFixture
from universes.protocols.dmx.usb_pro import Unframer
from universes.protocols.ola.records import PortRecords
from universes.protocols.ola.widget import RdmRequest, Widget, answer
from universes.protocols.rdm.discovery import Discovery
from universes.protocols.rdm.responder import Responder

ALL = b"\xff" * 6
frames = st.lists(st.sampled_from([0, 1, 0x7E, 0xE7]), min_size=1, max_size=40).map(bytes)


@given(st.lists(frames, max_size=5), st.integers(1, 60))
def test_frames_arrive_whole_however_they_are_cut(sent, size):
    data, port = b"".join(usb_pro_message(6, b"\0" + each) for each in sent), Widget("a", 1)
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert [each for piece in pieces for each in port.feed(piece)] == sent


@pytest.mark.parametrize(
    ("label", "payload"),
    [
        (77, b"\xf0\x7fchiplight"),
        (78, b"\x01\x00" + ("\xe9" * 11 + "..wall-117").encode()),
        (10, b"\x78\x56\x34\x02"),
    ],
)
def test_it_says_who_it_is(label, payload):
    (reply,) = Widget("\xe9" * 20 + " wall-117", 2345678).feed(usb_pro_message(label))
    assert reply.data == usb_pro_message(label, payload)


def test_a_frame_with_another_start_code_or_too_long_changes_nothing():
    data = usb_pro_message(6, b"\x17\x09") + usb_pro_message(6) + usb_pro_message(6, bytes(601))
    assert not any(isinstance(each, bytes) for each in Widget("a", 1).feed(data))


@given(st.sets(st.integers(0, 2**32 - 2), max_size=20))
def test_a_controller_that_mutes_what_it_finds_finds_all_and_can_start_again(ids):
    responders, discovery = [Responder(each, FakeFixture()) for each in ids], Discovery()

    def ask(uid, pid, data=b""):
        request = RdmRequest(b"\xcc" + rdm(uid, 0x10, pid, data), is_branch=pid == 1)
        return Unframer().feed(answer(request, discovery, responders))[0]

    for _ in range(2):
        found = []
        assert ask(ALL, 3).label == 12
        while (reply := ask(ALL, 1, bytes(6) + ALL)).label == 5:
            coded = reply.payload[9:]
            plain = bytes(a & b for a, b in zip(coded[::2], coded[1::2], strict=True))
            assert int.from_bytes(plain[6:]) == sum(coded[:12])
            found.append(plain[:6])
            assert ask(plain[:6], 2).label == 5
        assert found == sorted(each.uid for each in responders)


def test_a_serial_number_follows_its_universe_through_any_edit():
    records = PortRecords(Path("/rig.toml"))

    def serials(names, **new_names):
        records.rename(new_names)
        return [entry.serial for entry in records.assign(names.split()).values()]

    a, b, c = serials("a b c")
    assert serials("c a") == [c, a]
    assert serials("a b c") == [a, b, c]
    assert serials("") == []
    assert serials("a x c", b="x") == [a, b, c]
    assert serials("a c") == [a, c]
    assert serials("a x c") == [a, b, c]
    assert serials("x c") == [b, c]
    assert serials("a c", x="a") == [b, c]
    assert serials("c a", a="c", c="a") == [b, c]
    assert len({b, c, *serials("n x a c")}) == 4
    assert PortRecords(Path("/other.toml")).assign(["a"])["a"].serial != a


def test_the_book_reports_each_change_once():
    records, reports = PortRecords(Path("/rig.toml")), []
    records.on_change = lambda: reports.append(records.entries["a"].patched_to)
    entry = records.assign(["a"])["a"]
    records.report_changes()
    entry.patched_to = 4
    records.report_changes()
    records.assign(["a"])
    assert reports == [None, 4]
