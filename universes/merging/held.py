"""Levels that the bridge keeps by channel, and what a new rig does to those channels."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from universes.merging.glide import NO_SLOTS
from universes.merging.source import Levels, Mask, as_levels
from universes.spec import DARK


class Held(NamedTuple):
    """Outside `slots`, the levels are only what those channels show meanwhile."""

    levels: Levels
    slots: Mask

    def at(self, index: Any) -> "Held":
        return Held(self.levels[index], self.slots[index])

    def with_slots(self, slots: Mask, frame: bytes | None) -> "Held":
        """With these held at that frame's levels, or with None no longer held."""
        if frame is None:
            return Held(self.levels, self.slots & ~slots)
        return Held(np.where(slots, as_levels(frame), self.levels), self.slots | slots)

    def differs_from(self, other: "Held") -> Mask:
        differs: Mask = (self.slots != other.slots) | (self.slots & (self.levels != other.levels))
        return differs


NOT_HELD = Held(as_levels(DARK), NO_SLOTS)


class Covered(NamedTuple):
    """What is held for a fixture while it overlaps another, as halfway through a swap."""

    own: Held
    shown: Held  # on its channels instead

    def is_untouched(self, present: Held) -> bool:
        is_same_size = len(present.slots) == len(self.shown.slots)
        return is_same_size and not present.differs_from(self.shown).any()


class Holdings(NamedTuple):
    """All that one stage keeps for its fixtures. Of the last three, only the slots count."""

    by_name: Held  # from messages that named a fixture
    lost_frames: Held
    lost_messages: Held
    fading: Held  # the levels of a look that is on its way to others
    lent: Held  # lost, but borrowed by a recalled look
    covered: Held  # of those, the lasting look's
    ever_taken: Held  # where the power-on look has ended


class Repatch(NamedTuple):
    """How the universes of a new rig follow from the running ones."""

    new_names: Mapping[str, str]  # of the universes that go on
    sources: Collection[str] = ()  # the old universes of the fixtures that have moved
    moved: Mapping[str, Mask] = {}  # the slots that those have left or taken
    changed: Mapping[str, Mask] = {}  # the same, with the slots of new fixtures
    # From what is held in `sources` to what is to be held in `moved`. Its caller keeps a dictionary
    # for each kind of holding, from one change to the next.
    follow: Callable[[Mapping[str, Held], dict[str, Covered]], Mapping[str, Held]] = lambda *_: {}
