"""Takes requests for modes, and keeps the state file up to date."""

import logging
import math
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import count
from typing import ClassVar, NamedTuple

from bridge.engine.engine import Engine
from bridge.engine.keeper import write_allowance
from bridge.engine.service import DASHBOARD, ActionFailed, Caller, HoldableAction, Service
from bridge.features.live_settings.settings import (
    Changes,
    change_live,
    modes_for,
    without_blocks,
)
from bridge.mistakes import Mistake, Mistakes
from bridge.patch.block import Block
from bridge.rig.change import Change
from bridge.store.drafts import finish_save
from bridge.store.files import companions_of
from bridge.store.state import read_state
from universes.protocols.record import Text

log = logging.getLogger(__name__)


class ChooseMode(HoldableAction):
    """It makes a new rig and writes a file, which is too slow for the engine's thread."""

    fixture: str
    mode: Text

    def perform_for(self, caller: Caller, engine: Engine) -> None:
        engine.service(StateKeeper).queue(caller, self)

    def submit(self, engine: Engine) -> Future[None]:
        """Its caller waits for the outcome."""
        return engine.background.submit(partial(self._choose, engine))

    def _choose(self, engine: Engine) -> None:
        try:
            blocks = engine.rig.blocks_called(self.fixture)
            engine.service(StateKeeper).choose_now(blocks, self.mode, DASHBOARD)
        except OSError as error:
            raise ActionFailed(f"The mode cannot be run or saved: {error}") from None


class Request(NamedTuple):
    caller: Caller
    choice: ChooseMode | None  # None lets go of the caller's timed mode
    turn: int


class StateKeeper(Service):
    actions: ClassVar = {"mode": ChooseMode}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._queue: dict[Hashable, Request] = {}  # the latest last
        self._turns = count()
        self._chosen_in: dict[str, int] = {}  # the turn of each block's last choice by hand
        self._holders: set[Hashable] = set()
        self._allowance, self._is_busy = write_allowance(), False

    def choose_now(self, blocks: Sequence[Block], label: str, by: Caller) -> None:
        """For the background thread. It raises as `modes_for` and `change_live` do."""
        modes = modes_for(blocks, label)
        change_live(self.engine, _as_changes(modes), by)
        self._chosen_in |= dict.fromkeys(modes, next(self._turns))

    def queue(self, caller: Caller, choice: ChooseMode | None) -> None:
        """All that is queued by the next tick is done in one step."""
        key = caller.holder or (choice and choice.fixture)
        self._queue.pop(key, None)
        self._queue[key] = Request(caller, choice, next(self._turns))
        self._holders.add(caller.holder)
        self.engine.tick_soon(self)

    def let_go(self, caller: Caller, fade_seconds: float, now: float) -> None:
        if caller.holder in self._holders:
            self.queue(caller, None)
            self._holders.remove(caller.holder)

    def tick(self, now: float) -> None:
        self.next_tick_at = math.inf
        if not self._queue or self._is_busy:
            return
        if not self._allowance.available(now):
            self.next_tick_at = self._allowance.available_at()
            return
        requests, self._queue, self._is_busy = list(self._queue.values()), {}, True
        self.engine.background.add(partial(self._serve, requests))

    def _serve(self, requests: list[Request]) -> None:
        rig, lasting = self.engine.rig, dict[str, str]()
        timed = dict(rig.timed_modes)
        for request in requests:
            holder, modes = request.caller.holder, self._modes_of(request)
            timed.pop(holder, None)
            if holder is None:
                lasting |= modes
                timed = timed if request.caller.goes_beneath else dict(without_blocks(timed, modes))
            elif modes:
                timed[holder] = modes
        with suppress(OSError):  # which it has logged
            change_live(self.engine, _as_changes(lasting), requests[-1].caller, timed)
        self.engine.loop.call_soon(self._finish, self.engine.rig is not rig)

    def _modes_of(self, request: Request) -> dict[str, str]:
        """A later choice by hand stands."""
        caller, choice, turn = request
        if choice is None:
            return {}
        try:
            modes = modes_for(self.engine.rig.blocks_called(choice.fixture), choice.mode)
        except Mistake as mistake:
            words = caller.name, mistake
            log.warning("%s cannot set its mode: %s", *words, extra={"event": caller.event})
            return {}
        return {key: mode for key, mode in modes.items() if self._chosen_in.get(key, -1) < turn}

    def _finish(self, has_changed: bool) -> None:
        self._allowance.spend(has_changed)
        self._is_busy, self.next_tick_at = False, 0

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


def _as_changes(modes: Mapping[str, str]) -> Changes:
    return {key: {"mode": mode} for key, mode in modes.items()}


SERVICE = StateKeeper
