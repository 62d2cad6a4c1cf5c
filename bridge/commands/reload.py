"""`chiplight reload`: have a running bridge load its rig again, and say how that went."""

import socket
from pathlib import Path

import click

from bridge.engine.reload_socket import DONE, address_of
from bridge.mistakes import printable


def reload(path: Path) -> int:
    """Return the exit status."""
    with socket.socket(socket.AF_UNIX) as bridge:
        try:
            bridge.connect(address_of(path))
        except OSError:
            raise OSError(
                f"No chiplight is running {path}. Give the path that it was started with; on a"
                " system other than Linux, send it SIGHUP."
            ) from None
        answer = bridge.makefile("rb").read()
    if answer == DONE:
        print(f"Reloaded {path}.")
    elif answer[:1].isdigit():
        reason = "\n".join(map(printable, answer[1:].decode(errors="replace").splitlines()))
        click.echo(f"The reload is refused, and the old rig runs on:\n{reason}", err=True)
    else:
        raise OSError("The bridge stopped before it answered. See its log.")
    return int(answer[:1])
