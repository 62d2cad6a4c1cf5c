"""Starts, moves and stops the dashboard. Whatever happens to it, the show runs on."""

import errno
import logging
import socket
import time
from functools import partial
from typing import TYPE_CHECKING

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.hosts import url_of
from bridge.rig.change import Change
from bridge.schema import DashboardTable

if TYPE_CHECKING:
    from bridge.dashboard.thread import ServerThread

log = logging.getLogger(__name__)

RETRY_SECONDS = 1.0


class Dashboard(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.url: str | None = None
        self._table: DashboardTable | None = None
        self._thread: ServerThread | None = None
        self._is_retrying = False

    def follow_up(self, change: Change) -> None:
        # A `TokenWatch` follows the token by itself.
        table = change.new.dashboard.model_copy(update={"token": None})
        if self._thread and table == self._table:
            return
        self.close()
        self._table = table
        if table.enabled and (problem := self._open(table)):
            log.warning("the show runs without a dashboard: %s", problem)

    def _open(self, table: DashboardTable) -> str | None:
        """Return what stands in the way."""
        try:
            family = socket.AF_INET6 if ":" in table.address else socket.AF_INET
            listener = socket.create_server((table.address, table.port), family=family)
        except (OSError, ValueError, TypeError) as error:
            is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
            cause = "is in use" if is_taken else f"cannot be opened ({error})"
            cure = "Choose another port under [dashboard] in the rig, or with the demo's --port."
            # A bridge on the bench must not take the port while the service restarts.
            if self.engine.keeps_going or not is_taken:
                cure = f"The port is tried again every second. {cure}"
                self._retry_later()
            return f"port {table.port} on {table.address} {cause}. {cure}"
        from bridge.dashboard.thread import ServerThread

        self.url = url_of(table.address, listener.getsockname()[1])
        self._thread = ServerThread(self.engine, table, listener)
        self._thread.start()
        return None

    def _retry_later(self) -> None:
        if not self._is_retrying:
            self._is_retrying = True
            loop = self.engine.loop
            retry = partial(self.engine.background.add, self._retry)
            loop.call_soon(loop.call_at, time.monotonic() + RETRY_SECONDS, retry)

    def _retry(self) -> None:
        self._is_retrying = False
        table = self._table
        if table and table.enabled and not self._thread and not self._open(table):
            log.info("the dashboard is now at %s", self.url)

    def close(self) -> None:
        thread = self._thread
        self._thread = None
        self.url = None
        if thread:
            thread.stop()
