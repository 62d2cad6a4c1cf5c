"""Changes to a fixture that go to the state file. All of this runs on the background thread."""

import logging
from dataclasses import replace
from typing import NamedTuple

from bridge.engine.engine import Engine
from bridge.mistakes import Mistake, as_known, quoted, suggestion
from bridge.patch.block import Block
from bridge.patch.layouts import mode_label
from bridge.patch.place import last_channel
from bridge.rig.state import LiveSettings
from bridge.wording import listed
from universes.spec import SLOTS

log = logging.getLogger(__name__)


class Changer(NamedTuple):
    name: str
    event: str


RDM, DASHBOARD = Changer("RDM", "rdm"), Changer("the dashboard", "edit")


def choose_mode(engine: Engine, block: Block, label: str, by: Changer) -> None:
    """Raises Mistake for a mode that cannot be had, and OSError as `change` does."""
    names = {mode_label(name): name for name in block.modes}
    name = names.get(as_known(label, names))
    if name is None:
        raise Mistake(f"{quoted(block.name)} has no mode {quoted(label)}", suggestion(label, names))
    if (end := last_channel(block.modes[name])) > SLOTS:
        cause = f"in mode {quoted(name)}, {quoted(block.name)} would end at channel {end}"
        raise Mistake(cause, f"move it to channel {block.address - (end - SLOTS)} or lower first")
    change(engine, block, by, mode=None if name == block.entry.own_mode else name)


def change(engine: Engine, block: Block, by: Changer, **changes: object) -> None:
    """Run and save these, or else raise OSError and leave all as it was."""
    rig = engine.rig
    # What is stored and no longer fits is dropped, or it could come back with this change.
    present = {
        "channel": block.address if block.moved_from else None,
        "label": rig.state.of(block).label,
        "mode": None if block.mode_name == block.entry.own_mode else block.mode_name,
    }
    settings = LiveSettings.model_validate(present | changes)
    if settings == rig.state.of(block):
        return
    try:
        with rig.state.with_settings(block.key, settings).saving() as state:
            engine.switch_to(replace(rig, state=state))
    except OSError as error:
        log.error("a change to %s is refused, as it cannot be run or saved: %s", block.name, error)
        if engine.rig is not rig:
            engine.switch_to(rig)
        raise
    engine.announce_change(rig)
    after = engine.rig.fixtures_by_key[block.key].block
    words = by.name, quoted(block.name), _difference(block, after)
    log.info("%s changed %s: %s", *words, extra={"event": by.event})


def _difference(before: Block, after: Block) -> str:
    was, now = (
        {"channel": block.address, "mode": block.mode_name, "label": block.label or block.name}
        for block in (before, after)
    )
    changed = [key for key in was if was[key] != now[key]]
    words = [f"its {key} went from {quoted(was[key])} to {quoted(now[key])}" for key in changed]
    return listed(words or ["its stored settings are dropped"])
