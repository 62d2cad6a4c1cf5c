"""Follows a channel that controls something other than a fixture, such as a master."""

from collections.abc import Callable

from universes.merging.layers import Origin
from universes.merging.stage import UNSENT, Stage


class ChannelWatch:
    """It sees only what live sources send: no look, no loss rule and no fader."""

    def __init__(
        self, slot: int, on_change: Callable[[int | None, float], None], is_paced: bool
    ) -> None:
        """`on_change` gets each new level and the time. It must change no stage.

        One that `is_paced` keeps in step with the universe's frames, and skips what they skip.
        """
        self.slot, self._on_change, self.is_paced = slot, on_change, is_paced
        self.level: int | None = None

    def poll(self, stage: Stage, now: float) -> None:
        """The stage has just merged."""
        sent = stage.sent_level(self.slot)
        level = None if sent == UNSENT else sent
        if level == self.level:
            return
        if level is None and stage.origins()[self.slot] == Origin.HELD:
            return  # a backup is about to take over
        self.level = level
        self._on_change(level, now)
