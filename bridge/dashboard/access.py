"""Who may read the dashboard and who may drive it."""

import hmac
import socket
from collections.abc import Callable, Mapping
from urllib.parse import unquote

from bridge.editing.owners_dashboard import LOCK
from bridge.hosts import as_ip, is_local
from bridge.schema import DashboardTable
from bridge.store.text import composed


class Refusal(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def host_name(header: str) -> str:
    name, colon, port = header.rpartition(":")
    return (name if colon and port.isdigit() else header).lower().rstrip(".")


class Access:
    def __init__(self, table: DashboardTable, token: Callable[[], str | None]) -> None:
        self._edit, self._token = table.edit, token
        self._local = is_local(table.address)
        own = socket.gethostname()
        names = [] if self._local else [own, f"{own}.local", table.address]
        self._names = {name.lower() for name in (*names, *table.hosts)}

    @property
    def control(self) -> str:
        return "token" if self._token() else "open" if self._local else "off"

    def refusal_to_read(self, headers: Mapping[str, str], is_page: bool) -> str | None:
        """A foreign Host is a site that has pointed its own name at us."""
        host = headers.get("Host", "")
        name = host_name(host)
        if not (is_local(name) or name in self._names or (not self._local and as_ip(name))):
            return (
                "This host name is not the bridge's. Use the bridge's IP address,"
                " or add the name to hosts under [dashboard]."
            )
        origin = headers.get("Origin")
        has_other_origin = origin is not None and origin.lower().partition("://")[2] != host.lower()
        is_from_other_site = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if has_other_origin or (is_from_other_site and not is_page):
            return "Another site's page may not use the dashboard."
        return None

    @property
    def may_edit(self) -> bool:
        return self._edit and self.control != "off"

    def has_token(self, headers: Mapping[str, str]) -> bool:
        token = self._token()
        return token is not None and _is_token(headers.get("Authorization", ""), token)

    def may_read_the_file(self, headers: Mapping[str, str]) -> bool:
        return self.has_token(headers) or (self._edit and self.control == "open")

    def demand_control(self, headers: Mapping[str, str]) -> None:
        if self.control == "off":
            raise Refusal(
                403,
                "The dashboard is open to the network, so control needs a token."
                " Set one under [dashboard] in the rig.",
            )
        if ((token := self._token()) or "").startswith(LOCK):
            raise Refusal(403, "The token in the rig's file cannot be read. Mend it on the board.")
        if token and not _is_token(headers.get("Authorization", ""), token):
            raise Refusal(401, "Control needs the token from the rig's [dashboard] table.")

    def demand_editing(self, headers: Mapping[str, str]) -> None:
        if not self._edit:
            raise Refusal(403, "Editing is off. Set edit = true under [dashboard] in the rig.")
        self.demand_control(headers)


def _is_token(header: str, token: str) -> bool:
    """As it is, or percent-encoded, since a browser's headers hold only Latin-1."""
    scheme, _, offered = header.partition(" ")
    wanted = _as_typed(token)
    matches = [
        hmac.compare_digest(_as_typed(spelling), wanted) for spelling in (offered, unquote(offered))
    ]
    return scheme == "Bearer" and any(matches)


def _as_typed(token: str) -> bytes:
    """A field takes no line ends, and keyboards differ in how they compose accents."""
    one_line = token.replace("\r", "").replace("\n", "") or token
    return composed(one_line).encode(errors="surrogateescape")
