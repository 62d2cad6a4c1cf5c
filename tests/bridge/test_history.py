"""What becomes an event, on a fake clock, and what keeps the history small."""

import logging
import time
from collections import Counter
from dataclasses import replace

import pytest

from bridge.events import clock, writer
from bridge.events.file import Event, StoredEvents
from bridge.events.history import MOST_EVENTS, History
from bridge.features.senders.events import SourceEvents
from tests.support.consoles import STEP, Console, play
from tests.support.offline import Network
from tests.support.waiting import until

MAIN, BACKUP = Console("sacn", [200], 150), Console("sacn", [9], number=2)
MAIN_NAME, BACKUP_NAME = "sACN Desk 192.0.2.1", "sACN Desk 192.0.2.2"


class Show:
    def __init__(self, caplog):
        caplog.set_level(logging.INFO)
        self.net, self._caplog = Network("[universes.a]\nsacn = 1\n"), caplog
        self._events = SourceEvents(self.net.hub.pacer.news.turnovers)

    def play(self, seconds, *consoles):
        for _ in range(round(seconds / STEP)):
            play(self.net, STEP, *consoles)
            self._events.poll(self.net.now)

    @property
    def told(self):
        return [(record.event, record.getMessage()) for record in self._caplog.records]


@pytest.fixture
def show(caplog):
    return Show(caplog)


def test_a_backup_takes_over_and_gives_way_by_name(show):
    main, backup = replace(MAIN), replace(BACKUP)
    show.play(3, main)
    show.play(3, main, backup)
    show.play(7, backup)
    show.play(4, main, backup)
    main.terminate(show.net)
    show.play(2, backup)
    assert show.told == [
        ("arrived", f"{MAIN_NAME} arrived on a"),
        ("arrived", f"{BACKUP_NAME} arrived on a"),
        ("lost", f"lost {MAIN_NAME} on a"),
        ("takeover", f"{BACKUP_NAME} took over from {MAIN_NAME} on a"),
        ("arrived", f"{MAIN_NAME} arrived on a"),
        ("takeover", f"{MAIN_NAME} took over from {BACKUP_NAME} on a"),
        ("lost", f"{MAIN_NAME} signed off from a"),
        ("takeover", f"{BACKUP_NAME} took over from {MAIN_NAME} on a"),
    ]
    assert show.net.hub.universes["a"].stage.roll.losses == 0


def test_a_dropout_is_told_and_counted(show):
    main = replace(MAIN)
    for seconds, consoles in (3, [main]), (7, []), (3, [main]):
        show.play(seconds, *consoles)
    assert [kind for kind, _ in show.told] == ["arrived", "lost", "arrived"]
    assert show.net.hub.universes["a"].stage.roll.losses == 1


def test_a_console_that_comes_in_a_long_flood_and_stays_is_told(show):
    main = replace(MAIN)
    for number in range(3, 250):
        strays = [Console("sacn", [1], number=number), *([main] if number > 100 else [])]
        show.play(0.25, *strays)
    assert show.told[0][0] == "flood"
    assert show.told[1:] == [("arrived", f"{MAIN_NAME} arrived on a")]
    show.play(70)
    show.play(2, replace(BACKUP))
    assert [kind for kind, _ in show.told[2:]] == ["lost", "arrived"]


def test_a_kind_that_never_stops_is_joined_and_pushes_out_no_other():
    history = History()
    history.add("fault", "The one that matters.", 0)
    for second in range(0, 36_000, 30):
        history.add("bus_down", f"At {second}.", second)
    events = history.events()
    assert Counter(event.kind for event in events) == {"fault": 1, "bus_down": MOST_EVENTS - 1}
    assert (events[-1].text, events[-2].count) == ("At 35970.", 2)


def test_a_text_is_short_and_on_one_line():
    history = History()
    history.emit(
        logging.makeLogRecord({"msg": "one\ntwo\x1b" + "\u706f" * 999, "event": "refused"})
    )
    (event,) = history.events()
    assert (event.text[:8], len(event.text.encode()) < 500) == ("One two\ufffd", True)


def test_a_clock_that_nothing_keeps_is_doubted_and_one_that_went_back_is_not_shown(monkeypatch):
    monkeypatch.setattr(clock, "_is_kept", lambda: False)
    (history := History()).add("start", "Now.", 0)
    assert [(bool(e.time), e.clock_is_set) for e in history.events()] == [(True, False)]
    later = Event(time=time.time() + 999, kind="stop", text="", clock_is_set=True, after_start=0)
    history.go_on_from([later])
    assert history.events()[-1].time is None


def test_writes_are_few_and_the_last_events_are_not_lost(tmp_path, monkeypatch):
    writes, write = [], writer.SideFile.write
    monkeypatch.setattr(writer, "GATHER_SECONDS", 0.001)
    monkeypatch.setattr(writer, "THEN_A_SECOND", 1e-9)
    monkeypatch.setattr(writer.SideFile, "write", lambda *a, **k: writes.append(write(*a, **k)))
    history = History()
    with writer.EventWriter(history, tmp_path / "rig.toml", tmp_path / "state.json").writing():
        for number in range(20):
            history.add(f"kind {number}", "", number)
            until(lambda number=number: len(writes) > min(number, 4))
    record = StoredEvents.model_validate_json((tmp_path / "rig.events.json").read_text())
    assert (len(writes), len(record.events), record.is_running) == (6, 21, False)  # with the start


@pytest.mark.parametrize("text", ["", '{"version": 2}', '{"version": 1, "is_runn'])
def test_a_damaged_file_is_set_aside(tmp_path, text):
    (tmp_path / "rig.events.json").write_text(text)
    writer.EventWriter(history := History(), tmp_path / "rig.toml", tmp_path / "state.json")
    assert "no record of an earlier run" in history.events()[-1].text
    assert (tmp_path / "rig.events.json.damaged-1").read_text() == text
