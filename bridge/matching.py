"""Decides which new thing each old thing has become. Every comparison of two rigs uses it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)
Mark = Callable[[T], Hashable]  # what a thing is recognised by, or None if it has no such mark


def match(
    old: Iterable[T],
    new: Iterable[T],
    marks: Iterable[Mark[T]],
    pairs_twins: bool = False,
) -> dict[T, T]:
    """Each mark in turn pairs the things that are left.

    Things that share a mark are left for a later one, unless it `pairs_twins` in their order.
    """
    olds, news, found = list(old), list(new), dict[T, T]()
    for mark in marks:
        taken = set(found.values())
        olds = [thing for thing in olds if thing not in found]
        news = [thing for thing in news if thing not in taken]
        if not (olds and news):
            break
        free = _by_mark(news, mark)
        for own, waiting in _by_mark(olds, mark).items():
            if pairs_twins or len(waiting) == len(free[own]) == 1:
                found.update(zip(waiting, free[own], strict=False))
    return found


def _by_mark(things: list[T], mark: Mark[T]) -> defaultdict[Hashable, list[T]]:
    marked = defaultdict[Hashable, list[T]](list)
    for thing in things:
        if (own := mark(thing)) is not None:
            marked[own].append(thing)
    return marked
