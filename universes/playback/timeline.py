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
    """What gives its light at `now`."""
    fades: list[Fade] = []
    ends = [*(own.began for own in timeline[1:]), now]
    for recall, end in zip(timeline, ends, strict=True):
        name, began, seconds = recall
        if (show := shows.get(name)) is None:
            fades.append(Fade(still(name), began, seconds))
            continue
        own = show.fades(began, end)
        if show.loops and end < began + seconds:
            # Of a fade into a show that another recall has cut short, a straight line has to do.
            is_last = recall is timeline[-1]
            own = [Fade(own[-1].look, began, seconds, is_into_show=is_last), *own * is_last]
        fades += own
    return fades
