"""Each parser as a function of bytes that fails on a fault, for property tests and the fuzzer."""

from contextlib import suppress
from functools import cache

from tests.support import packets
from tests.support.offline import CHIPS, Network
from tests.support.rdm import FakeFixture
from universes.protocols.artnet import codec, rdm
from universes.protocols.dmx.codec import UartDecoder, UsbProDecoder
from universes.protocols.dmx.usb_pro import Unframer
from universes.protocols.ola import widget
from universes.protocols.rdm.discovery import Discovery
from universes.protocols.rdm.responder import Responder
from universes.traffic import Dropped

UID = bytes.fromhex("7ff000000001")
RIG = f"""
[universes.a]
sacn = 1
artnet = 0
osc = 0
ddp = 2
merge = "ltp"
[universes.b]
ddp = 100
{CHIPS}
[[patch]]
name = "Wall"
universe = "a"
to = "leds[0]"
bits = 16
[[patch]]
name = "Wash"
universe = "a"
channel = 100
to = "leds[1]"
count = 2
order = "RGBW"
white = "auto"
master = true
strobe = true
[looks.warm]
[zones.hall]
blocks = ["Wash"]
[inputs.osc]
control = true
"""


@cache
def _network():
    return Network(RIG)


def _datagram(protocol):
    def receive(data):
        network = _network()
        network.receive(data, protocol=protocol)
        network.wait(0.05)
        network.replies.clear()
        network.updates.clear()
        network.shown.clear()
        assert not network.hub.traffic.dropped[protocol, "internal error"]
        assert len(network.hub.universes["a"].output) == 512

    return receive


def _serial(kind):
    def read(data):
        decoder, cut = kind(), len(data) // 3
        for outcome in decoder.feed(data[:cut]) + decoder.feed(data[cut:]):
            assert isinstance(outcome, Dropped) or len(outcome) <= 512

    return read


def _and_mended(message):
    """The checksum is put right as well, or hardly any change would get past it."""
    return message, message[:-2] + (0xCC + sum(message[:-2]) & 0xFFFF).to_bytes(2)


def _rdm(data):
    for message in _and_mended(data):
        with suppress(Dropped):
            for reply in rdm.answer(codec.Rdm(0, message), {0: [Responder(1, FakeFixture())]}):
                assert len(reply) <= 24 + 256


def _ola_port(data):
    port, cut = widget.Widget("stage", 1), len(data) // 3
    for outcome in port.feed(data[:cut]) + port.feed(data[cut:]):
        assert not isinstance(outcome, bytes) or len(outcome) <= 512
        if isinstance(outcome, widget.RdmRequest):
            for message in _and_mended(outcome.frame[1:]):
                request = outcome._replace(frame=outcome.frame[:1] + message)
                with suppress(Dropped):
                    reply = widget.answer(request, Discovery(), [Responder(1, FakeFixture())])
                    assert {each.label for each in Unframer().feed(reply)} in ({5}, {12}, {5, 12})


TARGETS = {
    **{protocol: _datagram(protocol) for protocol in ("sacn", "artnet", "osc", "ddp")},
    "usbpro": _serial(UsbProDecoder),
    "uart": _serial(UartDecoder),
    "rdm": _rdm,
    "olaport": _ola_port,
}
SAMPLES = [
    ("sacn", packets.sacn(1, [1, 2, 3], sync=9)),
    ("sacn", packets.sacn(1, [100, 0], start=0xDD)),
    ("sacn", packets.draft_sacn(1, [1, 2, 3])),
    ("sacn", packets.sacn_sync(9)),
    ("sacn", packets.sacn_discovery([1, 2])),
    ("artnet", packets.art_dmx(0, [1, 2])),
    ("artnet", packets.ART_POLL),
    ("artnet", packets.ART_SYNC),
    ("artnet", packets.art_address(4)),
    ("artnet", packets.art_tod_request(0)),
    ("osc", packets.osc("/Wall", 0.5, 3, True, "text")),
    ("osc", packets.osc("/0/dmx/1", [1.0, None, "0.5"], [1, 2, 3])),
    ("osc", packets.raw_osc("/wall/[1-2]", "rI", bytes(range(4)))),
    ("osc", packets.osc("/chiplight/release/a")),
    ("osc", packets.bundle(packets.osc("/?/dmx/{1,[2-4]*}", 1.0, tag="d"))),
    ("osc", packets.bundle(packets.bundle(packets.osc("/dmx/universe/0", b"abc")))),
    ("osc", packets.osc("/Wash/colour", "#ffb45a80")),
    ("osc", packets.osc("/Wash_2/pixels", [1.0, 0.5, None], [3, 2, 1])),
    ("osc", packets.osc("/W*/pixel/[1-2]", bytes(range(4)))),
    ("osc", packets.bundle(packets.osc("/Wall/dimmer", 0.5), packets.osc("/*/temperature", 3200))),
    ("osc", packets.raw_osc("/Wash", "rr", bytes(range(8)))),
    ("osc", packets.osc("/chiplight/zone/hall/look", "warm", 2.5)),
    ("osc", packets.osc("/chiplight/master", 0.5)),
    ("ddp", packets.ddp(0, range(120))),
    ("ddp", packets.ddp(99, [1, 2], flags=0x10)),
    ("ddp", packets.ddp(0, [])),
    ("usbpro", packets.usb_pro([0x7E, 0xE7]) * 2),
    ("olaport", packets.usb_pro_message(78) + packets.usb_pro_message(6, b"\0\x7e\xe7")),
    ("olaport", packets.usb_pro_message(7, b"\xcc" + packets.rdm(UID, 0x20, 0x0060))),
    ("olaport", packets.usb_pro_message(7, b"\xcc" + packets.rdm(UID, 0x10, 0x0002))),
    ("olaport", packets.usb_pro_message(11, b"\xcc" + packets.rdm(UID, 0x10, 1, bytes(6) + UID))),
    ("uart", b"\xff\0\0\0\x01\xff\xff\x02\xff\0\0"),
    ("rdm", packets.rdm(UID, 0x20, 0x0120)),
    ("rdm", packets.rdm(UID, 0x20, 0x0030, b"\x03")),
    ("rdm", packets.rdm(UID, 0x30, 0x00F0, b"\x00\x05")),
]
