"""Reports each zone's look and master."""

from typing import TypedDict

from bridge.engine.service import Service
from bridge.features.looks.service import recall_of
from bridge.features.masters.service import MasterService
from bridge.features.zones.section import ZONES
from bridge.schema import Json


class ZoneState(TypedDict):
    name: str
    look: str | None
    master: float


class ZoneReporter(Service):
    def state(self) -> list[ZoneState]:
        zones, masters = recall_of(self.engine).zones, self.engine.service(MasterService).masters
        return [
            {"name": name, "look": zones[name].name, "master": round(masters[name].percent, 2)}
            for name in ZONES.of(self.engine.rig)
            if name in zones and name in masters  # a new rig may be on its way in
        ]

    def status(self) -> Json:
        return {"zones": self.state()}


SERVICE = ZoneReporter
