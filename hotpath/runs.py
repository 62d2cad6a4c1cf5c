# cython: boundscheck=False
"""Loops over whole runs of values. They are the project's only unchecked loops.

Each checks its bounds once, before it starts, so that the compiler can work on many values at a
time. A run is `count` values from a start. Without a start, it begins at 0.
"""

from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T", int, float)
Bytes = Sequence[int]

LONGEST_DIGEST = 2048
_WEIGHTS = array(
    "H", [weight | 1 for weight in array("H", Random(0).randbytes(2 * LONGEST_DIGEST))]
)


class Places:
    """Places in a buffer. They cannot be changed, so their range is checked only once."""

    def __init__(self, places: Iterable[int]) -> None:
        self._places = array("i", places)
        self._end = max(self._places, default=-1) + 1
        if min(self._places, default=0) < 0:
            raise IndexError("a place is below 0")

    def at(self, number: int) -> int:
        _check(len(self._places), number, 1)
        return self._places[number]


def _check(size: int, start: int, count: int) -> None:
    if start < 0 or count < 0 or count > size - start:
        raise IndexError("a run passes the end of its buffer")


def copy(target: MutableSequence[T], to: int, source: Sequence[T], start: int, count: int) -> None:
    _check(len(target), to, count)
    _check(len(source), start, count)
    for at in range(count):
        target[to + at] = source[start + at]


def fill(target: MutableSequence[int], start: int, count: int, value: int) -> None:
    _check(len(target), start, count)
    for at in range(count):
        target[start + at] = value


def differs(one: Sequence[T], other: Sequence[T], start: int, count: int) -> bool:
    """`start` is in `other`."""
    _check(len(one), 0, count)
    _check(len(other), start, count)
    bits = 0
    for at in range(count):
        bits |= one[at] != other[start + at]
    return bits != 0


def renew(target: MutableSequence[T], source: Sequence[T], start: int, count: int) -> bool:
    """Copy, and return whether that changed anything. `start` is in `source`."""
    if not differs(target, source, start, count):
        return False
    copy(target, 0, source, start, count)
    return True


def skip(values: Bytes, start: int, end: int, value: int) -> int:
    """The first place from `start` on that has another value, or else `end`."""
    _check(len(values), start, end - start)
    for at in range(start, end):
        if values[at] != value:
            return at
    return end


def copy_masked(target: MutableSequence[int], source: Bytes, mask: Bytes) -> None:
    """A mask has 255 for each value to take, and 0 for the others."""
    _check(len(target), 0, len(mask))
    _check(len(source), 0, len(mask))
    for at in range(len(mask)):
        target[at] = source[at] & mask[at] | target[at] & ~mask[at]


def raise_masked(
    highest: MutableSequence[T], values: Sequence[T], mask: Bytes, raised: MutableSequence[int]
) -> None:
    """Take each higher value that the mask allows. `raised` becomes the mask of those."""
    _check(min(len(highest), len(values), len(raised)), 0, len(mask))
    for at in range(len(mask)):
        high, value = highest[at], values[at]
        rises = mask[at] & -(value > high)
        highest[at], raised[at] = value if rises else high, rises


def mark_changes(marks: MutableSequence[T], old: Bytes, new: Bytes, mark: T) -> None:
    _check(len(old), 0, len(marks))
    _check(len(new), 0, len(marks))
    for at in range(len(marks)):
        marks[at] = mark if old[at] != new[at] else marks[at]


def scatter(target: MutableSequence[int], places: Places, values: Sequence[int]) -> int:
    """Put each value's low byte at its place. Return all the bits that any value has."""
    _check(len(target), 0, places._end)
    _check(len(values), 0, len(places._places))
    own, bits = places._places, 0
    for at in range(len(own)):
        target[own[at]] = values[at] & 0xFF
    for at in range(len(own)):
        bits |= values[at]
    return bits


def look_up(
    target: MutableSequence[T],
    places: Places,
    table: Sequence[T],
    table_start: int,
    keys: Bytes,
    key_places: Places,
    start: int,
    count: int,
) -> None:
    """At each of a run of places, put what a table of 256 has for the key at its key place."""
    _check(len(target), 0, places._end)
    _check(len(keys), 0, key_places._end)
    _check(min(len(places._places), len(key_places._places)), start, count)
    _check(len(table), table_start, 256)
    own, of_keys = places._places, key_places._places
    for at in range(start, start + count):
        target[own[at]] = table[table_start + keys[of_keys[at]]]


def digest(values: Bytes, start: int, count: int) -> int:
    """Tells one packet from another. It is no defence against a sender that means to deceive."""
    _check(len(values), start, count)
    _check(len(_WEIGHTS), 0, count)
    total = count
    for at in range(count):
        total += values[start + at] * _WEIGHTS[at]
    return total & 0x7FFFFFFF
