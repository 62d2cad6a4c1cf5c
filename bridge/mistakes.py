"""Mistakes in users' files, gathered so that all of them are told at once."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Collection
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

MOST_TOLD = 100
LONGEST_QUOTE = 60
GIST = "there is a mistake here"

T = TypeVar("T")


class Place(NamedTuple):
    file: str
    table: str = ""  # such as "chips.panel" or "row 7"
    joint: str = "."
    path: str = ""  # for a program: such as "chips.panel", or "patch.0" for the first block
    public: "Place | None" = None  # the table around it, if its own name may be a secret

    def key(self, name: str) -> "Place":
        table = f"{self.table}{self.joint}{name}" if self.table else name
        return Place(self.file, table, path=f"{self.path}.{name}" if self.path else name)

    def row(self, kind: str, at: int) -> "Place":
        """One of the tables that share a [[heading]]."""
        return Place(self.file, f"{kind} {at + 1}", ", ", f"{kind}.{at}")

    def lone_table(self, kind: str) -> "Place":
        """One that a rig has only once. Its form counts it as a first row."""
        return Place(self.file, kind, path=f"{kind}.0")

    def __str__(self) -> str:
        return f"{self.file}: {self.table}" if self.table else self.file


class MistakeText(str):
    """One mistake as it is told: the file, the key or row, the cause and the cure."""

    path = ""  # of its place
    advice = ""  # the cause and the cure alone
    public = ""  # its place and its gist, which quote nothing of the file


class RigError(Exception):
    def __init__(self, *lines: str) -> None:
        super().__init__("\n".join(lines))
        self.lines = lines


class Notice(NamedTuple):
    """Why a rig does not run. Its file holds the token, so only `public` is for every reader."""

    whole: str
    public: str

    @classmethod
    def of(cls, opening: str, failure: Exception) -> "Notice":
        if isinstance(failure, OSError):  # of a sound rig's devices, which every reader may know
            return cls(f"{opening}{failure}", f"{opening}{failure}")
        lines = failure.lines if isinstance(failure, RigError) else ()
        places = dict.fromkeys(line.public for line in lines if isinstance(line, MistakeText))
        return cls(f"{opening}{failure}", opening + "\n".join([*places, "The log says more."]))

    def told(self, is_trusted: bool) -> str:
        return self.whole if is_trusted else self.public


class Mistakes:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def add(
        self, place: Place, cause: str, cure: str, *, fatal: bool = True, gist: str = GIST
    ) -> None:
        """The `gist` is as much of the cause as someone without the token may be told."""
        told = self.errors if fatal else self.warnings
        advice = printable(_advice(cause, cure))
        if not cure.endswith("?"):
            advice += "."
        line = MistakeText(f"{printable(str(place))}: {advice}")
        line.path, line.advice = place.path, advice
        line.public = printable(f"{place.public or place}: {gist}.")
        if line not in told:
            told.append(line)
        if len(self.errors) >= MOST_TOLD:
            self.errors.append(f"Stopped after {MOST_TOLD} mistakes.")
            self.raise_any()

    def tell(self, place: Place, mistake: "Mistake") -> None:
        """`place` is the table that has the mistake's key."""
        for own in mistake, *mistake.further:
            self.add(place.key(mistake.key) if mistake.key else place, own.cause, own.cure)

    def warn(self, place: Place, cause: str, cure: str) -> None:
        if len(self.warnings) < MOST_TOLD:
            self.add(place, cause, cure, fatal=False)

    def fail(self, place: Place, cause: str, cure: str, gist: str = GIST) -> RigError:
        """For a mistake after which nothing more can be read: raise the result."""
        self.add(place, cause, cure, gist=gist)
        return RigError(*self.errors)

    def raise_any(self) -> None:
        if self.errors:
            raise RigError(*self.errors)


class Mistake(Exception):
    """Raised where the place is not known, for the caller to add."""

    def __init__(self, cause: str, cure: str, key: str = "", gist: str = GIST) -> None:
        super().__init__(_advice(cause, cure))
        self.cause = cause
        self.cure = cure
        self.key = key
        self.gist = gist  # as for `Mistakes.add`
        self.further: list[Mistake] = []  # in the same key


def _advice(cause: str, cure: str) -> str:
    return f"{cause}. {cure[:1].upper()}{cure[1:]}"


def unwritable(path: Path, error: OSError) -> RigError:
    cause = f"cannot be written ({error.strerror})"
    return Mistakes().fail(Place(str(path)), cause, "choose another folder")


def printable(text: str) -> str:
    """Without the characters that steer a terminal or that XML forbids."""
    if text.isprintable():
        return text
    return "".join(
        "\ufffd"
        if unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"
        else character
        for character in text
    )


def quoted(value: object) -> str:
    if isinstance(value, dict):
        return "this table"
    try:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if isinstance(value, list):
            text = f"[{', '.join(map(quoted, value[:LONGEST_QUOTE]))}]"
    except (ValueError, RecursionError):  # a number or a nesting that Python will not print
        return "this value"
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "..."
    return f'"{text}"' if isinstance(value, str) else text


class Names(dict[str, T]):
    """Many names that `as_known` is to look through often. Fill it before it is asked."""

    @cached_property
    def by_folded(self) -> dict[str, str]:
        """Those that have no namesake in another letter case."""
        counts = Counter(name.casefold() for name in self)
        return {name.casefold(): name for name in self if counts[name.casefold()] == 1}


def as_known(name: str, known: Collection[str]) -> str:
    """The one known name that differs only in letter case, which spreadsheets change unasked."""
    if name in known:
        return name
    names = known if isinstance(known, Names) else Names(dict.fromkeys(known))
    return names.by_folded.get(name.casefold(), name)


def nearest(word: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:LONGEST_QUOTE].casefold(), by_folded, 1, cutoff)
    return by_folded[close[0]] if close else None


def suggestion(word: str, known: Collection[str], otherwise: str = "remove it") -> str:
    if close := nearest(word, known):
        return f'did you mean "{close}"?'
    listed = ", ".join(list(known)[:30])
    return f"use one of: {listed}" if known else otherwise
