"""When a person or a trigger last changed each thing that a schedule can set."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.keeper import Keeper
from bridge.features.looks.service import recall_of
from bridge.features.masters.master import Master
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import overrides_of
from bridge.features.schedule.entries import Claim, Due, Setting
from bridge.mistakes import Mistake
from bridge.rig.rig import Rig
from bridge.schema import Percent, Table


class ByHand(Table):
    time: Annotated[float, Field(ge=0, lt=2**35)]
    look: str | None = None
    master: Percent | None = None
    stands: bool = True  # or else an entry has taken over, whose fade began from it


class KeptHands(Table):
    version: Literal[1] = 1
    changes: dict[str, dict[str, ByHand]] = Field(default={})  # by the two parts of its setting


class Hands:
    """It notices the changes, so that masters, modes and the blackout need not know of it."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._recall = engine, recall_of(engine)
        loss = "the schedule will undo a master or a mode at the next start"
        self.keeper = Keeper(engine, "schedule", KeptHands(), loss)
        kept = self.keeper.value if engine.rig.keeps_look else KeptHands()
        self._changes = {
            Setting(action, of): change
            for action, changes in kept.changes.items()
            for of, change in changes.items()
        }
        self._seen: dict[Setting, object] = {}

    def last(self, setting: Setting) -> ByHand | None:
        zone = self._recall.zones.get(setting.of) if setting.action == "look" else None
        if zone and zone.by_hand_at is not None:
            return ByHand.model_construct(time=zone.by_hand_at, look=zone.lasting)
        return self._changes.get(setting)

    def overrule(self, setting: Setting) -> None:
        if (change := self.last(setting)) and change.stands:
            self._changes[setting] = change.model_copy(update={"stands": False})
        if setting.action == "look":
            self._recall.zones[setting.of].by_hand_at = None

    def ignore_change(self, setting: Setting) -> None:
        self._seen.pop(setting, None)

    def follow(self, heirs: Mapping[Setting, Iterable[Setting]]) -> None:
        """Into a new rig, in which a zone may have another name."""
        for was in heirs.keys() & self._changes.keys():
            self._changes |= dict.fromkeys(heirs[was], self._changes[was])

    def notice(self, settings: Iterable[Setting], in_force: Mapping[Claim, Due], rig: Rig) -> None:
        masters = self._engine.service(MasterService).masters
        for setting in settings:
            value, due = self._value_of(setting, masters, rig), in_force.get(Claim(setting))
            if value != self._seen.get(setting, value):
                wanted = due and due.value(setting)
                if value != (wanted.casefold() if isinstance(wanted, str) else wanted):
                    percent = value if setting.action == "master" else None
                    moment = max(self._engine.history.clock.best_time(), 0)
                    self._changes[setting] = ByHand.model_construct(time=moment, master=percent)
                else:
                    self.overrule(setting)
            self._seen[setting] = value

    def _value_of(self, setting: Setting, masters: Mapping[str, Master], rig: Rig) -> object:
        """The lasting one."""
        if setting.action == "master":
            return masters[setting.of].own.lasting
        if setting.action == "blackout":
            return overrides_of(self._engine).blackouts.lasting
        modes = []
        with suppress(Mistake):  # RDM has given the fixture another name
            for block in rig.blocks_called(setting.of):
                modes.append((rig.state.of(block).mode or block.entry.own_mode).casefold())
        return modes[0] if len(set(modes)) == 1 else modes

    def keep(self, scheduled: Collection[Setting], now: float) -> float:
        """Return when to call again. A blackout does not outlast a restart."""
        kept = defaultdict[str, dict[str, ByHand]](dict)
        for setting, change in self._changes.items():
            if setting in scheduled and setting.action != "blackout":
                kept[setting.action][setting.of] = change
        return self.keeper.keep(KeptHands(changes=dict(kept)), now)
