"""Real programs that tests use as peers."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.waiting import until

NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
OLA_PLUGINS = """artnet dummy e131 espnet ftdidmx gpio karate kinet milinst nanoleaf opendmx
    openpixelcontrol osc pathport renard sandnet shownet spi spidmx stageprofi uartdmx usbdmx
    usbserial"""


def need(present, what):
    """Skip on a user's machine. CI sets the variable, so that there nothing can go untested."""
    if not present:
        if os.environ.get("CHIPLIGHT_NO_SKIPS"):
            pytest.fail(f"this test needs {what}")
        pytest.skip(f"needs {what}")


def need_programs(*names):
    for name in names:
        need(shutil.which(name), f"the program {name}")


def end(process):
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Olad:
    """olad on a test host, with only the plugins that `settings` has a file for."""

    def __init__(self, host, settings, wrapper=(), environment=None):
        self._host, self._wrapper, self._environment = host, wrapper, environment
        self._home = tempfile.TemporaryDirectory()
        self._folder = Path(self._home.name)
        for plugin in OLA_PLUGINS.split():
            text = f"enabled = {str(plugin in settings).lower()}\n{settings.get(plugin, '')}\n"
            (self._folder / f"ola-{plugin}.conf").write_text(text)
        for path in self._folder, *self._folder.iterdir():
            path.chmod(0o777)
        self.process = None

    def start(self):
        olad = ["olad", "--config-dir", self._folder, "--no-http", "--no-register-with-dns-sd"]
        preload = [f"{key}={value}" for key, value in (self._environment or {}).items()]
        command = [*self._host.prefix, *self._wrapper, *NOBODY, "env", *preload, *olad]
        with (self._folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        until(self._listens, (self._folder / "log").read_text)
        return self

    def _listens(self):
        # Not with an OLA tool, which would start an olad of its own.
        return ":2332 00000000:0000 0A" in Path(f"/proc/{self._host.pid}/net/tcp").read_text()

    def tool(self, *command, check=True):
        command = [*self._host.prefix, *map(str, command)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=check)
        return done.stdout + done.stderr

    def device(self, name):
        """The number of the device with this in its name."""
        lines = self.tool("ola_dev_info").splitlines()
        line = next(each for each in lines if each.startswith("Device") and name in each)
        return line.split()[1].rstrip(":")

    def send(self, universe, levels, *options):
        self.tool(
            "ola_streaming_client", "-u", universe, "-d", ",".join(map(str, levels)), *options
        )

    def stop(self):
        if self.process:
            end(self.process)

    def close(self):
        self.stop()
        self._home.cleanup()
