"""Levels that the bridge keeps by channel, and what a new rig does to those channels."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from universes.merging.source import Levels, Mask


class Held(NamedTuple):
    """Outside `slots`, the levels are only what those channels show meanwhile."""

    levels: Levels
    slots: Mask


class Holdings(NamedTuple):
    """All that one stage keeps for its fixtures. Of the last two, only the slots count."""

    by_name: Held  # from messages that named a fixture
    lost_frames: Held
    lost_messages: Held
    lent: Held  # lost, but borrowed by a show that plays once
    ever_taken: Held  # where the power-on look has ended


class Repatch(NamedTuple):
    """How the universes of a new rig follow from the running ones."""

    new_names: Mapping[str, str]  # of the universes that go on
    sources: Collection[str] = ()  # the old universes of the fixtures that have moved
    moved: Mapping[str, Mask] = {}  # the slots that those have left or taken
    changed: Mapping[str, Mask] = {}  # the same, with the slots of new fixtures
    # From what is held in `sources` to what is to be held in `moved`.
    follow: Callable[[Mapping[str, Held]], Mapping[str, Held]] = dict
