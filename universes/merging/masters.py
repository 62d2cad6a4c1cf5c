"""Keeps a fade from passing the light of both its ends where a master dims a colour.

Light is the product of the two. If one rose evenly while the other fell, their product would peak
on the way. So the colour leans towards the end at which its master is higher, and it is the product
that changes evenly.
"""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from universes.merging.glide import EVEN, Exact, as_exact
from universes.spec import SLOTS, Look, UniverseSpec


class Lit(Protocol):
    @property
    def spec(self) -> UniverseSpec: ...

    @property
    def output(self) -> bytes: ...

    @property
    def own_look(self) -> bytes: ...


class Masters:
    def __init__(self, universes: Callable[[], Mapping[str, Lit]]) -> None:
        self._universes = universes

    def leans(
        self,
        spec: UniverseSpec,
        start: Exact,
        target: Exact,
        look: Look | None,
        before: Look | None,
    ) -> Exact | None:
        """For `Glide.aim`, in a fade that takes the masters to `look`, or else to their own.

        They come from `before`, or else from where they are now.
        """
        if not spec.dimmed:
            return None
        was, will = np.ones(SLOTS), np.ones(SLOTS)  # the product of each slot's masters
        for slots, name, masters in spec.dimmed:
            if universe := self._universes().get(name):
                first = before(universe.spec) if before else universe.output
                last = look(universe.spec) if look else universe.own_look
                for own, frame in (was, first), (will, last):
                    own[[*slots]] *= _whole_values(as_exact(frame), universe.spec).take(masters)
        is_opposed = (will - was) * _whole_values(target - start, spec) < 0
        leans: Exact = np.divide(was, was + will, out=np.full(SLOTS, EVEN), where=is_opposed)
        coarse = np.fromiter(spec.coarse_slots, np.intp)
        leans[coarse + 1] = leans[coarse]
        return leans


def _whole_values(levels: Exact, spec: UniverseSpec) -> Exact:
    """Each coarse slot with its fine one as a fraction."""
    values: Exact = levels + np.frombuffer(spec.is_coarse, bool) * np.roll(levels, -1) / 256
    return values
