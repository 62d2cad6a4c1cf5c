"""Starts the fades of one universe's looks, each with its colours leaning on their masters."""

from collections.abc import Iterable

import numpy as np

from universes.merging.glide import Exact, Glide, as_exact
from universes.merging.masters import Masters
from universes.merging.source import Mask
from universes.spec import DARK, Fade, Look, UniverseSpec


def loss_look(spec: UniverseSpec) -> bytes:
    return spec.loss_look or DARK


class Fades:
    def __init__(self, spec: UniverseSpec, masters: Masters) -> None:
        self.spec = spec
        self.loss_levels = spec.loss_look  # which a failsafe show keeps replacing
        self._masters = masters

    def start(
        self,
        glide: Glide,
        slots: Mask,
        start: Exact,
        target: Exact,
        now: float,
        seconds: float,
        look: Look | None,
        before: Look | None = None,
    ) -> None:
        """`look` tells where the masters of these slots are heading. None is their own look."""
        leans = self._masters.leans(self.spec, start, target, look, before)
        glide.aim(slots, start, target, now, seconds, leans)

    def replay(
        self, glide: Glide, slots: Mask, first: Exact, fades: Iterable[Fade]
    ) -> tuple[Exact, Fade] | None:
        """Return any fade into a show, which it leaves out, with the levels where that began."""
        glide.aim(slots, first, first, 0, 0)
        before, into_show = None, None
        for fade in fades:
            start, target = glide.exact(fade.began), as_exact(fade.look(self.spec))
            if fade.is_into_show:
                into_show = start, fade
            else:
                self.start(glide, slots, start, target, fade.began, fade.seconds, fade.look, before)
                before = fade.look
        return into_show

    def on_loss(self, glide: Glide, slots: Mask, levels: Exact, now: float, seconds: float) -> None:
        target = levels if self.loss_levels is None else as_exact(self.loss_levels)
        self.start(glide, slots, levels, target, now, seconds, loss_look)

    def steer(
        self, glide: Glide, slots: Mask, target: Exact, now: float, seconds: float, look: Look
    ) -> None:
        """To a show's new levels. A fade into the show goes on, whatever the show does."""
        if seconds > 0:
            seconds = max(seconds, glide.end(slots) - now)
            self.start(glide, slots, glide.exact(now), target, now, seconds, look)
        else:
            np.copyto(glide.target, target, where=slots)
