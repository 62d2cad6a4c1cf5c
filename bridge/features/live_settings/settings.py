"""Changes fixtures' settings, and saves them. All of this runs on the background thread."""

import logging
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace

from bridge.engine.engine import Engine
from bridge.engine.service import Caller
from bridge.mistakes import Mistake, quoted
from bridge.patch.block import Block
from bridge.patch.layouts import mode_named
from bridge.patch.place import last_channel
from bridge.rig.rig import Rig
from bridge.store.state import LiveSettings
from bridge.wording import listed
from universes.spec import SLOTS

log = logging.getLogger(__name__)

RDM = Caller("RDM", "rdm")

Changes = Mapping[str, Mapping[str, object]]  # the keys of LiveSettings, by the block's key
TimedModes = Mapping[Hashable, Mapping[str, str]]


def modes_for(blocks: Iterable[Block], label: str) -> dict[str, str]:
    """By the block's key. Raises Mistake unless each of them can have that mode."""
    modes = {}
    for block in blocks:
        name = modes[block.key] = mode_named(block, label)
        if (end := last_channel(block.modes[name])) > SLOTS:
            cause = f"in mode {quoted(name)}, {quoted(block.name)} would end at channel {end}"
            cure = f"move it to channel {block.address - (end - SLOTS)} or lower first"
            raise Mistake(cause, cure)
    return modes


def set_live(engine: Engine, block: Block, by: Caller, **changes: object) -> None:
    change_live(engine, {block.key: changes}, by)


def change_live(
    engine: Engine, changes: Changes, by: Caller, timed: TimedModes | None = None
) -> None:
    """Run and save these, or else raise OSError and leave all as it was.

    Unless other `timed` modes are given, a block that gets a mode gives up its timed ones.
    """
    rig = engine.rig
    if timed is None:
        timed = without_blocks(rig.timed_modes, {k for k, own in changes.items() if "mode" in own})
    written = (block for block in rig.written_blocks if block.key in changes)
    state = rig.state.with_settings({own.key: _settings(rig, own, changes) for own in written})
    is_new = state.fixtures != rig.state.fixtures
    if not is_new and list(timed.items()) == list(rig.timed_modes.items()):
        return
    try:
        with state.saving() if is_new else nullcontext(state) as saved:
            change = engine.switch_to(replace(rig, state=saved, timed_modes=timed))
    except OSError as error:
        subject = listed([own.name for own in rig.blocks if own.key in changes] or ["a timed mode"])
        log.error("a change to %s is refused, as it cannot be run or saved: %s", subject, error)
        if engine.rig is not rig:
            engine.switch_to(rig)
        raise
    engine.follow_up(change)
    names = defaultdict[str, list[str]](list)
    for was, now in change.blocks.items():
        if state.of(now) != rig.state.of(was):
            names[_difference(was, now)].append(quoted(was.name))
    for difference, own in names.items():
        log.info("%s changed %s: %s", by.name, listed(own), difference, extra={"event": by.event})


def without_blocks(timed: TimedModes, keys: Collection[str]) -> TimedModes:
    rests = {
        holder: {key: mode for key, mode in modes.items() if key not in keys}
        for holder, modes in timed.items()
    }
    return {holder: modes for holder, modes in rests.items() if modes}


def _settings(rig: Rig, written: Block, changes: Changes) -> LiveSettings:
    """What is stored and no longer fits is dropped, or it could come back with this change."""
    block = rig.state.applied_to(written)
    present = {
        "channel": block.address if block.moved_from else None,
        "label": rig.state.of(block).label,
        "mode": block.mode_name,
    }
    wanted = present | dict(changes[block.key])
    is_own_mode = wanted["mode"] == block.entry.own_mode
    return LiveSettings.model_validate(wanted | {"mode": None} if is_own_mode else wanted)


def _difference(before: Block, after: Block) -> str:
    was, now = (
        {"channel": block.address, "mode": block.mode_name, "label": block.label or block.name}
        for block in (before, after)
    )
    changed = [key for key in was if was[key] != now[key]]
    words = [f"its {key} went from {quoted(was[key])} to {quoted(now[key])}" for key in changed]
    return listed(words or ["its stored settings are dropped"])
