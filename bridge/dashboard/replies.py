"""What the routes have in common: reading a request's JSON, and refusing."""

import json
from typing import TypeVar
from urllib.parse import quote

from aiohttp import web

from bridge.dashboard.access import Refusal
from bridge.mistakes import Mistakes, Place
from bridge.rig.tables import check_table
from bridge.schema import Table

MOST_WARNINGS, LONGEST_HEADER = 20, 4000

T = TypeVar("T", bound=Table)


def error(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def attachment(name: str, body: bytes, warnings: list[str]) -> web.Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, errors='replace')}"
    headers = {"Content-Disposition": disposition, "Chiplight-Warnings": _as_header(warnings)}
    return web.Response(body=body, headers=headers)


def _as_header(warnings: list[str]) -> str:
    """A list in JSON, which is short enough for any client."""
    told = warnings[:MOST_WARNINGS]
    while len(json.dumps(told)) > LONGEST_HEADER:
        told.pop()
    if len(told) < len(warnings):
        more = len(warnings) - len(told)
        told.append(f"There are {more} more. For an export, `chiplight export` lists them all.")
    return json.dumps(told)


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
