"""The life that every running part of the bridge has, and the actions that it offers."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from bridge.rig.change import Change
from bridge.schema import Json, Table

if TYPE_CHECKING:
    from bridge.engine.engine import Engine


class ActionFailed(Exception):
    """The action was a sound one, but the board could not do it."""


class Action(Table):
    """Something that can be asked of a running bridge, by HTTP or by any other caller."""

    @abstractmethod
    def perform(self, engine: "Engine") -> None:
        """For the engine's thread. It may raise Mistake."""

    def prepare(self, engine: "Engine") -> None:
        """Work out, on the caller's thread, what `perform` would otherwise make frames wait for."""

    def submit(self, engine: "Engine") -> Future[None]:
        """For any other thread."""
        self.prepare(engine)

        def perform() -> None:
            self.perform(engine)
            engine.tick_services()

        return engine.submit(perform)


class Caller(NamedTuple):
    """Who asks for an action."""

    name: str
    event: str  # the kind under which its changes to the rig are recorded
    is_by_hand: bool = True  # if not, it overrides no desk, and records its own events
    holder: Hashable = None  # if it has one, what it sets passes at `Service.let_go`
    goes_beneath: bool = False  # whatever holders have set, and a desk that is live
    repeats: bool = False  # itself, so to recall a show that is playing does not start it again


DASHBOARD = Caller("the dashboard", "edit")


class HoldableAction(Action):
    """One that a trigger may ask for too, for good or for a time."""

    @abstractmethod
    def perform_for(self, caller: Caller, engine: "Engine") -> None: ...

    def perform(self, engine: "Engine") -> None:
        self.perform_for(DASHBOARD, engine)


class Service:
    """It is made before the engine opens, and gets the first rig as a change that `is_start`."""

    actions: ClassVar[Mapping[str, type[Action]]] = {}  # each is also POST /api/NAME

    def __init__(self, engine: "Engine") -> None:
        self.engine = engine
        self.next_tick_at = math.inf  # if it needs a tick before the engine's next one

    def prepare(self, change: Change, undo: ExitStack) -> None:
        """On the background thread: do what is slow or can fail, and change nothing that runs.

        `undo` runs if the new rig is refused.
        """

    def before_apply(self, change: Change, now: float) -> None:
        """On the engine's thread, once nothing can refuse the new rig. No frame comes between."""

    def apply(self, change: Change, now: float) -> None:
        """On the engine's thread, between two frames. The universes already have the new rig."""

    def follow_up(self, change: Change) -> None:
        """On the background thread, once the new rig runs and any edit is saved."""

    def tick(self, now: float) -> None:
        """On the engine's thread: after each action, and otherwise from time to time."""

    def let_go(self, caller: Caller, fade_seconds: float, now: float) -> None:
        """On the engine's thread: give up what the caller's holder has set."""

    def close(self) -> None:
        """It is called even if the engine could not open."""

    # For any thread

    def status(self) -> Json:
        """Its keys in /api/status."""
        return {}

    def problems(self) -> list[str]:
        """What keeps the light from being what the rig asks for."""
        return []

    def hints(self) -> list[str]:
        """What is allowed, but probably not meant."""
        return []
