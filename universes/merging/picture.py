"""Several universes that carry one picture, from senders that have no sync.

A picture is open from a sender's first piece until it has sent all the universes in which it is
on stage. Meanwhile the buses keep the last whole picture. It reads no clock.
"""

import math
from collections.abc import Hashable

from universes.merging.source import Source, SourceState

NEVER = math.inf
LONGEST_WAIT = 0.0088  # a timer may be a millisecond late, and 10 ms are promised
LONGEST_HOLD = 0.05  # under a flood, one picture after another may be found open
SHORTEST_PAUSE = 0.002  # between two pictures


class Piece:
    """One sender's stream in one of the universes."""

    def __init__(self, source: Source, sender: int) -> None:
        self.source, self.sender = source, sender  # by its number, as a reference would be a cycle
        self.turn = -1  # of the sender's picture in which it last came


class Sender:
    def __init__(self) -> None:
        self.pieces: list[Piece] = []
        self.is_midway = False
        self._turn = 0
        self._first_missing = 0
        self._last_heard, self._pause = -NEVER, NEVER  # the one before its present picture

    def take(self, piece: Piece, now: float) -> None:
        gap, self._last_heard = now - self._last_heard, now
        # A pause that is longer than the last one shows where its pictures really begin.
        if (
            not self.is_midway
            or piece.turn == self._turn
            or gap > max(2 * self._pause, SHORTEST_PAUSE)
        ):
            self._turn, self._first_missing, self._pause = self._turn + 1, 0, gap
        piece.turn = self._turn
        while self._first_missing < len(self.pieces):
            awaited = self.pieces[self._first_missing]
            if awaited.turn != self._turn and awaited.source.is_on_stage:
                break
            self._first_missing += 1
        self.is_midway = self._first_missing < len(self.pieces)


class Picture:
    def __init__(self, number: int) -> None:
        self.number = number  # among the rig's
        self.deadline = NEVER  # while it is open
        self.is_unshown = False  # its universes' newest frames are not their whole ones
        self._pieces: dict[Source, Piece] = {}
        self._senders: list[Sender] = []
        self._numbers: dict[Hashable, int] = {}  # of the senders
        self._senders_midway = 0
        self._held_since = NEVER

    def take(self, source: Source, now: float) -> bool:
        """A source has shown a frame. Return whether that opens the picture."""
        piece = self._pieces[source] if source in self._pieces else self._add(source)
        if now >= self.deadline:
            self.give_up()
        if not source.is_on_stage:
            return False
        sender = self._senders[piece.sender]
        was_open, was_midway = self._senders_midway > 0, sender.is_midway
        sender.take(piece, now)
        self._senders_midway += sender.is_midway - was_midway
        self.deadline = min(self.deadline, now + LONGEST_WAIT) if self._senders_midway else NEVER
        return self._senders_midway > 0 and not was_open

    def holds_back(self, now: float) -> bool:
        """Ask when there is new light to show, and again at `deadline`."""
        if now >= min(self.deadline, self._held_since + LONGEST_HOLD):
            self.give_up()
        self._held_since = min(self._held_since, now) if self._senders_midway else NEVER
        return self._senders_midway > 0

    def give_up(self) -> None:
        """What has come so far counts as whole."""
        if self._senders_midway:
            for sender in self._senders:
                sender.is_midway = False
        self._senders_midway, self.deadline = 0, NEVER

    def _add(self, source: Source) -> Piece:
        if any(known.state is SourceState.GONE for known in self._pieces):
            self.give_up()
            live = [known for known in self._pieces if known.state is not SourceState.GONE]
            self._pieces, self._senders, self._numbers = {}, [], {}
            for known in live:
                self._enter(known)
        return self._enter(source)

    def _enter(self, source: Source) -> Piece:
        number = self._numbers.setdefault(source.sender, len(self._senders))
        if number == len(self._senders):
            self._senders.append(Sender())
        sender = self._senders[number]
        piece = self._pieces[source] = Piece(source, number)
        sender.pieces.append(piece)
        return piece
