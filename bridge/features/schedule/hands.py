"""When a person or a trigger last changed each thing that the schedule also sets."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.keeper import Keeper
from bridge.features.looks.service import recall_of
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import overrides_of
from bridge.features.schedule.entries import Setting
from bridge.mistakes import Mistake
from bridge.rig.rig import Rig
from bridge.schema import Table

Times = dict[str, Annotated[float, Field(ge=0, lt=2**35)]]


class KeptHands(Table):
    """A blackout does not outlast a restart, and the kept look has its own time."""

    version: Literal[1] = 1
    masters: Times = Field(default={})  # by zone
    modes: Times = Field(default={})  # by fixture


class Hands:
    """It notices the changes, so that masters, modes and the blackout need not know of it."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._recall = engine, recall_of(engine)
        loss = "the schedule will undo a master or a mode at the next start"
        self.keeper = Keeper(engine, "schedule", KeptHands(), loss)
        kept = self.keeper.value if engine.rig.keeps_look else KeptHands()
        self._times = {Setting("master", zone): at for zone, at in kept.masters.items()}
        self._times |= {Setting("mode", fixture): at for fixture, at in kept.modes.items()}
        self._seen: dict[Setting, object] = {}

    def time_of(self, setting: Setting) -> float | None:
        if setting.action == "look":
            return self._recall.zones[setting.of].by_hand_at
        return self._times.get(setting)

    def forget(self, setting: Setting) -> None:
        self._times.pop(setting, None)
        if setting.action == "look":
            self._recall.zones[setting.of].by_hand_at = None

    def follow(self, heirs: Mapping[Setting, Iterable[Setting]]) -> None:
        """Into a new rig, in which a zone may have another name."""
        for was in heirs.keys() & self._times.keys():
            self._times |= dict.fromkeys(heirs[was], self._times.pop(was))

    def notice(self, scheduled: Mapping[Setting, object], rig: Rig, moment: float) -> None:
        """`scheduled` has the settings to look at, with the values that the schedule gives them."""
        for setting, wanted in scheduled.items():
            value = self._value_of(setting, rig)
            if value != self._seen.get(setting, value):
                self._times[setting] = moment
                if value == (wanted.casefold() if isinstance(wanted, str) else wanted):
                    del self._times[setting]
            self._seen[setting] = value

    def _value_of(self, setting: Setting, rig: Rig) -> object:
        """The lasting one."""
        if setting.action == "master":
            return self._engine.service(MasterService).masters[setting.of].own.lasting
        if setting.action == "blackout":
            return overrides_of(self._engine).blackouts.lasting
        modes = []
        with suppress(Mistake):  # RDM has given the fixture another name
            for block in rig.blocks_called(setting.of):
                modes.append((rig.state.of(block).mode or block.entry.own_mode).casefold())
        return modes[0] if len(set(modes)) == 1 else modes

    def keep(self, now: float) -> float:
        """Return when to call again."""

        def times(action: str) -> dict[str, float]:
            return {of: at for (own, of), at in self._times.items() if own == action}

        return self.keeper.keep(KeptHands(masters=times("master"), modes=times("mode")), now)
