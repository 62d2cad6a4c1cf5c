"""Starts, moves and stops the dashboard. Whatever happens to it, the show runs on."""

import errno
import logging
import socket
from typing import TYPE_CHECKING

from bridge.engine.engine import Engine
from bridge.hosts import url_of
from bridge.schema import DashboardTable

if TYPE_CHECKING:
    from bridge.dashboard.thread import ServerThread

log = logging.getLogger(__name__)


class Dashboard:
    def __init__(self, engine: Engine) -> None:
        self.url: str | None = None
        self._engine = engine
        self._table: DashboardTable | None = None
        self._thread: ServerThread | None = None

    def configure(self, table: DashboardTable) -> None:
        if self._thread and table == self._table:
            return
        self.close()
        self._table = table
        if not table.enabled:
            return
        try:
            family = socket.AF_INET6 if ":" in table.address else socket.AF_INET
            listener = socket.create_server((table.address, table.port), family=family)
        except (OSError, ValueError, TypeError) as error:
            taken = getattr(error, "errno", None) == errno.EADDRINUSE
            log.warning(
                "the show runs without a dashboard: port %d on %s %s."
                " Choose another under [dashboard] in the rig, or with the demo's --port.",
                table.port,
                table.address,
                "is in use" if taken else f"cannot be opened ({error})",
            )
            return
        from bridge.dashboard.thread import ServerThread

        self.url = url_of(table.address, listener.getsockname()[1])
        self._thread = ServerThread(self._engine, table, listener)
        self._thread.start()

    def close(self) -> None:
        thread, self._thread, self.url = self._thread, None, None
        if thread:
            thread.stop()
