"""How many more bytes of memory a process can take. Where Linux does not say, there is no limit."""

import math
import re
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")


def free() -> float:
    """On this board, and within any limit of the service's."""
    rooms = [_kilobytes("/proc/meminfo", "MemAvailable") or math.inf]
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip())
        rooms += [_room_in(CGROUPS / group) for group in (own, *own.parents)]
    return min(rooms)


def _room_in(group: Path) -> float:
    with suppress(OSError, ValueError, KeyError):  # its limit may be "max"
        most, used = (int((group / f"memory.{name}").read_text()) for name in ("max", "current"))
        counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return most - used + int(counts["inactive_file"])
    return math.inf


def address_space() -> float:
    """What `ulimit -v` leaves this process."""
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return math.inf if limit == resource.RLIM_INFINITY else limit - _own("VmSize")


def peak() -> int:
    return _own("VmHWM")


@contextmanager
def limited_to(more_bytes: float) -> Iterator[None]:
    before, size = resource.getrlimit(resource.RLIMIT_AS), _own("VmSize")
    if size and more_bytes < address_space():
        resource.setrlimit(resource.RLIMIT_AS, (size + int(more_bytes), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def _own(figure: str) -> int:
    return _kilobytes("/proc/self/status", figure)


def _kilobytes(file: str, figure: str) -> int:
    """In bytes, or 0 if it is not there."""
    with suppress(OSError):
        if found := re.search(rf"^{figure}:\s*(\d+)", Path(file).read_text(), re.MULTILINE):
            return int(found[1]) << 10
    return 0
