"""The [[schedule]] tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import ClassVar

from bridge.features.schedule.entries import Claim, Entry, Schedule, with_followers
from bridge.features.shows.section import SHOWS
from bridge.features.site.days import LEAP_YEAR, Dates, Weekdays, numbers_in, read_days
from bridge.features.site.section import SITE
from bridge.features.site.times import TimeOfDay, time_of_day, with_times_as_text
from bridge.features.triggers.effects import ACTIONS, EffectNames, EffectTable, misfits_of_effect
from bridge.mistakes import Mistake
from bridge.rig.section import Loading, Section
from bridge.rig.tables import check_table
from drivers.description.chip import REQUIRED, described
from universes.protocols.record import Text


class ScheduleTable(EffectTable):
    usual: ClassVar = ("at", "days", "dates", "not_on", "look", "master", "zone", "fade_seconds")

    at: Text = described(
        REQUIRED, "Time", "Such as 09:00, or sunrise, sunset, dawn or dusk, or sunset-00:30."
    )
    days: Weekdays | None = described(
        None, "Days", "Such as fri, sat, or mon-fri. If it is empty, the entry applies every day."
    )
    dates: Dates | None = described(
        None, "Only on these dates", "With the month first, such as 12-01..01-06, or 2027-03-26."
    )
    not_on: Dates | None = described(None, "Not on", "Holidays, such as 12-25, 2027-03-26.")


def _read(loading: Loading) -> Schedule:
    entries = tuple(with_followers([*_entries(loading)])) if loading.tables["schedule"] else ()
    for entry, other in _rivals(entries):
        cause = f"it takes the place of schedule {other.number}, which is due at that time"
        place = loading.file.row("schedule", entry.number - 1).key("at")
        loading.mistakes.warn(place, cause, "give them other times or days")
    return Schedule(entries, loading.parts[SITE])


def _entries(loading: Loading) -> Iterator[Entry]:
    mistakes, names = loading.mistakes, EffectNames(loading)
    site, shows = loading.parts[SITE], loading.parts[SHOWS]
    for row, raw in enumerate(loading.tables["schedule"]):
        place = loading.file.row("schedule", row)
        table, refused = check_table(ScheduleTable, with_times_as_text(raw), place, mistakes)
        if table is None or refused:
            continue
        for misfit in misfits_of_effect(table):
            mistakes.tell(place, misfit)
        try:
            table, at = names.checked(table), time_of_day(table.at, site, "at")
            days = read_days(table.days, table.dates, table.not_on)
        except Mistake as mistake:
            mistakes.tell(place, mistake)
            continue
        if days.is_never:
            mistakes.warn(place, "it never falls due", "check its days, dates and not_on")
        plays_once = table.look in shows and not shows[table.look].loops
        yield Entry(row + 1, table, at, days, site, plays_once)


def _rivals(entries: Sequence[Entry]) -> dict[tuple[Entry, Entry], None]:
    """Each entry that wins over another only because it is written later, with that other."""
    alike = defaultdict[tuple[TimeOfDay, bool, Claim], list[Entry]](list)
    rivals: dict[tuple[Entry, Entry], None] = {}
    for entry in entries:
        for claim in entry.claims():
            alike[entry.at, bool(entry.days.dates), claim].append(entry)
    for (_, _, claim), group in ((key, own) for key, own in alike.items() if len(own) > 1):
        owners: dict[int, Entry] = {}
        years = {LEAP_YEAR}.union(*(entry.days.named_years for entry in group))
        for entry in group:
            days = dict.fromkeys(
                (day for own in years for day in numbers_in(entry.days, own)), entry
            )
            others = (owners[day] for day in days if day in owners)
            value = getattr(entry.table, claim.setting.action)
            if other := next(
                (own for own in others if getattr(own.table, claim.setting.action) != value), None
            ):
                rivals[entry, other] = None
            owners |= days
    return rivals


SECTION = SCHEDULE = Section(
    key="schedule",
    model=ScheduleTable,
    most=1000,
    is_list=True,
    needs_one_of=ACTIONS,
    noun="schedule entry",
    one="a schedule entry",
    title="Schedule",
    about="At its time, a schedule entry recalls a look or a show, or sets a master or a mode.",
    title_keys=("at",),
    first_values=lambda choices: {
        "at": "09:00",
        "look": [*choices["shows"], *choices["looks"], ""][0],
    },
    read=_read,
)
