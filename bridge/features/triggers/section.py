"""The [[trigger]] tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from bridge.features.site.days import Dates, Weekdays, read_days
from bridge.features.site.section import SITE, Site
from bridge.features.site.times import Hours, hours_between, with_times_as_text
from bridge.features.triggers.effects import (
    ACTIONS,
    EffectNames,
    EffectTable,
    lone_keys,
    misfits_of_effect,
)
from bridge.mistakes import Mistake, Place, quoted
from bridge.rig.bindings import check_address
from bridge.rig.chips import label_or_path
from bridge.rig.desk_channels import DeskChannel, DeskChannelReader
from bridge.rig.section import GpioUse, Loading, Section
from bridge.rig.tables import check_table
from bridge.schema import ChannelNumber, Raw, naming
from bridge.wording import listed
from drivers.description.chip import GpioController, GpioOffset, Level, described, gpio_controller
from drivers.wiring import ContactLine
from universes.protocols.osc.addresses import folded
from universes.protocols.record import Text

CAUSES = "gpio", "osc", "universe"
NEEDS = {
    "active": "gpio",
    "gpio_chip": "gpio",
    "universe": "channel",
    "channel": "universe",
    "levels": "universe",
}
OWN_ADDRESSES = "/chiplight/"
UPPER_HALF = [128, 255]


class TriggerTable(EffectTable):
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
    between: Text | Annotated[list[Text], Field(min_length=2, max_length=2)] | None = described(
        None, "Armed between", "Such as 09:00-18:00, or sunset, sunrise. If empty, it is all day."
    )
    days: Weekdays | None = described(
        None, "Armed on", "Such as fri, sat, or mon-fri. If it is empty, it is armed every day."
    )
    dates: Dates | None = described(
        None, "Armed only on these dates", "Such as 12-01..01-06, or 2027-03-26."
    )
    not_on: Dates | None = described(None, "Not armed on", "Such as 12-25, or 2027-03-26.")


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
        self._names, self._channels = EffectNames(loading), DeskChannelReader(loading)

    def read(self, at: int, raw: object) -> Trigger | None:
        place = self._loading.file.row("trigger", at)
        raw = self._channels.without_numbers(with_times_as_text(raw), place)
        table, refused = check_table(TriggerTable, raw, place, self._mistakes)
        if table is None or refused:
            return None
        if misfits := list(_misfits(table)):
            for mistake in misfits:
                self._mistakes.tell(place, mistake)
            return None
        try:
            table, hours = self._names.checked(table), _hours(table, self._loading.parts[SITE])
            return Trigger(at + 1, table, self._cause(table, place), hours, place)
        except Mistake as mistake:
            self._mistakes.tell(place, mistake)
            return None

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
    yield from lone_keys(table, NEEDS)
    yield from misfits_of_effect(table)


def _hours(table: TriggerTable, site: Site) -> Hours | None:
    days = read_days(table.days, table.dates, table.not_on)
    if table.between is None:
        return Hours(days) if table.days or table.dates or table.not_on else None
    return hours_between(table.between, days, site)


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
