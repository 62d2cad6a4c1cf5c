"""Compiled and interpreted."""

import os
import shutil
import subprocess
import sys

import pytest

import hotpath
from tests.support.offline import one_bus, rig_from
from tests.support.process import on_loopback
from tests.support.programs import need_module
from tests.support.rigs import ONE_BUS, on_bus
from tests.support.tap import bustap
from tests.support.variants import variants
from tests.support.waiting import shows

WHERE = """if True:
    import bridge.cli, drivers.updater, universes.merging.merge
    print(bridge.cli.MODE, drivers.updater.__file__[-3:], universes.merging.merge.__file__[-3:])"""
SPI, I2C = 'type = "spi"\ndevice = "bus"', 'type = "i2c"\ndevice = "bus"'
EXERCISE = """if True:
    import pathlib, random
    from bridge.rig.load import load_rig
    from drivers.driver import BusDriver
    from drivers.state import ChipState
    for spec in load_rig(pathlib.Path("rig.toml")).buses.values():
        with BusDriver(spec).session() as driver:
            for seed in 1, 2:
                codes = [c % 255 for c in random.Random(seed).randbytes(spec.bank.outputs)]
                driver.show(spec.bank.wanting(ChipState(codes, spec.bank.rest_levels)), True)
            driver.bus.exchange(bytes(range(200)), 100_000)"""


def test_a_changed_module_is_never_run_stale(tmp_path):
    for package in *hotpath.PACKAGES, "hotpath":
        shutil.copytree(hotpath.ROOT / package, tmp_path / package)

    def mode():
        return subprocess.check_output([sys.executable, "-c", WHERE], cwd=tmp_path, text=True)

    assert mode() == "compiled .so .so\n"
    with (tmp_path / "drivers" / "updater.py").open("a") as source:
        source.write("print('changed')\n")
    assert "changed\ninterpreted: its source has changed since it was compiled .py .py" in mode()


@pytest.mark.parametrize(
    ("bus", "chips", "cure"),
    [(SPI, "bd2808", "needs the extra `spi`"), (I2C, "pca9685", "needs the compiled chiplight")],
)
def test_interpreted_it_says_what_a_bus_needs(bench, bus, chips, cure):
    bench.board.bus("bus", chips, [0])
    bench.write("raise ImportError", "spidev.py")
    bench.environment |= {hotpath.INTERPRET: "1", "PYTHONPATH": os.fspath(bench.folder)}
    done = bench.command("run", bench.write(on_loopback(on_bus(bus, f'type = "{chips}"'))))
    assert done.returncode == 1
    assert cure in done.stderr
    assert "apt install gcc" in done.stderr


def test_interpreted_spi_lights_outlasts_a_fault_and_goes_dark(bench):
    need_module("spidev")
    wall = bench.board.bus("spi0", "bd2808", [0])
    bench.environment |= {hotpath.INTERPRET: "1"}
    bridge = bench.run(ONE_BUS)
    shows(wall, [70], lambda: bridge.sacn(1, [70]))
    wall.path.chmod(0o444)
    bridge.await_log("is down")
    wall.path.chmod(0o644)
    shows(wall, [80], lambda: bridge.sacn(1, [80]))
    assert (bridge.stop(), any(wall.light())) == (0, False)


def test_the_spidev_library_makes_the_same_transfers_as_our_own_calls_for_every_spi_chip(bench):
    need_module("spidev")
    text, names = "", []
    for name, (keys,) in ((each.id.replace(" ", "-"), each.values) for each in variants()):
        if "spi" in rig_from(one_bus(keys)).buses["wall"].bus.wiring.bus_types:
            count = {"mbi5045": 160, "apa102": 1500}.get(name, 3)  # past the kernel's buffer
            text += f'[buses.{name}]\ntype = "spi"\ndevice = "{name}"\n[chips.{name}]\n'
            text += f'bus = "{name}"\n{keys.replace("count = 3", f"count = {count}")}\n'
            names.append(name)
    bench.write(text)

    def transfers(**environment):
        for name in names:
            (bench.folder / name).write_bytes(b"")
        environment = bench.environment | environment
        del environment["BUSTAP_BOARD"]
        command = [sys.executable, "-c", EXERCISE]
        subprocess.run(command, cwd=bench.folder, env=environment, check=True)
        return {name: [e[1:] for e in bustap.frames(bench.folder / name)] for name in names}

    ours = transfers()
    assert {"bd2808", "lv52511-3-wire", "thl3502", "ws2812", "tlc59711"} <= ours.keys()
    assert min(map(len, ours.values())) >= 4
    assert transfers(**{hotpath.INTERPRET: "1"}) == ours


def test_a_frame_goes_out_while_another_thread_keeps_the_interpreter(bench):
    hog = """if True:
        import ctypes, sys, time
        from bridge.engine.bus import running
        from bridge.rig.load import load_rig
        from pathlib import Path
        from tests.support.offline import plan_of
        from universes.merging.buffers import Frame
        plan = plan_of(rig := load_rig(Path("rig.toml")))
        (bus := running.RunningBus(plan, running.ChipsFile(rig), print)).start()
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
