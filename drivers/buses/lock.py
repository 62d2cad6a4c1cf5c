"""One owner at a time for a device file."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

from drivers.errors import DeviceError

HELD_BY_THIS_PROCESS = "belongs to another bus of this chiplight. Moving it takes a restart."


class DeviceLock:
    """An open device with an advisory lock on it, so that every path to it meets the same lock."""

    def __init__(self, device: str) -> None:
        self.fd = os.open(device, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        try:
            fcntl.flock(self.fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = _holder(os.fstat(self.fd))
            self.close()
            if holder.startswith(f"process {os.getpid()} "):
                raise DeviceError(f"{device} {HELD_BY_THIS_PROCESS}") from None
            raise DeviceError(
                f"{device} is in use by {holder}. Stop that first; if it is the service, run"
                " `sudo systemctl stop chiplight`."
            ) from None

    def close(self) -> None:
        os.close(self.fd)


def _holder(device: os.stat_result) -> str:
    with suppress(OSError):
        for line in Path("/proc/locks").read_text().splitlines():
            _, kind, _, _, pid, file, *_ = line.split()
            if kind == "FLOCK" and file.endswith(f":{device.st_ino}"):
                command = b""
                with suppress(OSError):
                    command = Path(f"/proc/{pid}/cmdline").read_bytes().replace(b"\0", b" ")
                return f"process {pid} ({command.decode(errors='replace').strip() or 'hidden'})"
    return "another process"
