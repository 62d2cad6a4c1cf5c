"""Has edits judged in a child process, so that none can take the show's time or its memory.

The child stays for the next edit, unless it has grown large or nobody has edited for a minute.
"""

import os
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

from bridge.editing import room
from bridge.editing.verdict import Case, Decision, Verdict, verdict_on

LONGEST_CASE, IDLE_SECONDS = 90, 60
SHARE_OF_THE_ROOM = 0.7
LEAST_ROOM, LARGE_GROWTH = 24 << 20, 48 << 20  # bytes
START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
TOO_SLOW = (
    f"This change takes over {LONGEST_CASE} s to check on this board. Make it in smaller steps."
)
TOO_LARGE = "This rig needs more memory than this board has free. Split the rig over two boards."


class Judge:
    """For one thread."""

    def __init__(self) -> None:
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None

    def hear(self, case: Case) -> Verdict:
        if self._child and self._child[0].returncode is not None:
            self._dismiss()
        may_be_leaving = self._child is not None
        process, link = self._child = self._child or _start()
        try:
            link.send((case, room.address_space()))
            verdict, has_grown = link.recv()
        except (EOFError, OSError):
            status = self._dismiss()
            return self.hear(case) if may_be_leaving and status == 0 else _verdict_by_death(status)
        if has_grown:
            self._dismiss()
        if not isinstance(verdict, Verdict):
            raise RuntimeError(f"process {process.pid} failed to judge an edit:\n{verdict}")
        return verdict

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
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the bridge, whose end is the child's too
        )
    threading.Thread(target=process.wait, name="judge", daemon=True).start()  # leaves no zombie
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, process.pid, 10)
        Path(f"/proc/{process.pid}/oom_score_adj").write_text("1000")  # the first to be killed
    return process, ours


def _verdict_by_death(status: int) -> Verdict:
    """Native code that runs out of memory aborts or is killed."""
    if status >= 0:
        raise RuntimeError(f"the process that judges edits has ended with status {status}")
    return Verdict(Decision.MISTAKEN, [TOO_SLOW if status == -signal.SIGALRM else TOO_LARGE])


def serve() -> None:
    """The child's whole life."""
    link, first_peak = Connection(sys.stdin.fileno()), room.peak()
    with suppress(EOFError, OSError):
        while link.poll(IDLE_SECONDS):
            case, bridges_room = link.recv()
            most = max(SHARE_OF_THE_ROOM * min(room.free(), bridges_room), LEAST_ROOM)
            signal.alarm(LONGEST_CASE)
            verdict = _within(most, case)
            signal.alarm(0)
            link.send((verdict, room.peak() > first_peak + LARGE_GROWTH))
    os._exit(0)  # freeing a large rig piece by piece would only keep the bridge waiting


def _within(most_bytes: float, case: Case) -> Verdict | str:
    """A fault of ours is given as its traceback."""
    try:
        with room.limited_to(most_bytes):
            return verdict_on(case)
    except MemoryError:
        return Verdict(Decision.MISTAKEN, [TOO_LARGE])
    except Exception:
        return traceback.format_exc()
