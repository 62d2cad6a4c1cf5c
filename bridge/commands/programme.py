"""What `chiplight check` says of the shows, the schedule and the triggers."""

from collections.abc import Iterator
from datetime import date

from bridge.commands.terminal import columns, show_warnings
from bridge.features.schedule.entries import Entry, replacements
from bridge.features.schedule.section import SCHEDULE
from bridge.features.shows.section import FILE_CURE, SHOWS, WrittenShow, patch_of
from bridge.features.site.section import boards_zone
from bridge.features.site.times import clock_text
from bridge.features.triggers.section import TRIGGERS, Trigger
from bridge.mistakes import printable, quoted
from bridge.rig.rig import Rig
from bridge.wording import counted, listed
from universes.playback.ola_format import ShowFault, ShowReader


def programme_lines(rig: Rig) -> Iterator[str]:
    if SHOWS.of(rig):
        yield "\nShows"
        yield from _show_lines(rig)
    if SCHEDULE.of(rig).entries:
        yield "\nSchedule"
        yield from columns(map(_entry_row, SCHEDULE.of(rig).entries))
    if TRIGGERS.of(rig):
        yield "\nTriggers"
        yield from columns(map(_trigger_row, TRIGGERS.of(rig)))


def _trigger_row(trigger: Trigger) -> tuple[str, ...]:
    armed = str(trigger.hours or "")
    return str(trigger.number), printable(trigger.title), trigger.table.effect, armed


def _show_lines(rig: Rig) -> Iterator[str]:
    shows = SHOWS.of(rig)
    readings = {name: _read_to_the_end(show) for name, show in shows.items()}
    for name, line in zip(
        shows, columns((name, *readings[name][0]) for name in shows), strict=True
    ):
        yield line
        if numbers := readings[name][1]:
            fed_by = patch_of(shows[name], rig).fed_by
            for number in sorted(numbers):
                lit = listed([quoted(own) for own in fed_by.get(number, ())] or ["nothing"])
                yield f"    the file's universe {number} lights {lit}"


def _read_to_the_end(show: WrittenShow) -> tuple[tuple[str, ...], set[int]]:
    """Its row, and its file's universes. A bridge reads a recording only as it plays."""
    what, seconds = counted(len(show.steps), "step"), sum(s.fade + s.hold for s in show.steps)
    numbers: set[int] = set()
    if show.file:
        reader, what = ShowReader(show.file), show.file.name
        try:
            numbers.update(frame.universe for frame in reader.frames())
        except ShowFault as fault:
            if not show.opening.fault:
                show_warnings([printable(f"{fault}. {FILE_CURE.capitalize()}.")])
            what += " (damaged)"
        seconds = reader.ms / 1000
    return (printable(what), f"{seconds:g} s", "loops" if show.loops else "plays once"), numbers


def _entry_row(entry: Entry) -> tuple[str, ...]:
    return str(entry.number), str(entry.at), str(entry.days), entry.table.effect


def day_report(rig: Rig, day: date) -> Iterator[str]:
    schedule = SCHEDULE.of(rig)
    site, dues = schedule.site, schedule.dues_on(day)
    yield f"{day:%A} {day}, in the time zone {site.zone or boards_zone()}"
    replaced, rows = replacements(dues), []
    for due in dues:
        local, entry = site.local(due.time), due.entry
        when = clock_text(local) + ("" if local.date() == day else f" on {local:%A}")
        winner = replaced.get(due)
        does = f"gives way to entry {winner.entry.number}" if winner else entry.table.effect
        rows.append((when, f"entry {entry.number}", str(entry.at) if entry.at.event else "", does))
    for entry in schedule.entries:
        if entry.days.include(day) and entry.due_on(day) is None:
            is_overtaken = entry.at.on(day, site).happens
            cause = (
                "the next entry overtakes it"
                if is_overtaken
                else f"the day has no {entry.at.event}"
            )
            does = f"does not fall due, as {cause}"
            rows.append(("-", f"entry {entry.number}", str(entry.at), does))
    yield from columns(rows) if rows else ["  No entry falls due."]
