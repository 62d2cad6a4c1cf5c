"""Real programs that tests use as peers."""

import os
import re
import shutil
import subprocess
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support.waiting import until

NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--groups=dialout"]  # as Debian's olad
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


def need_module(name):
    need(find_spec(name), f"the Python package {name}, which `make peers` installs")
    return import_module(name)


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
        self.process, self._clients = None, {}

    def start(self, *flags, http=False):
        olad = ["olad", "--config-dir", self._folder, "--no-register-with-dns-sd", *flags]
        olad += [] if http else ["--no-http"]
        preload = [f"{key}={value}" for key, value in (self._environment or {}).items()]
        command = [*self._host.prefix, *self._wrapper, *NOBODY, "env", *preload, *olad]
        with (self._folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        until(self._listens, lambda: self.log)
        return self

    @property
    def log(self):
        return (self._folder / "log").read_text()

    def _listens(self):
        # Not with an OLA tool, which would start an olad of its own.
        return ":2332 00000000:0000 0A" in Path(f"/proc/{self._host.pid}/net/tcp").read_text()

    def tool(self, *command, check=True, timeout=60):
        command = [*self._host.prefix, *map(str, command)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=check)
        return done.stdout + done.stderr

    def device(self, name):
        """The number of the device with this in its description."""
        devices = re.split(r"^Device ", self.tool("ola_dev_info"), flags=re.M)
        return next(each for each in devices if name in each).partition(":")[0]

    def patch(self, name, universe):
        """The first output of that device, once olad lists it."""
        until(lambda: name in self.tool("ola_dev_info"), lambda: self.log)
        self.tool("ola_patch", "-d", self.device(name), "-p", 0, "-u", universe)

    def send(self, universe, levels, priority=100):
        """The client stays connected, as olad often loses the frame of one that leaves at once."""
        if (universe, priority) not in self._clients:
            command = ["ola_streaming_client", f"--universe={universe}", f"--priority={priority}"]
            self._clients[universe, priority] = subprocess.Popen(
                [*self._host.prefix, *command], stdin=subprocess.PIPE, bufsize=0
            )
        self._clients[universe, priority].stdin.write(f"{','.join(map(str, levels))}\n".encode())

    def pass_responder_tests(self, universe, at_least):
        """OLA's own suite, on the universe's one fixture."""
        folder = Path(os.environ.get("CHIPLIGHT_RDM_TESTS", "none"))
        suite = folder / "ola/testing/rdm/rdm_responder_test.py"
        need(suite.exists(), "CHIPLIGHT_RDM_TESTS: the folder that .ci/fetch-rdm-tests has filled")
        (uid,) = until(lambda: self.tool("ola_rdm_discover", "-u", universe, "--full").split())
        python = "env", f"PYTHONPATH={folder}", "/usr/bin/python3"
        said = self.tool(*python, suite, "-s", "-u", universe, uid, check=False, timeout=300)
        summary = re.search(r"(\d+) passed, (\d+) failed, (\d+) broken", said)
        assert summary, said[-4000:]
        assert (int(summary[1]) >= at_least, summary[2], summary[3]) == (True, "0", "0"), said

    def stop(self):
        clients, self._clients = self._clients.values(), {}
        for process in filter(None, (*clients, self.process)):
            end(process)

    def close(self):
        self.stop()
        self._home.cleanup()
