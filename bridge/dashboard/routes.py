"""The dashboard's routes."""

import asyncio
import logging
import time
from contextlib import suppress
from importlib.resources import files

from aiohttp import web
from aiohttp.typedefs import Handler

from bridge.dashboard.access import Access, Refusal
from bridge.dashboard.description import describe
from bridge.dashboard.edit_routes import EditRoutes
from bridge.dashboard.replies import attachment, error, table_in
from bridge.dashboard.sending import Sending
from bridge.dashboard.status import StatusReader
from bridge.dashboard.token_watch import TokenWatch
from bridge.dashboard.views.state import PageState
from bridge.engine.engine import Engine
from bridge.engine.health import health_problems
from bridge.engine.service import ActionFailed
from bridge.engine.worker import TooCostly, Worker
from bridge.exports import FORMATS, Options
from bridge.exports.download import as_one_file
from bridge.mistakes import Mistake, RigError
from bridge.schema import DashboardTable, Table
from universes.net.interfaces import is_address

log = logging.getLogger(__name__)

LARGEST_BODY = 64 << 10
TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Routes:
    def __init__(self, engine: Engine, status_reader: StatusReader, table: DashboardTable) -> None:
        self._engine = engine
        self._status_reader = status_reader
        self._access = Access(table, TokenWatch(engine).token)
        self._page = PageState(engine, status_reader, self._access)
        static = files(__package__).joinpath("static").iterdir()
        self._static = {file.name: file.read_bytes() for file in static if file.is_file()}
        self._description = -1, b""
        self._exporter, self._exporting = Worker(as_one_file), asyncio.Lock()
        self._sending = Sending()
        self._has_failed = False
        self._actions = {name: own for one in engine.services for name, own in one.actions.items()}

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._guard], client_max_size=LARGEST_BODY)
        application.add_routes(
            [
                web.get("/", self._file),
                web.get("/static/{name}", self._file),
                web.get("/api/rig", self._rig),
                web.get("/api/status", self._status),
                web.get("/api/health", self._health),
                web.get("/api/events", self._events),
                web.get(f"/api/export/{{format:{'|'.join(FORMATS)}}}", self._export),
                web.post(f"/api/{{action:{'|'.join(self._actions)}}}", self._act),
                web.post("/api/unlock", self._unlock),
                web.get("/metrics", self._metrics),
                web.get("/page/state", self._page_state),
                *EditRoutes(self._engine, self._access).routes(),
            ]
        )
        return application

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        response: web.StreamResponse
        try:
            refusal = self._access.refusal_to_read(request.headers, is_page=request.path == "/")
            response = error(403, refusal) if refusal else await handler(request)
        except web.HTTPException as refused:
            response = error(refused.status, refused.reason)
        except Refusal as refused:
            response = error(refused.status, str(refused))
        except (Mistake, RigError, TooCostly) as mistake:
            response = error(400, str(mistake))
        except ActionFailed as failure:
            response = error(500, str(failure))
        except ConnectionError:
            raise
        except Exception:
            if not self._has_failed:
                log.exception("the dashboard failed to answer %r", request.path)
            self._has_failed = True
            response = error(500, "Internal error; see the bridge's log.")
        response.headers.update(HEADERS)
        return await self._sending.send(request, response)

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info.get("name", "index.html")
        if name not in self._static:
            raise web.HTTPNotFound
        kind = TYPES[name.rpartition(".")[2]]
        return web.Response(body=self._static[name], content_type=kind, charset="utf-8")

    async def _rig(self, request: web.Request) -> web.Response:
        revision, rig = self._engine.revision, self._engine.rig
        if self._description[0] != revision:
            with self._engine.scheduling.slow_work():
                self._description = revision, describe(rig, revision, self._access.control)
        return web.Response(body=self._description[1], content_type="application/json")

    async def _status(self, request: web.Request) -> web.Response:
        body = self._status_reader.status(self._access.has_token(request.headers))
        return web.Response(body=body, content_type="application/json")

    async def _health(self, request: web.Request) -> web.Response:
        reasons = health_problems(self._engine, self._access.has_token(request.headers))
        return web.json_response(
            {"ok": not reasons, "reasons": reasons}, status=503 if reasons else 200
        )

    async def _events(self, request: web.Request) -> web.Response:
        events = [event.model_dump() for event in self._engine.history.events()]
        return web.json_response({"events": events})

    async def _page_state(self, request: web.Request) -> web.Response:
        body = await self._page.answer(request.query, request.headers)
        return web.Response(body=body, content_type="application/json")

    async def _metrics(self, request: web.Request) -> web.Response:
        from bridge.dashboard.metrics import CONTENT_TYPE, metrics

        return web.Response(body=metrics(self._engine), headers={"Content-Type": CONTENT_TYPE})

    async def _export(self, request: web.Request) -> web.Response:
        rig, format_ = self._engine.rig, request.match_info["format"]
        reached_at = request.get_extra_info("sockname", [""])[0]
        host = reached_at if is_address(reached_at) else "127.0.0.1"
        options = Options(host, request.query.get("keep_universe_numbers") == "true")
        files = rig.files._replace(state=rig.state.as_bytes())
        async with self._exporting:
            made = await asyncio.to_thread(self._exporter.call, rig.path, files, format_, options)
        return attachment(*made)

    async def _unlock(self, request: web.Request) -> web.Response:
        """It does nothing, but is refused unless the token is right."""
        self._access.demand_control(request.headers)
        await table_in(request, Table)
        return web.json_response({"ok": True})

    async def _act(self, request: web.Request) -> web.Response:
        self._access.demand_control(request.headers)
        action = await table_in(request, self._actions[request.match_info["action"]])
        with suppress(ValueError):  # the page gives it by the bridge's own clock
            if time.monotonic() > float(request.headers.get("Chiplight-Deadline", "inf")):
                raise Refusal(503, "The command reached the bridge too late, so it was not done.")
        await asyncio.wrap_future(action.submit(self._engine))
        self._status_reader.forget()
        return web.json_response({"ok": True})
