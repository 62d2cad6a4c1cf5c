"""What the routes have in common: reading a request's JSON, and refusing."""

import json
from typing import TypeVar
from urllib.parse import quote

from aiohttp import web

from bridge.dashboard.access import Refusal
from bridge.mistakes import Mistakes, Place
from bridge.rig.tables import check_table
from bridge.schema import Table

T = TypeVar("T", bound=Table)


def error(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def attachment(name: str, body: bytes) -> web.Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, errors='replace')}"
    return web.Response(body=body, headers={"Content-Disposition": disposition})


async def table_in(request: web.Request, model: type[T]) -> T:
    if request.content_type != "application/json":  # which no other site can send unasked
        raise Refusal(415, "Send JSON, with Content-Type: application/json.")
    try:
        fields = json.loads(await request.read() or "{}")
    except (ValueError, RecursionError):
        raise Refusal(400, "The body is not JSON.") from None
    mistakes = Mistakes()
    table = check_table(model, fields, Place(request.path), mistakes).table
    mistakes.raise_any()
    assert table is not None
    return table
