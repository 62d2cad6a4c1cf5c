"""No input, however malformed, raises; and what is refused changes no level."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import packets
from tests.support.fuzzing import SAMPLES, TARGETS
from tests.support.offline import Network

edits = st.lists(st.tuples(st.integers(0, 140), st.integers(0, 255)), max_size=4)


def damaged(sample, changes, keep):
    data = bytearray(sample)
    for at, value in changes:
        data[at % len(data)] = value
    return bytes(data[:keep])


@settings(max_examples=1000)
@given(st.sampled_from(SAMPLES), edits, st.none() | st.integers(0, 130))
def test_a_damaged_packet_never_raises(sample, changes, keep):
    target, data = sample
    TARGETS[target](damaged(data, changes, keep))


@given(st.sampled_from(list(TARGETS)), st.binary(max_size=200))
def test_noise_never_raises(target, data):
    TARGETS[target](data)


def test_every_cut_off_packet_is_counted_and_changes_nothing():
    net, sent = Network("[universes.a]\nsacn = 1\nartnet = 0\nosc = 0\nddp = 0"), 0
    whole = [
        ("sacn", packets.sacn(1, [9] * 4)),
        ("sacn", packets.draft_sacn(1, [9] * 4)),
        ("artnet", packets.art_dmx(0, [9])),
        ("artnet", packets.art_address(0)),
        ("osc", packets.osc("/0/dmx/0", 1.0)),
        ("ddp", packets.ddp(0, [9], flags=0x11)),
    ]
    for protocol, packet in whole:
        net.receive(*(packet[:size] for size in range(len(packet))), protocol=protocol)
        sent += len(packet)
    assert (net.updates, sum(net.dropped.values())) == ([], sent)
    assert "internal error" not in net.dropped
