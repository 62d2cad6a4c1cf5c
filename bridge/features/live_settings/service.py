"""Changes a fixture's settings, and saves them. All of this runs on the background thread."""

import logging
from concurrent.futures import Future
from dataclasses import replace
from typing import ClassVar, NamedTuple

from bridge.engine.engine import Engine
from bridge.engine.service import Action, ActionFailed, Service
from bridge.mistakes import Mistake, Mistakes, as_known, quoted, suggestion
from bridge.patch.block import Block
from bridge.patch.layouts import mode_label
from bridge.patch.place import last_channel
from bridge.rig.change import Change
from bridge.store.drafts import finish_save
from bridge.store.files import companions_of
from bridge.store.state import LiveSettings, read_state
from bridge.wording import listed
from universes.protocols.record import Text
from universes.spec import SLOTS

log = logging.getLogger(__name__)


class Changer(NamedTuple):
    name: str
    event: str


RDM, DASHBOARD = Changer("RDM", "rdm"), Changer("the dashboard", "edit")


def choose_mode(engine: Engine, block: Block, label: str, by: Changer) -> None:
    """Raises Mistake for a mode that cannot be had, and OSError as `set_live` does."""
    names = {mode_label(name): name for name in block.modes}
    name = names.get(as_known(label, names))
    if name is None:
        raise Mistake(f"{quoted(block.name)} has no mode {quoted(label)}", suggestion(label, names))
    if (end := last_channel(block.modes[name])) > SLOTS:
        cause = f"in mode {quoted(name)}, {quoted(block.name)} would end at channel {end}"
        raise Mistake(cause, f"move it to channel {block.address - (end - SLOTS)} or lower first")
    set_live(engine, block, by, mode=None if name == block.entry.own_mode else name)


def set_live(engine: Engine, block: Block, by: Changer, **changes: object) -> None:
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
            change = engine.switch_to(replace(rig, state=state))
    except OSError as error:
        log.error("a change to %s is refused, as it cannot be run or saved: %s", block.name, error)
        if engine.rig is not rig:
            engine.switch_to(rig)
        raise
    engine.follow_up(change)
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


class ChooseMode(Action):
    fixture: str
    mode: Text

    def perform(self, engine: Engine) -> None:
        try:
            choose_mode(engine, engine.rig.fixture(self.fixture).block, self.mode, DASHBOARD)
        except OSError as error:
            raise ActionFailed(f"The mode cannot be run or saved: {error}") from None

    def submit(self, engine: Engine) -> Future[None]:
        """It makes a new rig and writes a file, which is too slow for the engine's thread."""
        return engine.background.submit(lambda: self.perform(engine))


class StateKeeper(Service):
    actions: ClassVar = {"mode": ChooseMode}

    def follow_up(self, change: Change) -> None:
        """Give the file's entries their blocks' present names and targets, for the next edit."""
        rig = change.new
        if rig.written_blocks is change.old.written_blocks and not change.is_start:
            return
        try:
            finish_save(rig.path, companions_of(rig.path, rig.state.path))
            if (state := read_state(rig.state.path, rig.written_blocks, Mistakes())).is_outdated:
                with state.saving():
                    pass
        except OSError as error:
            log.warning("%s cannot be brought up to date: %s", rig.state.path, error)


SERVICE = StateKeeper
