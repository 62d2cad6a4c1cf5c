"""How a command talks to a running bridge's dashboard."""

import json
import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import quote

from bridge.hosts import url_of
from bridge.mistakes import Mistakes, Place, RigError, printable
from bridge.schema import DashboardTable

MISTAKEN = 400


class Api:
    def __init__(self, table: DashboardTable, url: str | None) -> None:
        if url and not url.startswith("http://"):
            raise Mistakes().fail(
                Place("--url"), "is not an http:// address", "use the dashboard's address"
            )
        self.address = (url or url_of(table.address, table.port)).partition("#")[0].rstrip("/")
        self._token = table.token

    def status(self, *keys: str) -> dict[str, Any]:
        """It has at least these keys. Raises OSError."""
        status = self._exchange(urllib.request.Request(f"{self.address}/api/status"), 3)
        if not status.keys() >= {*keys}:
            raise OSError(f"No bridge of this version answers at {self.address}.")
        return status

    def send(self, method: str, path: str, fields: object = None) -> dict[str, Any]:
        """With the token. Raises RigError for a mistake, and otherwise OSError."""
        headers = {"Content-Type": "application/json"}
        if self._token:
            headers["Authorization"] = f"Bearer {quote(self._token)}"
        body = None if fields is None else json.dumps(fields).encode()
        request = urllib.request.Request(f"{self.address}/api/{path}", body, headers, method=method)
        return self._exchange(request, 200)

    def _exchange(self, request: urllib.request.Request, patience: float) -> dict[str, Any]:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            try:
                with direct.open(request, timeout=patience) as response:
                    return dict(json.load(response))
            except urllib.error.HTTPError as refusal:
                code, lines = refusal.code, json.load(refusal)["error"].splitlines()
        except (
            OSError,
            HTTPException,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
        ) as error:
            cause = getattr(error, "reason", error)
            raise OSError(f"No bridge answers at {self.address} ({cause}).") from None
        reason = "\n".join(map(printable, lines))
        raise RigError(reason) if code == MISTAKEN else OSError(reason)
