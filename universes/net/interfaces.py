"""The machine's network interfaces, which may come and go during a show."""

import ipaddress
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import ifaddr

NO_ADDRESS, NO_MAC = "0.0.0.0", bytes(6)
LINKS_AND_IPV4_ADDRESSES = 0x01 | 0x10  # rtnetlink's groups


def is_address(text: str) -> bool:
    try:
        ipaddress.IPv4Address(text)
    except ValueError:
        return False
    return True


def is_loopback(text: str | None) -> bool:
    return text is not None and is_address(text) and text.startswith("127.")


def is_multicast(text: str) -> bool:
    return is_address(text) and ipaddress.IPv4Address(text).is_multicast


def _owner(address: str) -> str | None:
    adapters = ifaddr.get_adapters()
    owners = (adapter.name for adapter in adapters if any(ip.ip == address for ip in adapter.ips))
    return next((name.partition(":")[0] for name in owners), None)


def chosen(interface: str | None) -> dict[int, str]:
    """The present interfaces, by index, that a name, an address or None (all) stands for."""
    present = dict(socket.if_nameindex())
    if interface is None:
        return present
    wanted = _owner(interface) if is_address(interface) else interface
    return {index: name for index, name in present.items() if name == wanted}


def changes() -> socket.socket | None:
    """It has something to read whenever an interface or an address comes or goes. Linux only."""
    with suppress(AttributeError, OSError), ExitStack() as undo:
        watcher = undo.enter_context(socket.socket(socket.AF_NETLINK, socket.SOCK_RAW))
        watcher.setblocking(False)
        watcher.bind((0, LINKS_AND_IPV4_ADDRESSES))
        undo.pop_all()
        return watcher
    return None


def address_toward(peer: str, device: str | None) -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe, suppress(OSError):
        if device and hasattr(socket, "SO_BINDTODEVICE"):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
        probe.connect((peer, 9))  # for UDP this only picks a route; nothing is sent
        return str(probe.getsockname()[0])
    return NO_ADDRESS


def mac_of(address: str) -> bytes:
    with suppress(OSError, ValueError):
        text = Path(f"/sys/class/net/{_owner(address)}/address").read_text()
        return bytes.fromhex(text.strip().replace(":", ""))[:6].ljust(6, b"\0")
    return NO_MAC
