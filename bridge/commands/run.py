"""`chiplight run`: an engine with its dashboard, its RDM responders and the process's signals."""

import logging
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from bridge.commands.log import logging_to_stderr
from bridge.commands.terminal import load_with_warnings
from bridge.dashboard.server import Dashboard
from bridge.engine import memory, systemd
from bridge.engine.engine import Engine, WorkerDied
from bridge.engine.locate import RigLocator
from bridge.engine.rdm import RdmResponders
from bridge.engine.reload_socket import ReloadSocket
from bridge.rig.rig import Rig
from universes.protocols.artnet.protocol import ArtnetInput

log = logging.getLogger(__name__)


@contextmanager
def running(rig: Rig, announce: Callable[[Engine, Dashboard], None]) -> Iterator[Engine]:
    """An open engine, to `run`. SIGTERM and Ctrl-C end that, and leaving turns the chips off.

    The light does not wait for the dashboard. `announce` is called once that has its port.
    """
    with ExitStack() as stack:
        stack.enter_context(logging_to_stderr())
        engine = Engine(rig)
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: engine.stop())
        dashboard = Dashboard(engine)
        stack.callback(dashboard.close)
        stack.callback(engine.close)
        responders = RdmResponders(engine)
        artnet = engine.inputs.of(ArtnetInput).receiver
        artnet.on_rdm, artnet.node.locator = responders.take, RigLocator(engine)
        engine.after_change.append(lambda _, new: dashboard.configure(new.dashboard))
        engine.after_change.append(responders.announce_changes)
        engine.open()
        engine.loop.wake_on_signals()
        del rig  # or the first one would outlive its reload
        memory.freeze_heap()

        def finish_starting() -> None:
            dashboard.configure(engine.rig.dashboard)
            memory.freeze_heap()
            engine.loop.call_soon(announce, engine, dashboard)

        engine.background.add(finish_starting)
        try:
            yield engine
        except WorkerDied as error:
            log.critical("%s. Stopping, so that a supervisor can start chiplight again.", error)
            sys.exit(1)


def run(path: Path) -> None:
    with (
        running(load_with_warnings(path), _announce) as engine,
        closing(ReloadSocket(path, engine.loop, engine.reload)),
    ):
        signal.signal(signal.SIGHUP, lambda *_: engine.reload())
        _log_moves(engine.rig)
        engine.run()
        systemd.notify("STOPPING=1")


def _announce(engine: Engine, dashboard: Dashboard) -> None:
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
