"""A new rig's dashboard when it is open to the network, and how to get there."""

import secrets
import socket

import ifaddr

from bridge.hosts import is_local, url_of
from bridge.schema import DashboardTable

TOKEN_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that looks like another


def new_token() -> str:
    """79 bits, in a form that can be typed on a phone."""
    return "-".join("".join(secrets.choice(TOKEN_LETTERS) for _ in range(4)) for _ in range(4))


def open_dashboard_lines() -> list[str]:
    return [
        "\n[dashboard]",
        'address = "0.0.0.0"  # anyone on the network may look',
        f'token = "{new_token()}"  # needed to control and to edit',
        "edit = true",
    ]


def directions(table: DashboardTable) -> str:
    addresses = (entry.ip for adapter in ifaddr.get_adapters() for entry in adapter.ips)
    own = [address for address in addresses if isinstance(address, str) and not is_local(address)]
    hosts = [f"{socket.gethostname()}.local", *own]
    urls = " or ".join(url_of(host, table.port) for host in hosts)
    return f"While it runs, its dashboard is at {urls}\nThe token is {table.token}"
