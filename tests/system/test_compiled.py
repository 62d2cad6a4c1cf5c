"""Compiled and interpreted."""

import os
import shutil
import subprocess
import sys

import hotpath
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows

WHERE = """if True:
    import bridge.cli, drivers.updater, universes.merging.merge
    print(bridge.cli.MODE, drivers.updater.__file__[-3:], universes.merging.merge.__file__[-3:])"""


def test_a_changed_module_is_never_run_stale(tmp_path):
    for package in *hotpath.PACKAGES, "hotpath":
        shutil.copytree(hotpath.ROOT / package, tmp_path / package)

    def mode():
        return subprocess.check_output([sys.executable, "-c", WHERE], cwd=tmp_path, text=True)

    assert mode() == "compiled .so .so\n"
    with (tmp_path / "drivers" / "updater.py").open("a") as source:
        source.write("print('changed')\n")
    assert "changed\ninterpreted: its source has changed since it was compiled .py .py" in mode()


def test_interpreted_it_says_what_spi_needs(bench):
    bench.board.bus("spi0", "bd2808", [0])
    bench.environment |= {hotpath.INTERPRET: "1"}
    done = bench.command("run", bench.write(on_loopback(ONE_BUS)))
    assert done.returncode == 1
    assert "needs the compiled chiplight" in done.stderr
    assert "apt install gcc" in done.stderr


def test_a_frame_goes_out_while_another_thread_keeps_the_interpreter(bench):
    hog = """if True:
        import ctypes, sys, time
        from bridge.engine.bus import running
        from bridge.rig.load import load_rig
        from pathlib import Path
        from tests.support.offline import plan_of
        from universes.merging.buffers import Frame
        plan = plan_of(load_rig(Path("rig.toml")))
        (bus := running.RunningBus(plan, print)).start()
        bus.pump.offer(plan, [frame := Frame()])
        bus.begin()
        bus.tried.wait()
        sys.setswitchinterval(600)
        time.sleep(0.2)
        read = ctypes.PyDLL(None).read  # such a call keeps the GIL
        frame.follow(Frame(bytes([70] + [0] * 511)))
        bus.pump.offer_frames()
        read(0, ctypes.create_string_buffer(1), 1)"""
    wall = bench.board.bus("spi0", "bd2808", [0])
    bench.write(ONE_BUS.replace('"spi0"', '"spi0"\nrefresh_seconds = 60'))
    environment = bench.environment | {"PYTHONPATH": os.fspath(hotpath.ROOT)}
    process = bench.spawn(
        [sys.executable, "-c", hog], cwd=bench.folder, env=environment, stdin=subprocess.PIPE
    )
    shows(wall, [70])
    assert process.poll() is None
    process.stdin.close()
