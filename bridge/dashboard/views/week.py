"""Today and the week ahead, for each zone."""

from datetime import date, datetime, time
from functools import lru_cache
from itertools import pairwise

from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import DayPlan, Run, ZonePlan, lines
from bridge.features.looks.section import LOOKS
from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.entries import Claim, Due, Schedule, Setting, replacements
from bridge.features.schedule.section import SCHEDULE
from bridge.features.site.section import boards_zone
from bridge.features.site.times import DAY
from bridge.features.zones.section import ZONES
from bridge.rig.rig import Rig
from bridge.schema import Json
from universes.spec import REST

DAYS_AHEAD = 7
ZONES_A_PAGE, ZONES_TODAY = 6, 4
MOST_ENTRIES = 24  # that are listed for a day


def week(snapshot: Snapshot) -> Json:
    def row(zone: str) -> ZonePlan:
        return _plan(snapshot, zone, 1 + DAYS_AHEAD)

    return snapshot.page(_zones(snapshot.rig), str, row, ZONES_A_PAGE)


def today(snapshot: Snapshot) -> list[ZonePlan]:
    return [_plan(snapshot, zone, 1) for zone in _zones(snapshot.rig)[:ZONES_TODAY]]


def _zones(rig: Rig) -> list[str]:
    if not SCHEDULE.of(rig).entries:
        return []
    rest = [] if rig.blocks and all(block.zone for block in rig.blocks) else [REST]
    return [*ZONES.of(rig), *rest]


def _plan(snapshot: Snapshot, zone: str, days: int) -> ZonePlan:
    schedule = SCHEDULE.of(snapshot.rig)
    local = schedule.site.local(snapshot.engine.history.clock.best_time())
    dark = frozenset(name for name, paints in LOOKS.of(snapshot.rig).items() if not paints)
    rest = "The other blocks" if ZONES.of(snapshot.rig) else "The whole rig"
    return {
        "title": zone or rest,
        "minute": _minute(local),
        "days": _week(schedule, local.date(), dark, boards_zone()).of(zone, days),
    }


def _minute(local: datetime) -> int:
    return 60 * local.hour + local.minute


class _Week:
    def __init__(self, schedule: Schedule, first: date, dark_looks: frozenset[str]) -> None:
        self._site, self._first = schedule.site, first
        self._earlier = Agenda(schedule, self._site.moment_of(datetime.combine(first, time())) - 1)
        own_days = (first + DAY * offset for offset in range(-2, DAYS_AHEAD + 2))
        dues = sorted(due for day in own_days for due in schedule.dues_on(day))
        replaced = replacements(dues)
        self._dues: dict[date, list[tuple[datetime, Due]]] = {}
        for due in (due for due in dues if due not in replaced):
            local = self._site.local(due.time)
            self._dues.setdefault(local.date(), []).append((local, due))
        looks = dict.fromkeys(entry.table.look for entry in schedule.entries)
        self._swatches = {
            look: at for at, look in enumerate(looks) if look and look not in dark_looks
        }
        self.of = lru_cache(2 * ZONES_A_PAGE)(self._days_of)

    def _days_of(self, zone: str, count: int) -> list[DayPlan]:
        last, days = self._earlier.in_force([zone]).get(Claim(Setting("look", zone))), []
        look = last.entry.table.look if last else None
        for day in (self._first + DAY * offset for offset in range(count)):
            own = [
                each for each in self._dues.get(day, ()) if each[1].entry.table.zone in (None, zone)
            ]
            starts = {0: look}
            for local, due in own:
                if any(
                    claim.setting.action == "look" and not claim.holder for claim in due.claims()
                ):
                    look = starts[_minute(local)] = due.entry.table.look
            texts = [f"{local:%H:%M} {due.entry.table.effect}" for local, due in own]
            runs = [
                Run(
                    look=starts[start],
                    swatch=self._swatches.get(starts[start] or ""),
                    minutes=end - start,
                )
                for start, end in pairwise([*starts, 24 * 60])
            ]
            days.append(
                DayPlan(date=day.isoformat(), runs=runs, entries=lines(texts, MOST_ENTRIES))
            )
        return days


@lru_cache(1)
def _week(schedule: Schedule, first: date, dark_looks: frozenset[str], _boards_zone: str) -> _Week:
    return _Week(schedule, first, dark_looks)
