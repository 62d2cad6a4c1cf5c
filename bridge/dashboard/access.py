"""Who may read the dashboard and who may drive it."""

import hmac
import ipaddress
import socket
from collections.abc import Mapping

from bridge.rig.schema import DashboardTable


def _as_ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return None


def is_local(host: str) -> bool:
    return host == "localhost" or bool((ip := _as_ip(host)) and ip.is_loopback)


def url_of(address: str, port: int) -> str:
    """Where a browser on this machine finds a server that listens there."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def host_name(header: str) -> str:
    name, colon, port = header.rpartition(":")
    return (name if colon and port.isdigit() else header).lower().rstrip(".")


class Access:
    def __init__(self, table: DashboardTable) -> None:
        self._token = table.token
        self._local = is_local(table.address)
        own = socket.gethostname()
        names = [] if self._local else [own, f"{own}.local", table.address]
        self._names = {name.lower() for name in (*names, *table.hosts)}

    @property
    def control(self) -> str:
        return "token" if self._token else "open" if self._local else "off"

    def refusal_to_read(self, headers: Mapping[str, str], is_page: bool) -> str | None:
        """A foreign Host is a site that has pointed its own name at us."""
        host = headers.get("Host", "")
        name = host_name(host)
        if not (is_local(name) or name in self._names or (not self._local and _as_ip(name))):
            return "This host name is not the bridge's. Use its address, or list it in hosts."
        origin = headers.get("Origin")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            return "Another site's page may not use the dashboard."
        if not is_page and headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return "Another site's page may not use the dashboard."
        return None

    def may_control(self, headers: Mapping[str, str]) -> bool:
        if self._token is None:
            return self._local
        offered = headers.get("Authorization", "").encode(errors="surrogateescape")
        return hmac.compare_digest(offered, f"Bearer {self._token}".encode())
