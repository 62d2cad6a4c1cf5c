"""A pseudo-terminal with a link by which olad finds it."""

import fcntl
import grp
import os
import termios
import tty
from contextlib import ExitStack, suppress
from pathlib import Path

from universes.net.claim import hold
from universes.protocols.ola.settings import LINK_PREFIX

GROUP = "dialout"  # Debian's olad is in it
MOST_READ = 1 << 14


class Terminal:
    """It serves one opening. olad leaves a terminal locked, even after it has closed it."""

    def __init__(self, link: Path) -> None:
        with ExitStack() as stack:
            if held := hold(link.name):
                stack.enter_context(held)
            self._own, far = os.openpty()
            # With nobody at the far end, this end would be readable all the time.
            self._far: int | None = far
            stack.callback(os.close, self._own)
            stack.callback(self._let_go)
            os.set_blocking(self._own, False)
            tty.setraw(far)
            self.is_shared = _share(far)
            link.parent.mkdir(parents=True, exist_ok=True)
            if link.is_symlink():
                link.unlink()
            link.symlink_to(os.ttyname(far))
            stack.callback(_remove, link)
            self.close = stack.pop_all().close

    def fileno(self) -> int:
        return self._own

    @property
    def is_taken(self) -> bool:
        return self._far is None

    def read(self) -> bytes:
        """Raises OSError once the program that took it has closed it."""
        try:
            data = os.read(self._own, MOST_READ)
        except BlockingIOError:
            return b""
        self._let_go()
        return data

    def write(self, data: bytes) -> None:
        with suppress(OSError):  # a program that does not read loses its answers
            os.write(self._own, data)

    def unlock(self) -> None:
        """For when a program has locked it, and has gone without a word."""
        if self._far is not None:
            with suppress(OSError):
                fcntl.ioctl(self._far, termios.TIOCNXCL)

    def _let_go(self) -> None:
        if self._far is not None:
            os.close(self._far)
            self._far = None


def _share(descriptor: int) -> bool:
    """Return whether the group has it. Otherwise only its owner has."""
    try:
        os.fchown(descriptor, -1, grp.getgrnam(GROUP).gr_gid)
    except (KeyError, OSError):
        os.fchmod(descriptor, 0o600)
        return False
    os.fchmod(descriptor, 0o660)
    return True


def _remove(link: Path) -> None:
    with suppress(OSError):
        link.unlink()


def remove_stale_links(folder: Path) -> None:
    """Those of a bridge that was killed, which may lead to anybody's terminal by now."""
    for link in folder.glob(f"{LINK_PREFIX}*"):
        with suppress(OSError):
            if link.is_symlink() and (held := hold(link.name)):
                with held:
                    link.unlink()
