"""The thread that serves HTTP."""

import asyncio
import logging
import socket
import threading
from contextlib import suppress

from aiohttp import web

from bridge.dashboard.routes import Routes
from bridge.dashboard.status import StatusReader
from bridge.engine.engine import Engine
from bridge.schema import DashboardTable

MOST_CONNECTIONS = 64  # or stuck browsers could use up the descriptors that buses need to reopen
SAMPLE_SECONDS = 5.0  # while nobody looks; those who do get fresher rates
STOP_SECONDS = 0.2

# aiohttp logs a traceback for each malformed request, which anyone could fill the log with.
_silent = logging.Logger("dashboard requests", logging.CRITICAL)


class ServerThread(threading.Thread):
    def __init__(self, engine: Engine, table: DashboardTable, listener: socket.socket) -> None:
        super().__init__(name="dashboard", daemon=True)
        self._status_reader = StatusReader(engine)
        self._routes = Routes(engine, self._status_reader, table)
        self._listener = listener
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()

    def stop(self) -> None:
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._stopping.set)
        self.join(10 * STOP_SECONDS)

    def run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        runner = web.AppRunner(
            self._routes.application(),
            access_log=None,
            logger=_silent,
            shutdown_timeout=STOP_SECONDS,
        )
        await runner.setup()
        http = runner.server
        assert http is not None

        def accept() -> asyncio.Protocol:
            for oldest in http.connections[: 1 - MOST_CONNECTIONS]:
                if oldest.transport:
                    oldest.transport.abort()
            return http()

        server = await self._loop.create_server(accept, sock=self._listener)
        while not self._stopping.is_set():
            self._status_reader.sample_rates()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), SAMPLE_SECONDS)
        server.close()
        await runner.cleanup()
