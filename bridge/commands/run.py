"""`chiplight run`: an engine with its services and the process's signals."""

import logging
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from bridge import features
from bridge.commands.log import logging_to_stderr
from bridge.commands.terminal import load_with_warnings
from bridge.dashboard.server import Dashboard
from bridge.editing.stand_in import check_not_cut_off, stand_in_for
from bridge.engine import memory, systemd
from bridge.engine.engine import Engine, WorkerDied
from bridge.engine.reload_socket import ReloadSocket
from bridge.engine.service import Service
from bridge.events.writer import EventWriter
from bridge.rig.change import Change
from bridge.rig.rig import Rig
from bridge.store.versions import Versions

log = logging.getLogger(__name__)

SERVICES = features.declared("service", "SERVICE")


@contextmanager
def running(engine: Engine, announce: Callable[[Engine], None]) -> Iterator[None]:
    """Opens the engine, to `run`. SIGTERM and Ctrl-C end that, and leaving turns the chips off.

    The light does not wait for the dashboard. `announce` is called once that has tried its port.
    """
    with closing(engine):
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: engine.stop())
        memory.freeze_heap()
        engine.open()
        engine.loop.wake_on_signals()

        def finish_starting() -> None:
            memory.freeze_heap()
            engine.loop.call_soon(announce, engine)

        engine.background.add(finish_starting)
        try:
            yield
        except WorkerDied as error:
            log.critical("%s. Stopping, so that a supervisor can start chiplight again.", error)
            sys.exit(1)


def run(path: Path, keeps_going: bool) -> None:
    engine = Engine(_first_rig(path, keeps_going), keeps_going)
    with logging_to_stderr(engine.history), ExitStack() as last:
        writer = EventWriter(engine.history, path, engine.rig.state.path)
        if notice := engine.rig.stand_in:
            log.error("%s", notice.whole, extra={"event": "stand_in", "event_text": notice.public})
        engine.add(*SERVICES, VersionKeeper, Dashboard)
        with running(engine, _announce), closing(ReloadSocket(path, engine.loop, engine.reload)):
            # Only now, as a bridge that is refused its devices must leave another's files alone.
            last.enter_context(writer.writing())
            signal.signal(signal.SIGHUP, lambda *_: engine.reload())
            _log_moves(engine.rig)
            engine.run()
            systemd.notify("STOPPING=1")


def _first_rig(path: Path, keeps_going: bool) -> Rig:
    try:
        rig = load_with_warnings(path)
        if keeps_going:
            check_not_cut_off(rig)
    except Exception as failure:  # even a fault of ours in reading it must not leave the place dark
        if not keeps_going:
            raise
        return stand_in_for(path, failure)
    return rig


class VersionKeeper(Service):
    def follow_up(self, change: Change) -> None:
        old, rig, versions = change.old, change.new, Versions(change.new.path)
        if old.files is rig.files and not change.is_start:
            return
        # A stand-in is kept only if it has taken a new token, so that the old one never returns.
        if rig.stand_in and not (rig.groups and versions.number_of(rig.files) is None):
            return
        try:
            versions.keep(rig.files)
        except OSError as error:
            words = "no copy of this rig is kept to fall back on, as %s cannot be written (%s)"
            log.warning(words, versions.folder, error.strerror)


def _announce(engine: Engine) -> None:
    dashboard = engine.service(Dashboard)
    ports = [f"{name} {port}" for name, port in engine.inputs.open_ports()]
    listening = f"listening on UDP {', '.join(ports[:8])}" if ports else "no UDP input"
    where = f"dashboard at {dashboard.url}" if dashboard.url else "no dashboard"
    with suppress(OSError):
        # In one write, or a line of the log could come before its end.
        print(f"chiplight is ready: {listening}; {where}\n", end="", flush=True)
    systemd.notify("READY=1")


def _log_moves(rig: Rig) -> None:
    for block in rig.blocks:
        if block.moved_from:
            log.info("%s is at channel %d, as set by RDM", block.name, block.address)
