"""The history, the latest first."""

from bridge.dashboard.views.snapshot import Snapshot
from bridge.events.file import Event
from bridge.schema import Json

EVENTS_A_PAGE = 50


def events(snapshot: Snapshot) -> Json:
    latest_first = snapshot.engine.history.events()[::-1]
    return snapshot.page(latest_first, lambda event: event.text, Event.model_dump, EVENTS_A_PAGE)
