"""Counts of what arrives, what is dropped and why, and what nothing is patched to."""

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

MOST_SIGHTINGS = 128
SIGHTING_SECONDS = 10.0
LONGEST_TEXT = 80


class Dropped(Exception):
    """Input that changes nothing. The message is one of a fixed set of causes."""


class Sent(NamedTuple):
    protocol: str
    what: str  # a universe, an offset or an address
    sender: str
    source: Hashable = None  # what tells the sources at one address apart


@dataclass(slots=True)
class Sighting:
    name: str
    levels: bytes
    seen: float
    packets: int = 1


class Counting(Protocol):
    protocol: str
    packets: int


class Traffic:
    def __init__(self) -> None:
        self.receivers: list[Counting] = []  # each counts its own packets
        self._counts: Counter[str] = Counter()  # of the other inputs
        self.dropped: Counter[tuple[str, str]] = Counter()  # by protocol and cause
        self.unpatched: dict[Sent, Sighting] = {}

    @property
    def packets(self) -> dict[str, int]:
        """By protocol, of those that have had any."""
        counts = {receiver.protocol: receiver.packets for receiver in self.receivers}
        return {name: count for name, count in (counts | dict(self._counts)).items() if count}

    def count(self, protocol: str) -> None:
        self._counts[protocol] += 1

    def drop(self, protocol: str, cause: str) -> None:
        self.dropped[protocol, cause] += 1

    @contextmanager
    def counting_drops(self, protocol: str) -> Iterator[None]:
        try:
            yield
        except Dropped as cause:
            self.drop(protocol, str(cause))

    def sight(self, sent: Sent, sighting: Sighting) -> None:
        key = sent._replace(what=sent.what[:LONGEST_TEXT])
        if known := self.unpatched.pop(key, None):
            sighting.packets += known.packets
            sighting.levels = sighting.levels or known.levels
        elif len(self.unpatched) >= MOST_SIGHTINGS:
            del self.unpatched[next(iter(self.unpatched))]
        self.unpatched[key] = sighting

    def tick(self, now: float) -> None:
        for key, sighting in list(self.unpatched.items()):
            if now - sighting.seen < SIGHTING_SECONDS:
                break
            del self.unpatched[key]


@lru_cache(maxsize=256)
def text_from(field: bytes) -> str:
    """A name from a packet, whatever its encoding, without characters that steer a terminal."""
    text = field.partition(b"\0")[0].decode(errors="replace")
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text)
