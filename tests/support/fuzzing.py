"""Each parser as a function of bytes that fails on a fault, for property tests and the fuzzer."""

from contextlib import suppress
from functools import cache

from tests.support import packets
from tests.support.offline import CHIPS, Network
from tests.support.rdm import FakeFixture
from universes.protocols.artnet import codec, rdm
from universes.protocols.dmx.codec import UartDecoder, UsbProDecoder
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


def _rdm(data):
    """The checksum is put right as well, or hardly any change would get past it."""
    mended = data[:-2] + (0xCC + sum(data[:-2]) & 0xFFFF).to_bytes(2)
    for message in data, mended:
        with suppress(Dropped):
            for reply in rdm.answer(codec.Rdm(0, message), {0: [Responder(1, FakeFixture())]}):
                assert len(reply) <= 24 + 256


TARGETS = {
    **{protocol: _datagram(protocol) for protocol in ("sacn", "artnet", "osc", "ddp")},
    "usbpro": _serial(UsbProDecoder),
    "uart": _serial(UartDecoder),
    "rdm": _rdm,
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
    ("ddp", packets.ddp(0, range(120))),
    ("ddp", packets.ddp(99, [1, 2], flags=0x10)),
    ("ddp", packets.ddp(0, [])),
    ("usbpro", packets.usb_pro([0x7E, 0xE7]) * 2),
    ("uart", b"\xff\0\0\0\x01\xff\xff\x02\xff\0\0"),
    ("rdm", packets.rdm(UID, 0x20, 0x0120)),
    ("rdm", packets.rdm(UID, 0x20, 0x0030, b"\x03")),
    ("rdm", packets.rdm(UID, 0x30, 0x00F0, b"\x00\x05")),
]
