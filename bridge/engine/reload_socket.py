"""Lets `chiplight reload` ask for a reload and hear how it went, which a signal cannot.

To connect is to ask. The answer is DONE, or the reason for a refusal.
"""

import hashlib
import os
import socket
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from universes.net.loop import Loop
from universes.net.peer import peer_of

DONE, UNAVAILABLE, MISTAKE = b"0", b"1", b"2"  # the first byte, and the command's exit status
NOT_ALLOWED = UNAVAILABLE + b"Only root and the bridge's own user may reload it. Use sudo."


def address_of(rig: Path) -> str:
    """Abstract, so that it ends with its process and needs no folder."""
    return f"\0chiplight-reload-{hashlib.sha256(os.fsencode(rig.resolve())).hexdigest()}"


class ReloadSocket:
    def __init__(self, rig: Path, loop: Loop, reload: Callable[[], Future[None]]) -> None:
        """Where the address cannot be had, SIGHUP still works."""
        self._reload = reload
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.setblocking(False)
        with suppress(OSError):
            if sys.platform == "linux":
                self._socket.bind(address_of(rig))
                self._socket.listen()
                loop.watch(self._socket, self._accept)

    def _accept(self) -> None:
        with suppress(OSError):
            asker, _ = self._socket.accept()
            if peer_of(asker).user in (0, os.getuid()):
                self._reload().add_done_callback(lambda done: _answer(asker, _outcome(done)))
            else:
                _answer(asker, NOT_ALLOWED)

    def close(self) -> None:
        self._socket.close()


def _outcome(reload: Future[None]) -> bytes:
    if (error := reload.exception()) is None:
        return DONE
    status = UNAVAILABLE if isinstance(error, OSError) else MISTAKE
    return status + str(error).encode(errors="replace")


def _answer(asker: socket.socket, answer: bytes) -> None:
    with asker, suppress(OSError):
        asker.send(answer, socket.MSG_DONTWAIT)
