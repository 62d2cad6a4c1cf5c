"""What the node tells controllers. Offsets are those of the Art-Net 4 specification."""

import pytest

from tests.support.offline import CHIPS, Network, rig_from
from tests.support.packets import ART_POLL, art_address, art_dmx, artnet, sacn

ONE = "[universes.a]\nartnet = 0\nsacn = 1\n"
PATCH = '[[patch]]\nuniverse = "a"\nto = "leds[0]"\n'
SUBSCRIBE = artnet(0x2000, bytes([0x02, 0]))
NORMAL, MUTE, LOCATE = 2, 3, 4


def replies(net, *packets, **options):
    net.replies.clear()
    net.receive(*packets, **options)
    net.wait(0.5)
    return [reply for reply, _ in net.replies]


def ports_of(reply):
    return [reply[18] << 8 | reply[19] << 4 | low for low in reply[190 : 190 + reply[173]]]


def test_a_poll_gets_a_reply_for_each_four_ports_of_one_subnet():
    addresses = [0, 1, 2, 3, 9, 0x10, 0x7FFF]
    tables = "".join(f"[universes.u{each}]\nartnet = {each}\n" for each in addresses)
    net = Network(tables + '[inputs.artnet]\nname = "Truss bridge"\n')
    answered = replies(net, ART_POLL)
    assert {to for _, to in net.replies} == {"192.0.2.1"}
    for index, reply in enumerate(answered, start=1):
        assert (len(reply), reply[:10]) == (239, b"Art-Net\0\x00\x21")
        assert reply[10:16] == bytes([192, 0, 2, 9, 0x36, 0x19])
        assert reply[26:39] == reply[44:57] == b"Truss bridge\0"
        assert (reply[23], reply[174], reply[211], reply[213]) == (0xD0, 0x80, index, 0xF0)
        assert reply[201:207] == bytes(range(6))
    assert list(map(ports_of, answered)) == [[0, 1, 2, 3], [9], [0x10], [0x7FFF]]


def test_a_targeted_poll_is_answered_only_for_its_range():
    net = Network(ONE + "[universes.b]\nartnet = 0x123")
    poll = artnet(0x2000, bytes([0x20, 0]) + (0x200).to_bytes(2) + (0x100).to_bytes(2))
    assert list(map(ports_of, replies(net, poll))) == [[0x123]]


@pytest.mark.parametrize("request_", [ART_POLL, art_address(0)], ids=["poll", "address"])
def test_a_flood_of_requests_gets_a_bounded_number_of_replies(request_):
    net = Network(ONE)
    assert len(replies(net, *[request_] * 5000)) < 1000
    assert net.dropped["too many requests"] > 4000


def test_replies_are_spread_at_random_over_less_than_half_a_second():
    net, delays = Network(ONE), set()
    for _ in range(50):
        net.receive(ART_POLL)
        delays.add(net.timers[0][0] - net.now)
        net.wait(0.5)
    assert (len(delays), len(net.replies)) == (50, 50)
    assert 0 <= min(delays) < 0.2 < max(delays) < 0.5


def test_the_report_counts_replies_in_decimal_and_rolls_over():
    net, counts = Network(ONE), []
    while len(counts) < 10_001:
        counts += [reply[108:120] for reply in replies(net, *[ART_POLL] * 100)]
    assert [counts[at] for at in (0, 9, 9998, 9999)] == [
        b"#0001 [%s]" % each for each in (b"0001", b"0010", b"9999", b"0000")
    ]


@pytest.mark.parametrize(
    ("keys", "bits"),
    [
        ("", 0x00),
        ('on_loss = "blackout"', 0x40),
        ('on_loss = "fade"', 0x40),
        ('on_loss = "failsafe"\nfailsafe_look = 255', 0x80),
        ('on_loss = "failsafe"\nfailsafe_look = [255]', 0xC0),
    ],
)
def test_the_reply_states_the_loss_rule(keys, bits):
    assert [reply[217] for reply in replies(Network(ONE + keys), ART_POLL)] == [bits]


def test_ports_with_different_loss_rules_get_replies_of_their_own():
    net = Network(ONE + '[universes.b]\nartnet = 1\non_loss = "fade"\n[universes.c]\nartnet = 2')
    assert [(ports_of(each), each[217]) for each in replies(net, ART_POLL)] == [
        ([0, 2], 0x00),
        ([1], 0x40),
    ]


def refresh_rate(text):
    (reply,) = replies(Network(text), ART_POLL)
    return int.from_bytes(reply[226:228])


def test_the_refresh_rate_is_the_least_of_the_buses_and_the_rigs_limits():
    rig = ONE + CHIPS + PATCH
    carried = rig_from(rig).buses["wall"].capacity.rate
    assert 120 < refresh_rate(rig) == int(carried) < 1000
    assert refresh_rate(ONE + "max_rate = 120" + CHIPS + PATCH) == 120
    assert (refresh_rate(ONE + "max_rate = 0.1"), refresh_rate(ONE)) == (1, 1000)


def test_a_port_merges_only_with_two_sources_on_stage():
    net = Network(ONE)
    assert replies(net, art_dmx(0, [1]), sacn(1, [1], priority=50), ART_POLL)[0][182] == 0x80
    assert replies(net, sacn(1, [1], 1), ART_POLL)[0][182] == 0x88


def test_a_controller_that_asks_is_told_of_each_change_once():
    net = Network(rig := ONE + "[universes.b]\nartnet = 16\n")
    assert len(replies(net, SUBSCRIBE)) == len(replies(net, ART_POLL, sender="192.0.2.7")) == 2
    assert replies(net) == []
    (reply,) = replies(net, art_dmx(16, [1]), sender="192.0.2.7")
    assert (ports_of(reply), reply[182], net.replies[0][1]) == ([16], 0x80, "192.0.2.1")
    assert replies(net, art_dmx(16, [2]), sender="192.0.2.7") == []
    net.configure(rig + '[inputs.artnet]\nname = "New"')
    assert [reply[26:30] for reply in replies(net)] == [b"New\0"] * 2
    replies(net, ART_POLL)
    assert replies(net, art_dmx(0, [1])) == []


def test_art_address_is_answered_with_what_the_rig_says():
    net = Network(ONE + "[universes.b]\nartnet = 16\n")
    for bind_index, ports in (0, [0]), (2, [16]), (9, [0]):
        (reply,) = replies(net, art_address(0, bind_index, name=b"Mine", universe=0x85))
        assert (ports_of(reply), reply[26:36]) == (ports, b"chiplight\0")


class Locator:
    on = False

    def is_locating(self):
        return self.on

    def locate(self, on):
        self.on = on


@pytest.mark.parametrize("stop", [NORMAL, MUTE])
@pytest.mark.parametrize(("rdm", "indicators"), [("true", 0x40), ("false", 0xC0)])
def test_locate_needs_rdm_and_shows_in_the_reply(rdm, indicators, stop):
    net = Network(f"{ONE}[inputs.artnet]\nrdm = {rdm}")
    net.receivers["artnet"].node.locator = Locator()
    answered = replies(net, art_address(LOCATE), art_address(0), art_address(stop))
    assert [reply[23] & 0xC0 for reply in answered] == [indicators, indicators, 0xC0]
