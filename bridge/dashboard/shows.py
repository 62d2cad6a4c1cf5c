"""The recorder and the schedule, for the API and for the page."""

import time

from bridge.dashboard.views.types import Recording, ScheduleState
from bridge.engine.engine import Engine
from bridge.events.clock import EARLIEST
from bridge.rig.schedule import local_time


def recording_status(engine: Engine) -> Recording | None:
    """Of the latest recording since the start."""
    if (recorder := engine.recorder) is None:
        return None
    return {
        "name": recorder.show,
        "running": not recorder.has_ended,
        "seconds": round(recorder.seconds, 1),
        "bytes": recorder.size,
        "trouble": recorder.trouble,
    }


def schedule_status(engine: Engine) -> ScheduleState | None:
    """Its times are the bridge's local ones."""
    now = time.time()
    if (due := engine.rig.schedule.next(local_time(now))) is None:
        return None
    return {
        "time": time.strftime("%Y-%m-%dT%H:%M:%S", time.localtime(now)),
        "zone": time.localtime(now).tm_zone,
        "clock": "set" if engine.history.is_clock_set() else "unset" if now > EARLIEST else "wrong",
        "next_time": due.time.isoformat(),
        "next_look": due.look,
    }
