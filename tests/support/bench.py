"""One test's folder, board, hosts and processes."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.support.namespaces import Host, can_make_hosts
from tests.support.process import CHIPLIGHT, Bridge, on_loopback
from tests.support.programs import Olad, end, need, need_programs
from tests.support.tap.board import Board
from tests.support.tap.wallclock import WallClock

SUBNET = "10.77.0"  # between test hosts only
BRIDGE_IP, CONSOLE_IP = f"{SUBNET}.1", f"{SUBNET}.2"
OWN_DEV = """cd "$0" && touch null urandom && mount --bind /dev/null null &&
    mount --bind /dev/urandom urandom && mount --rbind . /dev && exec "$@" """


class Bench(ExitStack):
    def __init__(self, folder, tap):
        super().__init__()
        self.folder, self._tap = folder, tap
        self.board = Board(folder)
        self.callback(self.board.close)
        self.environment = os.environ | {
            "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {tap}".strip(),  # a sanitizer first
            "BUSTAP_BOARD": self.board.socket_path,
        }

    def write(self, text, name="rig.toml"):
        (self.folder / name).write_text(text)
        return self.folder / name

    def start(self, text, host=None, name="rig.toml", command=None, flags=()):
        """With no text, the file stays as it is."""
        path = self.folder / name if text is None else self.write(text, name)
        bridge = Bridge(path, self.environment, host, command, flags)
        self.callback(bridge.close)
        return bridge

    def run(self, rig, host=None, **tables):
        """On a host of its own a rig keeps its real ports; otherwise it gets free ones."""
        return self.start(rig if host else on_loopback(rig, **tables), host).await_ready()

    def run_editable(self, rig="", dashboard="", prelude=""):
        text = on_loopback(rig, dashboard=f"port = 0\nedit = true\n{dashboard}")
        return self.start(text, command=self._with_devices(prelude)).await_ready()

    def run_as_service(self, text=None, host=None):
        command = self._with_devices()
        return self.start(text, host, command=command, flags=["--keep-going"]).await_ready()

    def _with_devices(self, prelude=""):
        """To its editor, the bench's folder is /dev. `prelude` is code that runs first."""
        start = f"""import pathlib, bridge.cli, bridge.editing.offers as offers
offers.DEVICES = pathlib.Path({str(self.folder)!r})\n{prelude}\nbridge.cli.main()"""
        return [sys.executable, "-c", start]

    def fake_clock(self):
        """For what is started later."""
        clock = WallClock(self.folder)
        self.environment |= {
            "LD_PRELOAD": f"{self.environment['LD_PRELOAD']} {clock.library}",
            "WALLCLOCK_OFFSET": str(clock.path),
        }
        return clock

    def command(self, *arguments, host=None):
        return subprocess.run(
            [*(host.prefix if host else ()), *CHIPLIGHT, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=60,
            check=False,
        )

    def spawn(self, command, **options):
        process = subprocess.Popen(command, **options)
        self.callback(end, process)
        return process

    def host(self):
        need(can_make_hosts(), "root and iproute2, to make a network namespace")
        host = Host()
        self.callback(host.close)
        return host

    def two_hosts(self, subnet=SUBNET):
        bridge, console = self.host(), self.host()
        bridge.cable("eth0", console, "eth0")
        bridge.address("eth0", f"{subnet}.1")
        console.address("eth0", f"{subnet}.2")
        return bridge, console

    def olad(self, host, **settings):
        need_programs("olad", "setpriv")
        olad = Olad(host, settings)
        self.callback(olad.close)
        return olad

    def olad_for_ports(self, host):
        """It looks for serial ports in its own folder, `ports`, and so do later bridges."""
        ports = Path(self.enter_context(tempfile.TemporaryDirectory()))
        ports.chmod(0o755)
        self.environment["CHIPLIGHT_OLA_DEVICE_DIR"] = str(ports)
        olad = self.olad(host, usbserial=f"device_dir = {ports}\ndevice_prefix = ttyUSB")
        olad.ports = ports
        return olad

    def olad_on_the_tap(self, host, **settings):
        """It looks for /dev/spidev*, so it gets a /dev that is the bench's folder."""
        need_programs("olad", "setpriv", "unshare")
        self.folder.chmod(0o755)  # it runs as nobody
        shutil.copy(self._tap, self.folder / "olad-tap.so")
        tap = {"LD_PRELOAD": "/dev/olad-tap.so", "BUSTAP_WIRE": "1"}
        olad = Olad(host, settings, ["unshare", "--mount", "sh", "-c", OWN_DEV, self.folder], tap)
        self.callback(olad.close)
        return olad

    def qlcplus(self, host, workspace):
        """Plays the workspace's start-up function. Its process has the path `log`."""
        need_programs("qlcplus")
        home, log = self.folder / "qlcplus-home", self.folder / "qlcplus.log"
        home.mkdir(mode=0o700)
        places = {"HOME": str(home), "XDG_RUNTIME_DIR": str(home), "QT_QPA_PLATFORM": "offscreen"}
        command = ["qlcplus", "--nowm", "--nogui", "--debug", "0", "-p", "-o", workspace]
        with log.open("w") as file:
            command = [*host.prefix, *command]
            process = self.spawn(command, env=os.environ | places, stdout=file, stderr=file)
        process.log = log
        return process
