"""Nothing that an editor or a reader sends takes the show's memory."""

import io
import os
import re
import resource
import signal
import socket
import zipfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support.rigs import DOORS, ONE_BUS
from tests.support.waiting import shows, until

STRIPS = "".join(
    f'[buses.s{at}]\ntype = "sim"\n[chips.s{at}]\ntype = "sk6812"\nbus = "s{at}"\ncount = 16384\n'
    for at in range(14)
)


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def megabytes(bridge, figure):
    status = Path(f"/proc/{bridge.process.pid}/status").read_text()
    return int(re.search(rf"{figure}:\s+(\d+)", status)[1]) >> 10


def workers_of(bridge):
    tasks = Path(f"/proc/{bridge.process.pid}/task").iterdir()
    return [int(pid) for task in tasks for pid in (task / "children").read_text().split()]


def test_an_edit_that_the_board_cannot_hold_is_refused_and_the_show_runs_on(bench, wall):
    bridge = bench.run_editable(ONE_BUS)
    text = bridge.rig_path.read_text()
    assert bridge.put("rig/file", f"# small\n{text}".encode()) == (200, "")
    limit = (megabytes(bridge, "VmSize") + 60) << 20
    resource.prlimit(bridge.process.pid, resource.RLIMIT_AS, (limit, limit))
    status, error = bridge.put("rig/file", (STRIPS + text).encode())
    assert (status, "more memory than this board has" in error) == (400, True)
    shows(wall, [9], lambda: bridge.sacn(1, [9]))
    assert bridge.put("rig/file", text.encode()) == (200, "")


def test_a_worker_that_has_died_is_replaced_and_none_outlives_the_bridge(bench, wall):
    bridge = bench.run_editable(ONE_BUS)
    text = bridge.rig_path.read_bytes()
    assert bridge.put("rig/file?check=true", text) == (200, "")
    os.kill(*workers_of(bridge), signal.SIGKILL)
    until(lambda: not workers_of(bridge))
    assert bridge.put("rig/file?check=true", text) == (200, "")
    command = Path(f"/proc/{workers_of(bridge)[0]}/cmdline")
    bridge.process.kill()
    until(lambda: not (command.exists() and command.read_bytes()))


def test_clients_that_do_not_read_are_broken_off_and_others_get_whole_answers(bench, wall):
    prelude = "import bridge.dashboard.sending as sending; sending.MOST_WAITING = 1"
    bridge = bench.run_editable(ONE_BUS + STRIPS.partition("[buses.s6]")[0], prelude=prelude)
    with ExitStack() as stack:
        stuck = stack.enter_context(socket.socket())
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stuck.connect(("127.0.0.1", urlsplit(bridge.url).port))
        stuck.sendall(b"GET /api/rig HTTP/1.1\r\nHost: localhost\r\n\r\n")
        size = int(re.search(rb"Content-Length: (\d+)", stuck.recv(1000))[1])
        assert len(bridge.api("status")["buses"][-1]["light"]) == 4 * 16384
        assert sum(map(len, iter(lambda: stuck.recv(1 << 20), b""))) < size - 1000
    assert len(bridge.http("api/rig")[1]) == size


def test_an_export_is_made_in_another_process_with_what_was_set_live(bench, wall):
    bridge = bench.run(DOORS)
    bridge.api("mode", {"fixture": "panel.2", "mode": "pixel"})
    bridge.rig_path.write_text("what is on the disk is not what runs")
    status, workspace = bridge.http("api/export/qxw")
    with zipfile.ZipFile(io.BytesIO(workspace)) as files:
        assert (status, b"<Mode>pixel</Mode>" in files.read("rig.qxw")) == (200, True)
    assert len(workers_of(bridge)) == 1
