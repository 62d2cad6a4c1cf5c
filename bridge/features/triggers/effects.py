"""What a trigger does. An entry of the schedule has the same keys."""

from collections.abc import Iterator, Mapping
from typing import Annotated, TypeVar

from pydantic import Field

from bridge.features.shows.section import look_named
from bridge.features.zones.section import zone_named
from bridge.mistakes import Mistake, Names, quoted, suggestion
from bridge.patch.layouts import mode_named
from bridge.rig.block_names import BlockNames
from bridge.rig.section import Loading
from bridge.schema import FadeSeconds, Percent, Table, naming
from bridge.wording import listed
from drivers.description.chip import described
from universes.playback.recall import FADE_SECONDS
from universes.protocols.record import Text

ACTIONS = "look", "master", "blackout", "mode"


class EffectTable(Table):
    look: Annotated[Text | None, naming("looks", "shows", drops=[])] = described(
        None, "Recall a look or show", "The look or show that is recalled."
    )
    master: Percent | None = described(
        None, "Set the master, in %", "The zone's master, or with no zone the rig's."
    )
    blackout: bool | None = described(
        None, "Blackout", "True turns the blackout of the whole rig on, and false turns it off."
    )
    fixture: Annotated[Text | None, naming("fixtures", drops=["mode"])] = described(
        None, "Change the mode of", "A fixture's name. A block's name means all its copies."
    )
    mode: Text | None = described(None, "To the mode", "One of that fixture's modes.")
    zone: Annotated[Text | None, naming("zones")] = described(
        None, "Zone", "Where the look and the master apply. If it is empty, that is the whole rig."
    )
    fade_seconds: FadeSeconds | None = described(
        None, "Fade, in seconds", "If it is empty, that is 1 with a look, and else 0."
    )
    for_seconds: Annotated[float, Field(ge=0.1, le=86400)] | None = described(
        None, "For how many seconds", "After this time, the light goes back. If empty, it stays."
    )

    @property
    def fade(self) -> float:
        """If a master jumped while its look still fades, the light would flash."""
        usual = 0 if self.look is None else FADE_SECONDS
        return usual if self.fade_seconds is None else self.fade_seconds

    @property
    def actions(self) -> list[str]:
        return [key for key in ACTIONS if getattr(self, key) is not None]

    @property
    def effect(self) -> str:
        where = f" in {quoted(self.zone)}" if self.zone else ""
        words = {
            "look": f"recalls {quoted(self.look)}{where}",
            "master": f"sets the master{where} to {self.master or 0:g} %",
            "blackout": f"turns the blackout {'on' if self.blackout else 'off'}",
            "mode": f"gives {quoted(self.fixture)} the mode {quoted(self.mode)}",
        }
        done = listed([words[key] for key in self.actions], len(ACTIONS))
        return done + (f" for {self.for_seconds:g} s" if self.for_seconds else "")


T = TypeVar("T", bound=EffectTable)


def misfits_of_effect(table: EffectTable) -> Iterator[Mistake]:
    if table.model_fields_set.isdisjoint([*ACTIONS, "fixture"]):
        yield Mistake("it does nothing", "give it look, master, blackout, or fixture and mode")
    yield from lone_keys(table, {"mode": "fixture", "fixture": "mode"})
    if table.zone and table.blackout:
        cure = "to darken a zone, use master = 0"
        yield Mistake("a blackout is for the whole rig, and not for a zone", cure, "blackout")


def lone_keys(table: Table, needs: Mapping[str, str]) -> Iterator[Mistake]:
    """Each key of `needs` means nothing without the other."""
    for key, needed in needs.items():
        if key in table.model_fields_set and needed not in table.model_fields_set:
            yield Mistake(f"this key goes with {needed}", f"add {needed}, or remove {key}", key)


class EffectNames:
    def __init__(self, loading: Loading) -> None:
        self._looks = Names(loading.tables["looks"] | loading.tables["shows"])
        self._zones = Names(loading.tables["zones"])
        # A block with a mistake is missing, and its name would only give a second one.
        self._blocks = None if loading.mistakes.errors else BlockNames(loading.blocks)

    def checked(self, table: T) -> T:
        """With its look and its zone spelled as the rig has them. Raises Mistake."""
        if table.fixture and table.mode and self._blocks:
            if not (blocks := self._blocks.with_id_or_name(table.fixture)):
                cure = suggestion(table.fixture, self._blocks.plain)
                raise Mistake(f"there is no fixture {quoted(table.fixture)}", cure, "fixture")
            for block in blocks:
                mode_named(block, table.mode, "mode")
        look = table.look and look_named(table.look, self._looks)
        zone = table.zone and zone_named(table.zone, self._zones)
        return table.model_copy(update={"look": look, "zone": zone})
