"""Each unchecked loop against its plain statement, with runs that may pass their buffers' ends."""

from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hotpath import runs
from hotpath.runs import Places

BYTE = st.sampled_from([0, 1, 255]) | st.integers(0, 255)
BYTES = st.lists(BYTE, max_size=80).map(bytearray)
NUMBER = st.integers(0, 40) | st.integers(-2, 90) | st.sampled_from([-(2**63), 2**63 - 1])
VALUES = {"B": BYTE, "H": st.integers(0, 0xFFFF), "d": st.floats(0, 1)}
PLACES = st.lists(st.integers(0, 30), max_size=70)


def buffers(kind, least=0, most=80):
    made = st.lists(VALUES[kind], min_size=least, max_size=most)
    return made.map(lambda values: array(kind, values))


def pairs(kinds):
    return st.sampled_from(kinds).flatmap(lambda kind: st.tuples(buffers(kind), buffers(kind)))


def holds(values, start, count):
    return start >= 0 and count >= 0 and start + count <= len(values)


def assert_refused(loop, first, *arguments):
    before = first[:]
    with pytest.raises(IndexError):
        loop(first, *arguments)
    assert first == before


@given(pairs("BHd"), NUMBER, NUMBER, NUMBER)
def test_copy(pair, to, start, count):
    target, source = pair
    if not holds(target, to, count) or not holds(source, start, count):
        assert_refused(runs.copy, target, to, source, start, count)
        return
    expected = target[:to] + source[start : start + count] + target[to + count :]
    runs.copy(target, to, source, start, count)
    assert target == expected


@given(BYTES, NUMBER, NUMBER, BYTE)
def test_fill(target, start, count, value):
    if not holds(target, start, count):
        assert_refused(runs.fill, target, start, count, value)
        return
    expected = target[:start] + bytes([value] * count) + target[start + count :]
    runs.fill(target, start, count, value)
    assert target == expected


@given(pairs("BH"), NUMBER, NUMBER)
def test_differs_and_renew(pair, start, count):
    target, source = pair
    if not holds(target, 0, count) or not holds(source, start, count):
        assert_refused(runs.differs, target, source, start, count)
        assert_refused(runs.renew, target, source, start, count)
        return
    expected = source[start : start + count] + target[count:]
    is_news = target != expected
    assert runs.differs(target, source, start, count) == is_news
    assert runs.renew(target, source, start, count) == is_news
    assert target == expected
    assert not runs.renew(target, source, start, count)


@pytest.mark.parametrize("kind", "BH")
def test_one_different_bit_is_found_at_every_place(kind):
    for place in range(100):
        other = array(kind, [0] * 100)
        other[place] = 1 << 8 * other.itemsize - 1
        assert runs.differs(array(kind, [0] * 100), other, 0, 100)


@given(st.integers(0, 40), BYTES, st.integers(-2, 90), st.integers(-2, 90), BYTE)
def test_skip(alike, rest, start, end, value):
    values = bytearray([value] * alike) + rest
    if not holds(values, start, end - start):
        assert_refused(runs.skip, values, start, end, value)
        return
    left = values[start:end].lstrip(bytes([value]))
    assert runs.skip(values, start, end, value) == end - len(left)


@given(BYTES, BYTES, st.lists(st.sampled_from([0, 255]), max_size=80).map(bytes))
def test_copy_masked(target, source, mask):
    if len(mask) > min(len(target), len(source)):
        assert_refused(runs.copy_masked, target, source, mask)
        return
    taken = [source[at] if takes else target[at] for at, takes in enumerate(mask)]
    expected = bytes(taken) + target[len(mask) :]
    runs.copy_masked(target, source, mask)
    assert target == expected


@given(pairs("Bd"), st.lists(st.sampled_from([0, 255]), max_size=80).map(bytes), BYTES)
def test_raise_masked(pair, mask, raised):
    highest, values = pair
    if len(mask) > min(len(highest), len(values), len(raised)):
        assert_refused(runs.raise_masked, highest, values, mask, raised)
        return
    rising = [at for at, allows in enumerate(mask) if allows and values[at] > highest[at]]
    expected = [values[at] if at in rising else high for at, high in enumerate(highest)]
    marked = bytes(255 * (at in rising) for at in range(len(mask))) + raised[len(mask) :]
    runs.raise_masked(highest, values, mask, raised)
    assert (list(highest), raised) == (expected, marked)


@given(st.sampled_from("Bd"), BYTES, BYTES, BYTES, BYTE)
def test_mark_changes(kind, earlier, old, new, mark):
    marks = array(kind, list(earlier))
    if len(marks) > min(len(old), len(new)):
        assert_refused(runs.mark_changes, marks, old, new, mark)
        return
    runs.mark_changes(marks, old, new, mark)
    assert list(marks) == [each if old[at] == new[at] else mark for at, each in enumerate(earlier)]


@given(buffers("B", least=25), PLACES, buffers("H", least=10))
def test_scatter(target, places, values):
    if max(places, default=0) >= len(target) or len(places) > len(values):
        assert_refused(runs.scatter, target, Places(places), values)
        return
    expected, bits = target[:], 0
    for place, value in zip(places, values, strict=False):
        expected[place], bits = value % 256, bits | value
    assert runs.scatter(target, Places(places), values) == bits
    assert target == expected


@given(st.sampled_from("Hd"), st.integers(25, 40), PLACES, PLACES, st.data())
def test_look_up(kind, size, places, key_places, data):
    target, table = array(kind, [0] * size), array(kind, range(1000, 1300))
    keys, table_start = data.draw(buffers("B", least=25)), data.draw(st.integers(-1, 45))
    start, count = data.draw(st.integers(0, 3) | NUMBER), data.draw(st.integers(0, 12) | NUMBER)
    arguments = Places(places), table, table_start, keys, Places(key_places), start, count
    fit = max(places, default=0) < size and max(key_places, default=0) < len(keys)
    are_whole = holds(places, start, count) and holds(key_places, start, count)
    if not (fit and are_whole and holds(table, table_start, 256)):
        assert_refused(runs.look_up, target, *arguments)
        return
    expected = target[:]
    for at in range(start, start + count):
        expected[places[at]] = table[table_start + keys[key_places[at]]]
    runs.look_up(target, *arguments)
    assert target == expected


@given(BYTES, NUMBER, NUMBER)
def test_a_digest_depends_on_every_value_of_its_run_and_on_no_other(values, start, count):
    if not holds(values, start, count):
        assert_refused(runs.digest, values, start, count)
        return
    digest = runs.digest(values, start, count)
    assert digest == runs.digest(values[start : start + count], 0, count)
    for at in range(start, start + count):
        other = values[:]
        other[at] ^= 0x80
        assert runs.digest(other, start, count) != digest


def test_a_run_too_long_for_a_digest_is_refused():
    assert_refused(runs.digest, bytes(runs.LONGEST_DIGEST + 1), 0, runs.LONGEST_DIGEST + 1)


def test_a_place_below_zero_is_refused():
    with pytest.raises(IndexError):
        Places([3, -1])
