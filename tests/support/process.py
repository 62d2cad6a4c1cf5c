"""chiplight as users run it: a process of its own, here with the tap preloaded."""

import json
import re
import signal
import socket
import subprocess
import sys
import threading
import urllib.error
import urllib.request
from contextlib import contextmanager
from itertools import count

from bridge.store.syntax import toml_tables
from tests.support import packets
from tests.support.programs import end
from tests.support.waiting import until

CHIPLIGHT = [sys.executable, "-m", "bridge"]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def on_loopback(rig, **tables):
    """The rig with free ports on loopback. `tables` adds keys, by input or for the dashboard."""
    inputs = "".join(
        f'\n[inputs.{name}]\nport = 0\ninterface = "127.0.0.1"\n{tables.get(name, "")}'
        for name in ("sacn", "artnet", "osc", "ddp")
    )
    return f"{rig}{inputs}\n[dashboard]\n{tables.get('dashboard', 'port = 0')}\n"


class Bridge:
    _numbers = count()

    def __init__(self, rig_path, environment, host=None, command=None, flags=()):
        self.rig_path, self._host = rig_path, host
        self._log = rig_path.with_name(f"log{next(self._numbers)}")
        command = [*(host.prefix if host else ()), *(command or CHIPLIGHT), "run", *flags, rig_path]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        self.socket = host.udp() if host else socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sequence = count()

    def await_ready(self):
        until(
            lambda: "is ready" in self.log or self.process.poll() is not None,
            lambda: f"the bridge to be ready:\n{self.log}",
        )
        assert self.process.poll() is None, self.log
        (line,) = (each for each in self.log.splitlines() if "is ready" in each)
        self.ports = {
            name: int(port) for name, port in re.findall(r"(sacn|artnet|osc|ddp) (\d+)", line)
        }
        self.url = (re.findall(r"http://\S+", line) or [None])[0]
        return self

    @property
    def log(self):
        return self._log.read_text()

    def await_log(self, text, times=1):
        until(lambda: self.log.count(text) >= times, lambda: f"{text!r} in:\n{self.log}")

    def tables(self):
        """Those of the rig's file as it is now."""
        return toml_tables(self.rig_path.read_text())

    def send(self, protocol, packet):
        self.socket.sendto(packet, ("127.0.0.1", self.ports[protocol]))

    def sacn(self, universe, levels, **fields):
        self.send("sacn", packets.sacn(universe, levels, next(self._sequence), **fields))

    @contextmanager
    def streaming(self, universe, levels):
        """As a console does, so that it is not lost however long a busy machine takes."""
        done = threading.Event()

        def stream():
            while not done.wait(0.05):
                self.sacn(universe, levels)

        (console := threading.Thread(target=stream)).start()
        try:
            yield
        finally:
            done.set()
            console.join()

    def http(self, path, body=None, headers=(), method=None):
        """The status and the body. With a body, it is a POST. The reply's ETag is kept as `tag`."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", **dict(headers)}
        request = urllib.request.Request(self.url + path, data, headers, method=method)

        def fetch():
            try:
                with DIRECT.open(request) as reply:
                    self.headers, self.tag = reply.headers, reply.headers["ETag"]
                    return reply.status, reply.read()
            except urllib.error.HTTPError as error:
                with error:
                    return error.code, error.read()

        return self._host.call(fetch) if self._host else fetch()

    def api(self, path, body=None):
        status, reply = self.http(f"api/{path}", body)
        assert status == 200, reply
        return json.loads(reply)

    def events(self, *kinds):
        """The texts of those of these kinds, the oldest first."""
        return [event["text"] for event in self.api("events")["events"] if event["kind"] in kinds]

    def put(self, path, body):
        """The status, and the reason for a refusal."""
        status, reply = self.http(f"api/{path}", body, {"If-Match": "*"}, "PUT")
        return status, json.loads(reply).get("error", "")

    def reload(self, text, expect="reloaded"):
        before = self.log.count(expect)
        self.rig_path.write_text(text)
        self.process.send_signal(signal.SIGHUP)
        self.await_log(expect, before + 1)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(20)

    def close(self):
        end(self.process)
        self.socket.close()
