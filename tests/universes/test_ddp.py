import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.offline import CHIPS, Network, rig_from
from tests.support.packets import PUSH, ddp, sacn

TWO = '[universes.a]\nddp = 0\nsacn = 1\non_loss = "blackout"\n[universes.b]\nddp = 3\n'
THERE = "192.0.2.2"


@pytest.fixture
def net():
    return Network(TWO)


def both(net):
    return net.levels(4), net.levels(4, "b")


def test_a_universe_ends_at_the_next_ones_offset_or_after_512_bytes(net):
    net.receive(ddp(0, [1, 2, 3, *[4] * 512, 5]))
    assert (net.levels(4), net.levels(512, "b")) == ([1, 2, 3, 0], [4] * 512)


@given(
    st.lists(st.integers(0, 1500), min_size=1, max_size=4),
    st.lists(
        st.tuples(st.integers(0, 2100), st.integers(1, 1440), st.integers(1, 255)), max_size=5
    ),
)
def test_universes_are_windows_on_one_buffer_that_outlasts_a_frame(offsets, writes):
    net = Network("".join(f"[universes.u{n}]\nddp = {at}\n" for n, at in enumerate(offsets)))
    buffer = bytearray(4000)
    for offset, length, first in writes:
        buffer[offset : offset + length] = data = bytes((first + n) % 256 for n in range(length))
        net.receive(ddp(offset, data))
    for number, offset in enumerate(offsets):
        end = min([offset + 512, *(each for each in offsets if each > offset)])
        assert bytes(net.levels(512, f"u{number}")) == buffer[offset:end].ljust(512, b"\0")


@pytest.mark.parametrize(
    "ending",
    [
        [ddp(3, [2])],
        [ddp(3, [2], flags=0), ddp(0, [], data_type=0x80)],
        [ddp(3, [2], flags=0), ddp(0, [], destination=255)],
        [ddp(3, [2], flags=0), ddp(9000, [7])],
    ],
    ids=["with data", "as xLights", "to all", "with data that is not patched"],
)
def test_a_push_shows_the_frame_as_one_update_from_the_first_frame_on(net, ending):
    net.receive(ddp(0, [1], flags=0))
    net.receive(ddp(0, []), sender=THERE)
    for packet in ending:
        assert net.updates == []
        net.receive(packet)
    assert (both(net), len(net.updates)) == (([1, 0, 0, 0], [2, 0, 0, 0]), 1)


def test_a_sender_that_pushes_is_waited_for_until_it_stops_pushing(net):
    net.receive(ddp(0, [1]))
    for level in 2, 3:
        net.wait(1)
        net.receive(ddp(0, [level], flags=0))
        assert net.levels(1) == [1]
    net.wait(0.6)
    assert net.levels(1) == [3]


def test_a_sender_that_never_pushes_lights(net):
    net.receive(ddp(0, [1], flags=0))
    net.wait(0.2)
    assert net.levels(1) == [1]
    net.receive(ddp(0, [2], flags=0))
    assert net.levels(1) == [2]


def test_a_time_code_the_sequence_the_type_and_padding_change_nothing(net):
    net.receive(ddp(0, [1, 2], flags=PUSH | 0x10, sequence=9, data_type=0x1B) + b"\x09")
    net.receive(ddp(3, [3], sequence=9), ddp(4, [4], sequence=8))
    assert both(net) == ([1, 2, 0, 0], [3, 4, 0, 0])


@pytest.mark.parametrize("packet", [ddp(0, [9], destination=0), b"\x01" + ddp(0, [9])[1:]])
def test_no_destination_and_no_version_are_taken(packet):
    net = Network("[universes.a]\nddp = 0")
    net.receive(packet, protocol="ddp")
    assert net.levels(1) == [9]


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (ddp(0, [9], flags=0x80), "not DDP version 1"),
        (ddp(0, [], flags=0x02, destination=251), "query or reply"),
        (ddp(0, [9], flags=0x05), "query or reply"),
        (ddp(0, [9], flags=0x09), "names stored data"),
        (ddp(0, b"{}", destination=250), "other destination"),
        (ddp(0, [9, 9])[:-1], "cut off"),
        (ddp(0, [], flags=0), "no slots"),
        (ddp(2**32 - 1, [9, 9]), "universe not patched"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_levels_is_counted_and_never_shown(net, packet, cause):
    net.receive(packet, protocol="ddp")
    net.wait(1)
    assert (net.updates, net.dropped) == ([], {cause: 1})


def test_bytes_that_nothing_takes_are_noted_by_their_offset(net):
    net.receive(ddp(1440, [7]))
    assert [each[:2] for each in net.hub.traffic.unpatched] == [("ddp", "1440")]


def test_a_source_lives_in_all_its_universes_and_is_lost_after_two_and_a_half_seconds(net):
    net.receive(ddp(0, [1, 0, 0, 2]))
    for _ in range(5):
        net.wait(1)
        net.receive(ddp(3, [2]))
    net.wait(2.4)
    assert net.levels(1) == [1]
    net.wait(0.2)
    assert (net.levels(1), net.lost) == ([0], True)


@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        ("", [9, 9, 9]),
        ("[inputs.ddp]\npriority = 99", [1, 1, 9]),
        ("priority = { ddp = 101 }", [9, 9, 1]),
    ],
)
def test_senders_merge_with_each_other_and_with_other_inputs(keys, shown):
    net = Network(f"[universes.a]\nddp = 0\nsacn = 1\n{keys}")
    net.receive(ddp(0, [9, 1, 1]), sacn(1, [1, 1, 9]))
    net.receive(ddp(0, [1, 9, 1]), sender=THERE)
    assert net.levels() == shown


def test_a_flood_of_senders_is_bounded_and_leaves_a_live_one_its_push(net):
    net.receive(ddp(0, [42], flags=0))
    for number in range(1, 200):
        net.receive(ddp(0, [0]), sender=f"198.51.100.{number}")
    net.receive(ddp(0, []))
    assert net.levels(1) == [42]
    assert net.dropped == {"too many sources": 199 - 15, "too many sync senders": 199 - 64}


def test_a_reload_that_drops_a_universe_leaves_nothing_of_it_to_release(net):
    net.receive(ddp(0, [1, 0, 0, 2]))
    net.wait(2)
    net.receive(ddp(0, [1, 0, 0, 3], flags=0))
    net.configure("[universes.a]\nddp = 0")
    net.updates.clear()
    net.wait(2)
    net.receive(ddp(0, [1, 0, 0, 4]))
    assert (net.levels(4), [names for _, names in net.updates]) == ([1, 0, 0, 4], [["a"]])


@pytest.mark.parametrize(
    ("second", "universe", "warning"),
    [
        (510, '["a", "b"]', ""),
        (512, '["a", "b"]', "Use 510"),
        (100, '"a"', "Start that universe at 240"),
    ],
)
def test_check_warns_of_offsets_that_do_not_fit_the_patch(second, universe, warning):
    to = "leds" if "b" in universe else "leds[0-9]"
    universes = f"[universes.a]\nddp = 0\n[universes.b]\nddp = {second}\n"
    rig = rig_from(f'{universes}{CHIPS}[[patch]]\nuniverse = {universe}\nto = "{to}"')
    assert [warning in str(each) for each in rig.warnings] == [True] * bool(warning)
