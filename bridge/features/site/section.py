"""The [site] table."""

import os
from bisect import bisect_left
from contextlib import suppress
from datetime import datetime
from typing import Annotated, ClassVar, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field

from bridge.features.site.sun import Spot
from bridge.mistakes import Mistake, as_known, nearest, quoted
from bridge.rig.section import Loading, Section
from bridge.rig.tables import optional_table
from bridge.schema import Table
from drivers.description.chip import described


class SiteTable(Table):
    usual: ClassVar = ("latitude", "longitude", "time_zone")

    latitude: Annotated[float, Field(ge=-90, le=90)] | None = described(
        None, "Latitude", "In degrees, such as 52.52. South of the equator it is negative."
    )
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = described(
        None, "Longitude", "In degrees, such as 13.40. West of Greenwich it is negative."
    )
    time_zone: Annotated[str, Field(min_length=1, max_length=64)] | None = described(
        None, "Time zone", "Such as Europe/Berlin. If it is empty, the board's applies."
    )


class Site(NamedTuple):
    """Its local times have no zone, and its other times are seconds since 1970."""

    spot: Spot | None = None
    zone: ZoneInfo | None = None  # None is the board's

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.zone).replace(tzinfo=None)

    def moment_of(self, local: datetime) -> float:
        """When the clocks first say that or later, as they skip an hour and repeat another."""
        first, second = (local.replace(tzinfo=self.zone, fold=own).timestamp() for own in (0, 1))
        if first <= second:
            return first
        return second + bisect_left(range(int(second), int(first)), local, key=self.local)

    def zone_letters(self, moment: float) -> str:
        return datetime.fromtimestamp(moment).astimezone(self.zone).tzname() or ""


def boards_zone() -> str:
    path = os.environ.get("TZ") or os.path.realpath("/etc/localtime")
    return path.removeprefix(":").rpartition("zoneinfo/")[2]


def _zone_named(name: str) -> ZoneInfo:
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    names = available_timezones()
    if (known := as_known(name.strip(), names)) in names:
        return ZoneInfo(known)
    by_city = {own.rpartition("/")[2]: own for own in sorted(names)}
    city = nearest(name.rpartition("/")[2], by_city, cutoff=0.8)
    cure = f"write {quoted(by_city[city])}" if city else 'use a name such as "Europe/Berlin"'
    raise Mistake(f"{quoted(name)} is not a time zone", cure, "time_zone")


def _read(loading: Loading) -> Site:
    if (raw := loading.tables["site"]) is None:
        return Site()
    place = loading.file.lone_table("site")
    table, spot, zone = optional_table(SiteTable, raw, place, loading.mistakes), None, None
    if len(missing := {"latitude", "longitude"} - raw.keys()) == 1:
        loading.mistakes.add(place.key(missing.pop()), "is missing", "add it, in degrees")
    if "latitude" in raw or "longitude" in raw:  # a mistake here should not give a second one
        spot = Spot(table.latitude or 0, table.longitude or 0)
    try:
        zone = _zone_named(table.time_zone) if table.time_zone else None
    except Mistake as mistake:
        loading.mistakes.tell(place, mistake)
    return Site(spot, zone)


SECTION = SITE = Section(
    key="site",
    model=SiteTable,
    most=1,
    is_list=True,
    is_single=True,
    noun="site",
    one="a site",
    title="Site",
    about="The site says where the rig stands, for the times of sunrise and sunset.",
    titled=lambda table: str(table.get("time_zone", "The site")),
    read=_read,
)
