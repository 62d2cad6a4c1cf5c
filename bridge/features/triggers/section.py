"""The [[trigger]] tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from bridge.features.schedule.times import (
    Days,
    day_numbers,
    time_of_day,
    two_times,
    with_times_as_text,
)
from bridge.features.shows.section import look_named
from bridge.features.zones.section import zone_named
from bridge.mistakes import Mistake, Names, Place, quoted, suggestion
from bridge.patch.layouts import mode_named
from bridge.rig.bindings import check_address
from bridge.rig.block_names import BlockNames
from bridge.rig.chips import label_or_path
from bridge.rig.desk_channels import DeskChannel, DeskChannelReader
from bridge.rig.section import GpioUse, Loading, Section
from bridge.rig.tables import check_table
from bridge.schema import ChannelNumber, FadeSeconds, Percent, Raw, Table, naming
from bridge.wording import listed
from drivers.description.chip import GpioController, GpioOffset, Level, described, gpio_controller
from drivers.wiring import ContactLine
from universes.playback.recall import FADE_SECONDS
from universes.protocols.osc.addresses import folded
from universes.protocols.record import Text

CAUSES = "gpio", "osc", "universe"
ACTIONS = "look", "master", "blackout", "mode"
# Each of these keys means nothing without the other.
NEEDS = {
    "active": "gpio",
    "gpio_chip": "gpio",
    "universe": "channel",
    "channel": "universe",
    "levels": "universe",
    "mode": "fixture",
    "fixture": "mode",
}
OWN_ADDRESSES = "/chiplight/"
UPPER_HALF = [128, 255]


class TriggerTable(Table):
    usual: ClassVar = (
        *("gpio", "osc", "universe", "channel", "levels"),
        *("look", "master", "zone", "for_seconds"),
    )

    gpio: GpioOffset | None = described(
        None, "When a button is pressed", "The number of the GPIO line of a button or a sensor."
    )
    active: Literal["low", "high"] = described(
        "low", "Active level", "Low is for a contact to ground. High is for a motion sensor."
    )
    gpio_chip: GpioController | None = gpio_controller()
    osc: Annotated[str, Field(min_length=1, max_length=200)] | None = described(
        None, "Or when an OSC message comes", "Its address, such as /door. A 0 does not fire."
    )
    universe: Annotated[Text | None, naming("universes")] = described(
        None, "Or when a desk moves a channel", "The universe of that channel."
    )
    channel: ChannelNumber | None = described(None, "Channel", "The desk's channel.")
    levels: Annotated[list[Level], Field(min_length=2, max_length=2)] = described(
        UPPER_HALF, "Levels", "It fires when the channel enters this range, such as 128 255."
    )
    look: Annotated[Text | None, naming("looks", "shows", drops=[])] = described(
        None, "Recall a look or show", "What the trigger recalls."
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
        None, "Fade, in seconds", "If it is empty, that is 1 for a trigger with a look, and else 0."
    )
    for_seconds: Annotated[float, Field(ge=0.1, le=86400)] | None = described(
        None, "For how many seconds", "After this time, the light goes back. If empty, it stays."
    )
    between: Text | Annotated[list[Text], Field(min_length=2, max_length=2)] | None = described(
        None, "Armed between", "Two times of day, such as 09:00-18:00. If empty, it is all day."
    )
    days: Days | None = described(
        None, "Armed on", "Such as fri, sat. If it is empty, it is armed every day."
    )


class Hours(NamedTuple):
    """When a trigger is armed. Hours that pass midnight belong to the day on which they begin."""

    days: list[int]
    start: timedelta
    length: timedelta

    def include(self, moment: datetime) -> bool:
        shifted = moment - self.start
        midnight = shifted.replace(hour=0, minute=0, second=0, microsecond=0)
        return shifted.weekday() in self.days and shifted - midnight < self.length


class LevelRange(NamedTuple):
    channel: DeskChannel
    levels: range


Cause = ContactLine | LevelRange | str  # the last is a folded OSC address


class Trigger(NamedTuple):
    number: int  # from 1
    table: TriggerTable
    cause: Cause
    hours: Hours | None  # None if it is always armed
    place: Place

    @property
    def title(self) -> str:
        return _title(self.table.model_dump(exclude_none=True))

    @property
    def fade_seconds(self) -> float:
        """If a master jumped while its look still fades, the light would flash."""
        usual = 0 if self.table.look is None else FADE_SECONDS
        return usual if self.table.fade_seconds is None else self.table.fade_seconds

    @property
    def effect(self) -> str:
        table = self.table
        where = f" in {quoted(table.zone)}" if table.zone else ""
        words = {
            "look": f"recalls {quoted(table.look)}{where}",
            "master": f"sets the master{where} to {table.master or 0:g} %",
            "blackout": f"turns the blackout {'on' if table.blackout else 'off'}",
            "mode": f"gives {quoted(table.fixture)} the mode {quoted(table.mode)}",
        }
        done = listed([words[key] for key in ACTIONS if getattr(table, key) is not None])
        return done + (f" for {table.for_seconds:g} s" if table.for_seconds else "")


def _title(table: Raw) -> str:
    if "gpio" in table:
        return f"GPIO {quoted(table['gpio'])}"
    if "osc" in table:
        return f"OSC {table['osc']}"
    levels = quoted(table.get("levels", UPPER_HALF)).strip("[]").replace(", ", "-")
    return f"{table.get('universe', '')} {table.get('channel', '')} at {levels}"


def _read(loading: Loading) -> list[Trigger]:
    if not loading.tables["trigger"]:
        return []
    reader, rows = _Reader(loading), enumerate(loading.tables["trigger"])
    return [trigger for at, raw in rows if (trigger := reader.read(at, raw))]


class _Reader:
    def __init__(self, loading: Loading) -> None:
        self._loading, self._mistakes = loading, loading.mistakes
        self._looks = Names(loading.tables["looks"] | loading.tables["shows"])
        self._zones, self._channels = Names(loading.tables["zones"]), DeskChannelReader(loading)
        # A block with a mistake is missing, and its name would only give a second one.
        self._blocks = None if loading.mistakes.errors else BlockNames(loading.blocks)

    def read(self, at: int, raw: object) -> Trigger | None:
        place = self._loading.file.row("trigger", at)
        raw = self._channels.without_numbers(with_times_as_text(raw, "between"), place)
        table, refused = check_table(TriggerTable, raw, place, self._mistakes)
        if table is None or refused:
            return None
        if misfits := list(_misfits(table)):
            for mistake in misfits:
                self._mistakes.tell(place, mistake)
            return None
        try:
            table = self._with_known_names(table)
            return Trigger(at + 1, table, self._cause(table, place), _hours(table), place)
        except Mistake as mistake:
            self._mistakes.tell(place, mistake)
            return None

    def _with_known_names(self, table: TriggerTable) -> TriggerTable:
        if table.fixture and table.mode and self._blocks:
            if not (blocks := self._blocks.with_id_or_name(table.fixture)):
                cure = suggestion(table.fixture, self._blocks.plain)
                raise Mistake(f"there is no fixture {quoted(table.fixture)}", cure, "fixture")
            for block in blocks:
                mode_named(block, table.mode, "mode")
        look = table.look and look_named(table.look, self._looks)
        zone = table.zone and zone_named(table.zone, self._zones)
        return table.model_copy(update={"look": look, "zone": zone})

    def _cause(self, table: TriggerTable, place: Place) -> Cause:
        if table.gpio is not None:
            controller = table.gpio_chip and label_or_path(table.gpio_chip, self._loading.folder)
            return ContactLine(controller, table.gpio, table.active == "low")
        if table.osc:
            check_address(table.osc, place.key("osc"), self._mistakes)
            if folded(table.osc).startswith(OWN_ADDRESSES):
                cause = f"addresses under {OWN_ADDRESSES} are the bridge's own"
                raise Mistake(cause, "use another, such as /door", "osc")
            return folded(table.osc)
        lowest, highest = table.levels
        if lowest > highest:
            raise Mistake("the range runs backwards", f"write [{highest}, {lowest}]", "levels")
        channel = self._channels.channel(table.universe or "", table.channel or 1, place)
        return LevelRange(channel, range(lowest, highest + 1))


def _misfits(table: TriggerTable) -> Iterator[Mistake]:
    given = table.model_fields_set
    causes = [key for key in CAUSES if key in given]
    if len(causes) > 1:
        yield Mistake(f"it has both {listed(causes[:2])}", "make a trigger for each", causes[1])
    elif not causes and "channel" not in given:
        yield Mistake("nothing can fire it", "give it gpio, or osc, or universe and channel")
    if given.isdisjoint([*ACTIONS, "fixture"]):
        yield Mistake("it does nothing", "give it look, master, blackout, or fixture and mode")
    for key, needed in NEEDS.items():
        if key in given and needed not in given:
            yield Mistake(f"this key goes with {needed}", f"add {needed}, or remove {key}", key)
    if table.zone and table.blackout:
        cure = "to darken a zone, use master = 0"
        yield Mistake("a blackout is for the whole rig, and not for a zone", cure, "blackout")


def _hours(table: TriggerTable) -> Hours | None:
    day, days = timedelta(days=1), day_numbers(table.days)
    if table.between is None:
        return Hours(days, timedelta(), day) if table.days else None
    first, last = two_times(table.between, "between")
    start = time_of_day(first, "between")
    end = day if last.strip() == "24:00" else time_of_day(last, "between")
    if start == end:
        raise Mistake("both times are the same", "for the whole day, remove the key", "between")
    return Hours(days, start, (end - start) % day or day)


def _claim_lines_and_addresses(triggers: list[Trigger], loading: Loading) -> Loading:
    lines = [
        GpioUse(
            line.controller,
            line.offset,
            f"trigger {number}",
            place.key("gpio"),
            may_take_a_pin=False,
        )
        for number, _, line, _, place in triggers
        if isinstance(line, ContactLine)
    ]
    addresses = tuple(own.cause for own in triggers if isinstance(own.cause, str))
    network = replace(loading.network, osc_triggers=addresses)
    return loading._replace(lines=[*loading.lines, *lines], network=network)


SECTION = TRIGGERS = Section(
    key="trigger",
    model=TriggerTable,
    most=500,
    is_list=True,
    needs_one_of=ACTIONS,
    noun="trigger",
    one="a trigger",
    title="Triggers",
    about="With a trigger, a button, an OSC message or a desk's channel recalls a look,"
    " sets a master, or changes a mode.",
    titled=_title,
    read=_read,
    amend=_claim_lines_and_addresses,
)
