"""The page's faders, colours and dimmers. They follow their fixtures into a new rig."""

from collections import defaultdict
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.service import Action, Service
from bridge.features.faders.dimmers import Dimmers, Universes, faders_for, reading, with_faders
from bridge.features.faders.tints import Tints, hold
from bridge.mistakes import Mistake, quoted, suggestion
from bridge.patch.block import Block
from bridge.patch.slots import shutters_of, slots_of
from bridge.rig.change import Change
from bridge.schema import ChannelNumber, Colour, Kelvins, Percent, Tint
from universes.merging.glide import NO_SLOTS
from universes.merging.held import NOT_HELD, Covered, Held
from universes.merging.source import Mask, as_levels
from universes.merging.universe import Universe
from universes.protocols.record import Text
from universes.spec import SLOTS


def universe_named(engine: Engine, name: str) -> Universe:
    known = engine.hub.universes
    if name not in known:
        raise Mistake(f"there is no universe {quoted(name)}", suggestion(name, known))
    return known[name]


class SetFader(Action):
    universe: Text
    channel: ChannelNumber
    level: Annotated[int, Field(ge=0, le=0xFFFF)] | None
    bits: Literal[8, 16] = 8

    def perform(self, engine: Engine) -> None:
        size = self.bits // 8
        if (self.level or 0) >> self.bits:
            raise Mistake(f"level: {self.level} is not allowed", "use 0 up to 255, or bits = 16")
        if self.channel - 1 + size > SLOTS:
            raise Mistake(f"channel {SLOTS} has no fine channel", "use bits = 8")
        levels = None if self.level is None else self.level.to_bytes(size)
        hold(universe_named(engine, self.universe), self.channel - 1, size, levels)


class SetColour(Action):
    fixture: str
    colour: Colour | None
    dimmer: Percent = 100
    temperature: Kelvins | None = None

    def perform(self, engine: Engine) -> None:
        tint = Tint(**self.model_dump(exclude={"fixture"})) if self.colour else None
        for block in engine.rig.blocks_called(self.fixture):
            engine.service(PageFaders).tints.set(engine.rig, block, tint, engine.hub.universes)


class SetDimmer(Action):
    fixture: str
    percent: Percent

    def perform(self, engine: Engine) -> None:
        for block in engine.rig.blocks_called(self.fixture):
            self._dim(block, engine)

    def _dim(self, block: Block, engine: Engine) -> None:
        faders, universes = engine.service(PageFaders), engine.hub.universes
        tint = faders.tints.intact(block, universes)
        if tint is None and faders.dimmers.can_dim(block, universes):
            faders.dimmers.set(block, self.percent, universes)
            return
        dimmed = (tint or Tint(colour="#ffffff")).model_copy(update={"dimmer": self.percent})
        faders.tints.set(engine.rig, block, dimmed, universes)


class PageFaders(Service):
    actions: ClassVar = {"fader": SetFader, "colour": SetColour, "dimmer": SetDimmer}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.tints, self.dimmers = Tints(), Dimmers()
        self._covered: dict[str, Covered] = {}

    def release(self) -> None:
        for universe in self.engine.hub.universes.values():
            universe.set_faders({})
        self.tints.held, self._covered = {}, {}

    def apply(self, change: Change, now: float) -> None:
        old, new = self.engine.former_universes, self.engine.hub.universes
        colours = self._lift_colours(change, old)
        dimmed, self.dimmers.dimmed = self.dimmers.dimmed, {}
        # A dimmer moves at full, or one at 0 would lose its fixture's colours on the way.
        at_full, percents = defaultdict[str, dict[int, int]](dict), {}
        for key, setting in dimmed.items():
            was = change.old.fixture(key).block
            if not setting.is_laid(old) or was in change.moves.overlapping:
                continue
            if was in change.moves.blocks:
                percents[change.blocks[was]] = setting.percent
                for name, faders in faders_for(was, setting.shares, 100).items():
                    at_full[name] |= faders
            elif was in change.blocks:
                self.dimmers.lay(change.blocks[was], setting.shares, setting.percent, new)
        if any(universe.faders for universe in old.values()):
            held = {name: _held_in(old[name], at_full[name]) for name in change.moves.sources}
            _drop_stray_faders(change, new)
            for name, followed in change.moves.follow(held, self._covered).items():
                _replace_faders(new[name], change.moves.slots[name], followed)
        for block, tint in colours.items():
            self.tints.set(change.new, block, tint, new)
        for block, percent in percents.items():
            self.dimmers.set(block, percent * reading(block, new) / 100, new)

    def _lift_colours(self, change: Change, universes: Universes) -> dict[Block, Tint]:
        """Return them, by their new blocks. One that was touched or overlaps is left as faders."""
        blocks = (change.old.fixture(key).block for key in self.tints.held)
        blocks = (block for block in blocks if block not in change.moves.overlapping)
        colours = {block: tint for block in blocks if (tint := self.tints.intact(block, universes))}
        for block in colours:
            self.tints.set(change.old, block, None, universes)
        self.tints.held = {}
        return {change.blocks[was]: tint for was, tint in colours.items() if was in change.blocks}


def _drop_stray_faders(change: Change, universes: Universes) -> None:
    """Those of removed blocks, and those that were on a new block's shutter before it came."""
    removed = slots_of(block for block in change.old.blocks if block not in change.blocks)
    kept = slots_of(change.blocks.values() if removed else ())
    for name, slots in removed.items():
        if new_name := change.universes.get(name):
            _replace_faders(universes[new_name], slots & ~kept.get(new_name, NO_SLOTS), NOT_HELD)
    successors = set(change.blocks.values())
    for name, slot in shutters_of(own for own in change.new.blocks if own not in successors):
        hold(universes[name], slot, 1, None)


def _held_in(universe: Universe, faders: dict[int, int]) -> Held:
    faders = universe.faders | faders
    return Held(as_levels(with_faders(universe, faders)), np.isin(np.arange(SLOTS), list(faders)))


def _replace_faders(universe: Universe, slots: Mask, held: Held) -> None:
    others = {slot: level for slot, level in universe.faders.items() if not slots[slot]}
    followed = np.flatnonzero(slots & held.slots).tolist()
    universe.set_faders(others | {slot: int(held.levels[slot]) for slot in followed})


SERVICE = PageFaders
