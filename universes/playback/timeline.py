"""Recalls whose times have passed, and the fades that they have left under way."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from universes.spec import Fade, Look, Show


class PastRecall(NamedTuple):
    name: str
    began: float
    seconds: float  # of its fade


Timeline = tuple[PastRecall, ...]  # each takes over from the one before


def fades_of(
    timeline: Sequence[PastRecall],
    shows: Mapping[str, Show],
    still: Callable[[str], Look],
    now: float,
) -> list[Fade]:
    """What gives its light at `now`. A fade into a show aims at the show's present step."""
    fades: list[Fade] = []
    ends = [*(own.began for own in timeline[1:]), now]
    for (name, began, seconds), end in zip(timeline, ends, strict=True):
        show = shows.get(name)
        own = show.fades(began, end) if show else [Fade(still(name), began, 0)]
        if (show is None or show.loops) and (end < began + seconds or len(own) == 1):
            own = [Fade(own[-1].look, began, max(seconds, own[-1].ends - began))]
        fades += own
    return fades
