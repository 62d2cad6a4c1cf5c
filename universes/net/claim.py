"""Keeps two chiplight processes off one UDP port, which the kernel would let them share."""

import errno
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

from universes.net.peer import peer_of


class PortError(OSError):
    """A port that cannot be used. The message names it and says what to do."""


def _name(port: int) -> str:
    return f"chiplight-udp-{port}"


def hold(name: str) -> socket.socket | None:
    """Raises OSError if another has the name. It is free again once the socket is closed."""
    if sys.platform != "linux":
        return None
    held = socket.socket(socket.AF_UNIX)
    try:
        held.bind(f"\0{name}")  # abstract: it ends with its process, in its network namespace
        held.listen(socket.SOMAXCONN)
    except OSError:
        held.close()
        raise
    return held


def claim(port: int) -> socket.socket | None:
    """Hold the port for as long as the returned socket is open."""
    try:
        return hold(_name(port)) if port else None
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise PortError(
            f"UDP port {port} is in use by another chiplight{_holder(port)}. Stop the other"
            " chiplight first. If it is the service, run `sudo systemctl stop chiplight`."
        ) from None


def _holder(port: int) -> str:
    with socket.socket(socket.AF_UNIX) as probe, suppress(OSError):
        probe.setblocking(False)
        probe.connect(f"\0{_name(port)}")
        return f" (process {peer_of(probe).process})"
    return ""


def claimed_ports() -> set[int]:
    """The ports that any chiplight on this machine holds."""
    prefix = "@" + _name(0)[:-1]
    with suppress(OSError):
        names = Path("/proc/net/unix").read_text(errors="replace").split()
        ends = [name.removeprefix(prefix) for name in names if name.startswith(prefix)]
        return {int(end) for end in ends if end.isascii() and end.isdigit()}
    return set()


def has_rival(port: int, ours: list[socket.socket]) -> bool:
    """Whether another program listens on every address of this port, and may get its unicast."""
    with suppress(OSError):
        inodes = {str(os.fstat(listener.fileno()).st_ino) for listener in ours}
        rows = (line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:])
        return any(row[1] == f"00000000:{port:04X}" and row[9] not in inodes for row in rows)
    return False
