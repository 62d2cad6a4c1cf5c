"""OSC 1.0 address patterns. Matching never backtracks, so its cost is bounded."""

import re
from collections.abc import Callable

from universes.traffic import Dropped

SPECIAL = re.compile(r"[?*\[\]{}]")
TOKEN = re.compile(r"\*+|\?|\[[^\]]*\]|\{[^{}]*\}|[^?*\[\]{}]+")
MOST_TERMS = 32  # wildcards, alternatives and ranges in one part

Step = Callable[[str, set[int]], set[int]]  # from the places reached in a name to the next


def is_pattern(address: str) -> bool:
    return SPECIAL.search(address) is not None


class PartPattern:
    """A pattern for the text between two slashes."""

    def __init__(self, part: str) -> None:
        tokens = TOKEN.findall(part)
        if "".join(tokens) != part:
            raise Dropped("malformed pattern")
        self.cost = max(1, len(tokens) + part.count(",") + part.count("-"))
        if self.cost > MOST_TERMS:
            raise Dropped("costly pattern")
        self._steps = [_step(token) for token in tokens]

    def matches(self, name: str) -> bool:
        places = {0}
        for step in self._steps:
            if not (places := step(name, places)):
                return False
        return len(name) in places


def _step(token: str) -> Step:
    if token[0] == "*":
        return lambda name, places: set(range(min(places), len(name) + 1))
    if token[0] in "?[":
        accepts = _character_test(token)
        return lambda name, places: {
            at + 1 for at in places if at < len(name) and accepts(name[at])
        }
    choices = token[1:-1].split(",") if token[0] == "{" else [token]
    return lambda name, places: {
        at + len(choice) for at in places for choice in choices if name.startswith(choice, at)
    }


def _character_test(token: str) -> Callable[[str], bool]:
    if token == "?":
        return lambda _: True
    negated = token[1] == "!"
    listed = token[1 + negated : -1]
    ranges = re.findall(r"(.)-(.)", listed, re.DOTALL)
    singles = set(re.sub(r"(.)-(.)", "", listed, flags=re.DOTALL))
    return lambda letter: (letter in singles or any(a <= letter <= b for a, b in ranges)) != negated
