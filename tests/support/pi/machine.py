"""The running Pi. It has no network device, so tests reach it through its serial port."""

import base64
import re
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from tests.support.pi.probe import Probe
from tests.support.programs import end
from tests.support.waiting import until

QEMU = "qemu-system-aarch64"
# With iomem=relaxed, a test can press a button by writing to the GPIO registers.
KERNEL_OPTIONS = (
    "console=ttyAMA0 quiet mitigations=off iomem=relaxed systemd.unit=multi-user.target"
)
ANSWERING_ADDRESS = 0x40  # an EEPROM there acknowledges every byte, as a chip would
PACKAGE, INSTALL_LOG = "/root/chiplight.deb", "/root/installed"
PATIENCE = 600


class Outcome(NamedTuple):
    status: int
    text: str


class Pi:
    def __init__(self, image):
        self._image, self._marks = image, count()
        self._home = tempfile.TemporaryDirectory()  # a socket's path has to be short
        self._folder, self._qemu, self.overlays = Path(self._home.name), None, None

    def boot(self, overlays=()):
        """Into a new system, and installs the package. Nothing is done if it has these overlays."""
        if overlays == self.overlays:
            return
        self._power_off()
        image, folder = self._image, self._folder
        options = {
            "-machine": "raspi3b",
            "-nic": "none",
            "-display": "none",
            "-kernel": image.kernel,
            "-initrd": image.initramfs,
            "-dtb": image.tree_with(overlays),
            "-append": KERNEL_OPTIONS,
            "-device": f"at24c-eeprom,bus=i2c-bus.1,address={ANSWERING_ADDRESS},rom-size=256",
            "-serial": f"unix:{folder}/serial,server=on,wait=off",
            "-monitor": f"unix:{folder}/monitor,server=on,wait=off",
            "-D": folder / "writes",
        }
        arguments = [word for option in options.items() for word in option]
        self._qemu = subprocess.Popen([QEMU, *arguments], stdin=subprocess.DEVNULL)
        self._serial, self._monitor = self._connect("serial"), self._connect("monitor")
        self._hear(self._monitor, r"\(qemu\) ")
        until(self._has_shell, "a shell", PATIENCE)
        self.run("systemctl is-system-running --wait; udevadm settle")
        self.run(f"dpkg --install {PACKAGE} >{INSTALL_LOG}")
        self.overlays = overlays

    def forget_boot(self):
        """For a test that changes what only a reboot mends."""
        self.overlays = None

    def _connect(self, name):
        link = socket.socket(socket.AF_UNIX)
        until(lambda: link.connect_ex(str(self._folder / name)) == 0, "QEMU")
        link.settimeout(0.2)
        return link

    def _has_shell(self):
        self._serial.sendall(b"\necho $((6 * 7))up\n")
        with suppress(TimeoutError):
            return self._hear(self._serial, "42up", patience=2)

    def _hear(self, link, pattern, patience=PATIENCE):
        heard, deadline = b"", time.monotonic() + patience
        while not (found := re.search(pattern.encode(), heard, re.S)):
            assert self._qemu.poll() is None, "QEMU has ended"
            if time.monotonic() > deadline:
                raise TimeoutError(heard.decode(errors="replace"))
            with suppress(TimeoutError):
                heard += link.recv(65536)
        return found

    def attempt(self, script):
        """Runs a shell script as root."""
        mark, code = next(self._marks), base64.encodebytes(script.encode()).decode()
        self._serial.sendall(
            f"base64 -d >/run/script <<.\n{code}.\nbash /run/script </dev/null >/run/said 2>&1;"
            f' echo "<{mark}:$?:$(base64 -w0 /run/said)>"\n'.encode()
        )
        status, said = self._hear(self._serial, rf"<{mark}:(\d+):([\w+/=]*)>").groups()
        return Outcome(int(status), base64.b64decode(said).decode(errors="replace"))

    def run(self, script):
        status, text = self.attempt(script)
        assert status == 0, text
        return text.strip()

    def write(self, path, content):
        data = content.encode() if isinstance(content, str) else content
        self.run(f"echo {base64.b64encode(data).decode()} | base64 -d >{path}")

    @contextmanager
    def probed(self):
        core_hz = int(self.run("cat /sys/kernel/debug/clk/vpu/clk_rate"))
        self._log_writes("on")
        with (self._folder / "writes").open("rb") as log:
            log.seek(0, 2)
            try:
                yield Probe(log, core_hz)
            finally:
                self._log_writes("off")

    def _log_writes(self, state):
        self._monitor.sendall(f"trace-event memory_region_ops_write {state}\n".encode())
        self._hear(self._monitor, r"\(qemu\) ")

    def _power_off(self):
        if self._qemu:
            end(self._qemu)
            self._serial.close()
            self._monitor.close()
            self._qemu, self.overlays = None, None

    def close(self):
        self._power_off()
        self._home.cleanup()
