"""A pseudo-terminal, and the link by which olad finds it."""

import fcntl
import grp
import io
import os
import select
import termios
import tty
from contextlib import suppress
from pathlib import Path

from universes.net.claim import hold
from universes.protocols.ola.settings import LINK_PREFIX

GROUP = "dialout"  # Debian's olad is in it
MOST_READ = 1 << 14


class Terminal:
    """It serves one opening. olad leaves a terminal locked, even after it has closed it."""

    def __init__(self) -> None:
        own, far = os.openpty()
        # With nobody at the far end, this end would be readable all the time.
        self._own, self._far = io.FileIO(own, "r+"), io.FileIO(far)
        self.name, self.is_shared = os.ttyname(far), _share(far)
        os.set_blocking(own, False)
        tty.setraw(far)

    def fileno(self) -> int:
        return self._own.fileno()

    def hand_over(self) -> None:
        """To the program that has opened it, so that its leaving is noticed."""
        self._far.close()

    @property
    def is_left(self) -> bool:
        (poller := select.poll()).register(self, select.POLLHUP)
        return bool(poller.poll(0))

    def read(self) -> bytes:
        """Raises OSError once the program that took it has closed it."""
        return self._own.read(MOST_READ) or b""

    def write(self, data: bytes) -> None:
        with suppress(OSError):  # a program that does not read loses its answers
            self._own.write(data)

    def unlock(self) -> None:
        """For when a program has locked it, and has gone without a word."""
        with suppress(OSError):
            fcntl.ioctl(self._far, termios.TIOCNXCL)

    def close(self) -> None:
        self._far.close()
        self._own.close()


class DeviceLink:
    """Raises OSError if another chiplight has this name."""

    def __init__(self, path: Path) -> None:
        self._path, self._held = path, hold(path.name)

    def lead_to(self, terminal: Terminal) -> None:
        draft = self._path.with_name(f".{self._path.name}")
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        draft.symlink_to(terminal.name)
        draft.replace(self._path)

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        if self._held:
            self._held.close()


def _share(descriptor: int) -> bool:
    """Return whether the group has it. Otherwise only its owner has."""
    try:
        os.fchown(descriptor, -1, grp.getgrnam(GROUP).gr_gid)
    except (KeyError, OSError):
        os.fchmod(descriptor, 0o600)
        return False
    os.fchmod(descriptor, 0o660)
    return True


def remove_stale_links(folder: Path) -> None:
    """Those of a bridge that was killed, which may lead to anybody's terminal by now."""
    with suppress(OSError):
        for path in filter(Path.is_symlink, list(folder.glob(f"{LINK_PREFIX}*"))):
            with suppress(OSError):
                DeviceLink(path).remove()
