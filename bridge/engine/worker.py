"""Does heavy work in a child process, where it can take neither the show's time nor its memory.

The child stays for the next call, unless it has grown large or has had no work for a minute.
"""

import os
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar, cast

from bridge.engine import room
from bridge.mistakes import RigError

LONGEST_CALL, IDLE_SECONDS = 90, 60
SHARE_OF_THE_ROOM = 0.7
LEAST_ROOM, LARGE_GROWTH = 24 << 20, 48 << 20  # bytes
START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
TOO_SLOW = f"This takes over {LONGEST_CALL} s on this board. Make it in smaller steps."
TOO_LARGE = "This rig needs more memory than this board has free. Split the rig over two boards."

P = ParamSpec("P")
T = TypeVar("T")


class TooCostly(Exception):
    """The work took more time or memory than it may."""


class Worker(Generic[P, T]):
    """For one thread at a time."""

    def __init__(self, work: Callable[P, T]) -> None:
        """`work` is a module's function. Its arguments and its result are pickled."""
        self._work = work
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None

    def call(self, *arguments: P.args, **keywords: P.kwargs) -> T:
        """Raises TooCostly, or the work's own RigError."""
        if self._child and self._child[0].returncode is not None:
            self._dismiss()
        is_new = self._child is None
        _, link = self._child = self._child or _start()
        try:
            if is_new:
                link.send(self._work)
            link.send((arguments, keywords, room.address_space()))
            outcome, has_grown = link.recv()
        except (EOFError, OSError):
            status = self._dismiss()
            if status == 0 and not is_new:  # it was just leaving
                return self.call(*arguments, **keywords)
            raise _cause_of_death(status) from None
        if has_grown:
            self._dismiss()
        if isinstance(outcome, Exception):
            raise outcome
        return cast(T, outcome)

    def _dismiss(self) -> int:
        """Return its exit status."""
        assert self._child
        (process, link), self._child = self._child, None
        link.close()
        return process.wait()


def _start() -> tuple["subprocess.Popen[bytes]", Connection]:
    ours, theirs = Pipe()
    flags = ["-S"] if sys.flags.no_site else []
    with theirs:
        process = subprocess.Popen(
            [sys.executable, *flags, "-c", START, *sys.path],
            stdin=theirs.fileno(),
            # Ctrl-C is for the bridge. In a new session, the child's niceness would not count.
            process_group=0,
        )
    threading.Thread(target=process.wait, name="worker", daemon=True).start()  # leaves no zombie
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, process.pid, 10)
        Path(f"/proc/{process.pid}/oom_score_adj").write_text("1000")  # the first to be killed
    return process, ours


def _cause_of_death(status: int) -> Exception:
    """Native code that runs out of memory aborts or is killed."""
    if status >= 0:
        return RuntimeError(f"the worker process has ended with status {status}")
    return TooCostly(TOO_SLOW if status == -signal.SIGALRM else TOO_LARGE)


def serve() -> None:
    """The child's whole life."""
    link = Connection(sys.stdin.fileno())
    with suppress(EOFError, OSError):
        work = link.recv()  # which imports its module
        first_peak = room.peak()
        while link.poll(IDLE_SECONDS):
            arguments, keywords, bridges_room = link.recv()
            most = max(SHARE_OF_THE_ROOM * min(room.free(), bridges_room), LEAST_ROOM)
            signal.alarm(LONGEST_CALL)
            outcome = _within(most, partial(work, *arguments, **keywords))
            signal.alarm(0)
            link.send((outcome, room.peak() > first_peak + LARGE_GROWTH))
    os._exit(0)  # freeing a large rig piece by piece would only keep the bridge waiting


def _within(most_bytes: float, call: Callable[[], T]) -> T | Exception:
    try:
        with room.limited_to(most_bytes):
            return call()
    except MemoryError:
        return TooCostly(TOO_LARGE)
    except RigError as error:
        return error
    except Exception:
        return RuntimeError(f"the worker process has failed:\n{traceback.format_exc()}")
