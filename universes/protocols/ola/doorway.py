"""Where olad opens a port. It is open to one program at a time."""

import errno
import logging
from collections.abc import Callable
from pathlib import Path

from universes.net.loop import Loop
from universes.protocols.ola.terminal import GROUP, DeviceLink, Terminal

log = logging.getLogger(__name__)


class Doorway:
    """The link always leads to a fresh terminal, as olad may close a port and reopen it at once."""

    def __init__(
        self,
        path: Path,
        loop: Loop,
        on_taken: Callable[[], None],
        on_data: Callable[[bytes], None],
        on_left: Callable[[], None],
    ) -> None:
        self.path = path
        self.taken: Terminal | None = None
        self.problem: str | None = None
        self._loop, self._on_taken, self._on_data, self._on_left = loop, on_taken, on_data, on_left
        self._link: DeviceLink | None = None
        self._offered: Terminal | None = None

    def review(self) -> None:
        if self._offered:
            self._offered.unlock()
        else:
            self._offer()

    def _offer(self) -> None:
        is_first, problem = self._link is None, None
        try:
            self._link = self._link or DeviceLink(self.path)
            self._offered = terminal = Terminal()
            self._link.lead_to(terminal)
        except OSError as error:
            self._discard(self._offered)
            self._offered = None
            problem = f"The OLA port {self.path} cannot be made: {_explain(error)}."
        else:
            self._loop.watch(terminal, self._admit)
            if is_first and not terminal.is_shared:
                log.warning(
                    "olad can open %s only if it runs as the same user as chiplight. For any other"
                    " user, add chiplight's user to the group %s.",
                    self.path,
                    GROUP,
                )
        if problem and problem != self.problem:
            log.warning("%s", problem)
        self.problem = problem

    def _admit(self) -> None:
        terminal = self._offered
        assert terminal
        if not (data := terminal.read()):
            return
        self._offered = None
        if self.taken and self.taken.is_left:
            self._note_leaving()
        self._offer()
        if self.taken:
            self._discard(terminal)
            return
        self.taken = terminal
        terminal.hand_over()
        self._loop.unwatch(terminal)
        self._loop.watch(terminal, self._read)
        self._on_taken()
        self._on_data(data)

    def _read(self) -> None:
        assert self.taken
        try:
            data = self.taken.read()
        except OSError:
            self._note_leaving()
        else:
            self._on_data(data)

    def _note_leaving(self) -> None:
        self._discard(self.taken)
        self.taken = None
        self._on_left()

    def _discard(self, terminal: Terminal | None) -> None:
        if terminal:
            self._loop.unwatch(terminal)
            terminal.close()

    def close(self) -> None:
        if self._link:
            self._link.remove()
        self._discard(self.taken)
        self._discard(self._offered)
        self.taken = self._offered = None


def _explain(error: OSError) -> str:
    if error.errno == errno.EADDRINUSE:
        return "another chiplight has a port with the same serial number"
    cure = "Set device_dir under [inputs.ola] to a folder that chiplight can write in"
    return f"{error.strerror}. {cure}"
