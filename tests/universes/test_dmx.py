import os
import termios

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.packets import usb_pro
from tests.support.waiting import until
from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.protocols.dmx.codec import UartDecoder, UsbProDecoder
from universes.protocols.dmx.line import SerialLine
from universes.protocols.dmx.reader import DmxReader
from universes.spec import InputsSpec, UniverseSpec

BREAK = b"\xff\x00\x00"
awkward_frames = st.lists(
    st.lists(st.sampled_from([0, 1, 0x7E, 0xE7, 0xFF]), min_size=1, max_size=40).map(bytes),
    max_size=5,
)


def in_pieces(decoder, data, size):
    outcomes = [
        each for at in range(0, len(data), size) for each in decoder.feed(data[at : at + size])
    ]
    return [each if isinstance(each, bytes) else str(each) for each in outcomes]


def on_uart(slots, start=0):
    return BREAK + bytes([start, *slots]).replace(b"\xff", b"\xff\xff")


@given(awkward_frames, st.integers(1, 9))
def test_usb_pro_frames_survive_any_split(frames, size):
    assert in_pieces(UsbProDecoder(), b"".join(map(usb_pro, frames)), size) == frames


@given(awkward_frames, st.integers(1, 9))
def test_uart_frames_end_at_the_break_and_survive_any_split(frames, size):
    data = b"\x05\x06" + b"".join(on_uart(each) * 9 for each in frames) + BREAK
    assert in_pieces(UartDecoder(), data, size)[8::9] == frames


def shown(*pieces):
    outcomes = in_pieces(UartDecoder(), b"".join(pieces) + BREAK, 999)
    return [list(each) for each in outcomes if isinstance(each, bytes) and each]


def test_a_uart_believes_a_new_length_when_it_repeats_even_between_other_start_codes():
    text = on_uart([1] * 9, start=0x17)
    frames = [1, 1], [2, 2], [3], [4], [5, 5, 5], [6], [7, 7, 7], [8, 8, 8]
    assert shown(*(on_uart(each) + text for each in frames)) == [[2, 2], [4], [6], [8, 8, 8]]


@pytest.mark.parametrize("slots", [24, 512])
def test_a_line_that_falls_in_mid_frame_leaves_the_whole_look(slots):
    look = [200] * slots
    assert shown(on_uart(look) * 2, on_uart(look[:10]), BREAK * 3)[-1] == look


@pytest.mark.parametrize("slots", [9, 10, 512])
@pytest.mark.parametrize("times", [1, 2])
def test_a_framing_error_on_a_zero_slot_shifts_no_channel(slots, times):
    for at in range(0, slots - 1, 1 if slots < 512 else 15):
        for following in 0, 9:
            look = [*[200] * at, 0, following, *[100] * slots][:slots]
            damaged = on_uart(look[:at]) + BREAK + bytes(look[at + 1 :])
            seen = shown(on_uart(look) * 2, damaged * times, on_uart(look))
            assert seen == [look] * (3 if slots == 512 else 2), at


def test_a_usb_pro_drops_overruns_and_other_start_codes_and_finds_its_place_after_noise():
    data = usb_pro([1], status=1) + usb_pro([2], start=0xCC) + usb_pro([3], label=3)
    data += b"\x7e\x05\x01\x00junk" + usb_pro([4])
    outcomes = in_pieces(UsbProDecoder(), data, 999)
    assert outcomes[:2] == ["overrun", "other start code"]
    assert [each for each in outcomes if isinstance(each, bytes)] == [b"\x04"]


def test_a_uart_gives_a_full_frame_at_once_and_drops_a_damaged_one():
    assert in_pieces(UartDecoder(), on_uart([7] * 512), 64) == [bytes([7] * 512)]
    assert in_pieces(UartDecoder(), on_uart([1]) + b"\xff\x00\x09\x02" + BREAK, 64) == [
        "framing error"
    ]


@pytest.fixture
def line():
    ends = os.openpty()
    yield ends
    for end in ends:
        os.close(end)


def test_a_uart_is_left_marking_breaks_with_two_stop_bits(line):
    reader = DmxReader(SerialLine(os.ttyname(line[1]), "uart"), Hub(), loop := Loop())
    reader.start()
    until(lambda: termios.tcgetattr(line[1])[0] & termios.PARMRK)
    inputs, _, control, *_ = termios.tcgetattr(line[1])
    reader.stop()
    reader.join()
    loop.close()
    assert control & termios.CSTOPB
    assert not inputs & (termios.IGNBRK | termios.BRKINT | termios.ISTRIP)


def test_a_line_is_lost_after_one_and_a_quarter_seconds(line):
    hub, loop, serial = Hub(), Loop(), SerialLine(os.ttyname(line[1]), "usbpro")
    hub.configure(InputsSpec((UniverseSpec("a", inputs={"dmx": serial}),)), 0)
    reader = DmxReader(serial, hub, loop)
    (universe,) = reader.universes = hub.routes("dmx")[serial]
    reader.start()
    os.read(line[0], 6)
    os.write(line[0], usb_pro([9]))
    (source,) = until(lambda: (loop.wait(0.01), list(universe.sources.values()))[1])
    reader.stop()
    reader.join()
    loop.close()
    assert source.expires - source.updated == pytest.approx(1.25)


def test_a_start_code_with_no_slots_changes_no_level():
    hub, serial = Hub(), SerialLine("widget", "usbpro")
    hub.configure(InputsSpec((UniverseSpec("a", inputs={"dmx": serial}),)), 0)
    reader = DmxReader(serial, hub, Loop())
    (universe,) = reader.universes = hub.routes("dmx")[serial]
    reader._deliver(UsbProDecoder().feed(usb_pro([9]) + bytes.fromhex("7E 05 02 00 00 00 E7")))
    hub.pacer.render_due(0)
    assert (universe.output[0], hub.traffic.dropped) == (9, {("dmx", "no slots"): 1})


def test_a_device_that_fails_while_it_is_opened_is_waited_for(line, monkeypatch):
    def unplugged(*_):
        raise termios.error(5, "Input/output error")

    monkeypatch.setattr(termios, "tcflush", unplugged)
    reader = DmxReader(SerialLine(os.ttyname(line[1]), "usbpro"), Hub(), loop := Loop())
    reader.start()
    assert "Waiting for the device" in until(lambda: reader.problem)
    reader.stop()
    reader.join()
    loop.close()
