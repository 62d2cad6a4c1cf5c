"""Searching a list for what the page shows of it."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

MOST_WORDS = 12

T = TypeVar("T")


def found(things: Sequence[T], words_of: Callable[[T], str], search: str) -> Sequence[T]:
    """Those that have the whole phrase or, if none does, those that have each of its words."""
    patterns = list(map(_pattern, search.casefold().split()[:MOST_WORDS]))
    if not patterns:
        return things
    texts = [(thing, words_of(thing).casefold()) for thing in things]
    phrase = re.compile(" ".join(patterns))
    if exact := [thing for thing, text in texts if phrase.search(text)]:
        return exact
    return [thing for thing, text in texts if all(re.search(own, text) for own in patterns)]


def _pattern(word: str) -> str:
    """A number is found only whole, and not within another or within an IP address."""
    return rf"(?<!\d)(?<!\d\.){word}(?!\.?\d)" if word.isdecimal() else re.escape(word)
