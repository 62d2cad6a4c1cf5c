"""`chiplight run` in this process, on fake time, with chip models that outlive it."""

import json
import os
import signal
import socket
import sys
import threading
import urllib.request
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from bridge.commands import run
from bridge.dashboard.server import Dashboard
from bridge.engine.engine import LISTENING_SECONDS
from bridge.engine.worker import Worker
from bridge.features.live_settings.settings import RDM, set_live
from drivers import driver
from drivers.buses.sim import SimBus
from tests.support.fake_time import FakeTime
from tests.support.process import DIRECT
from tests.support.tap.board import light_of
from tests.support.waiting import PATIENCE


class WatchedWire:
    """The chips that are really on a bus, whatever the rig says."""

    def __init__(self, model):
        self.model = model
        self.is_cut = False
        self.seen = []  # the time and the light, after each transfer


class _Bus(SimBus):
    def __init__(self, spec, wire, clock):
        self._spec, self.model, self._wire, self._clock = spec, wire.model, wire, clock

    def exchange(self, data, speed_hz):
        if not self._wire.is_cut:
            super().exchange(data, speed_hz)
            self._wire.seen.append((self._clock.now, light_of(self.model)))


def _refuse(*_):
    raise PermissionError


class WholeBridge:
    def __init__(self, folder, wires, monkeypatch):
        """`wires` are by the name of their device."""
        self.path, self.wires, self.clock = folder / "rig.toml", wires, FakeTime(monkeypatch)
        self._thread, self._socket = threading.Thread(), socket.socket(type=socket.SOCK_DGRAM)

        def open_bus(spec):
            return _Bus(spec, wires[Path(spec.device).name], self.clock)

        monkeypatch.setattr(driver, "open_bus", open_bus)
        monkeypatch.setattr(run, "_announce", lambda engine: self._started.set_result(engine))
        monkeypatch.setattr(Worker, "call", lambda worker, *arguments: worker._work(*arguments))
        # These would reach beyond the bridge, into the process of the tests.
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        monkeypatch.setattr(signal, "set_wakeup_fd", lambda *_, **__: None)
        monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
        monkeypatch.setattr(os, "sched_setscheduler", _refuse)

    @property
    def is_running(self):
        return self._thread.is_alive()

    def start(self, meanwhile):
        """`meanwhile` lets some seconds pass."""
        self._started = Future()
        self._thread = threading.Thread(target=run.run, args=(self.path, False), daemon=True)
        self._thread.start()
        meanwhile(LISTENING_SECONDS + 0.05)
        self._engine = self._started.result(PATIENCE)
        self._url = self._engine.service(Dashboard).url

    def stop(self):
        self._engine.stop()
        self._thread.join(PATIENCE)
        assert not self.is_running

    def await_background(self):
        self._engine.background.submit(lambda: None).result(PATIENCE)

    def crash(self):
        """Nothing more reaches the chips or the disk."""
        self.await_background()
        kept = {file: file.read_bytes() for file in self.path.parent.glob("*.json")}
        for wire in self.wires.values():
            wire.is_cut = True
        self.stop()
        for wire in self.wires.values():
            wire.is_cut = False
        for file in self.path.parent.glob("*.json"):
            file.write_bytes(kept[file]) if file in kept else file.unlink()

    def reload(self):
        self._engine.reload().result(PATIENCE)

    def run_until(self, time):
        self.clock.run_until(time, self._thread)

    def send(self, port, packet):
        self._socket.sendto(packet, ("127.0.0.1", port))

    def api(self, path, body, method="POST"):
        return self.http(f"api/{path}", body, method)

    def http(self, path, body=None, method="GET"):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", "If-Match": "*"}
        request = urllib.request.Request(self._url + path, data, headers, method=method)
        with DIRECT.open(request, timeout=PATIENCE) as answer:
            is_json = answer.headers.get_content_type() == "application/json"
            return json.load(answer) if is_json else answer.read()

    def move_by_rdm(self, key, channel):
        """Without the packets, whose answers would go to Art-Net's own port."""
        engine = self._engine
        move = partial(set_live, engine, engine.rig.fixture(key).block, RDM, channel=channel)
        engine.background.submit(move).result(PATIENCE)

    def close(self):
        if self.is_running:
            self.stop()
        self._socket.close()
