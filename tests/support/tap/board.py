"""The far side of the tap: chip models that see each transfer as it happens, and answer it."""

import errno
import socket
import struct
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from drivers.chips import CHIP_TYPES
from drivers.sim import model_for
from drivers.sim.model import Violation
from tests.support.tap import bustap
from tests.support.tap.gpio import Controller

QUESTION = struct.Struct("=QIII")
SPI, I2C = 1, 2
SPI_CS_HIGH, ENDS = 0x04, 1 << 16


def make_model(types, addresses, interface=""):
    """`types` is one type for every chip, or one each. A chain's `addresses` is its length."""
    addresses = [None] * addresses if isinstance(addresses, int) else list(addresses)
    types = [types] * len(addresses) if isinstance(types, str) else types
    family = CHIP_TYPES[types[0]].__module__.rpartition(".")[2]
    return model_for(family)(list(zip(types, addresses, strict=True)), interface)


def light_of(model):
    return [each for chip in range(len(model.types)) for each in model.light(chip)]


class Wire:
    """One bus and the chips on it."""

    def __init__(self, model, path=None):
        self.model, self.path = model, path
        self.lock = threading.RLock()
        self.sdo_wired = True
        self.flowing = threading.Event()  # clear it to stall the bus
        self.flowing.set()
        self.history = None  # set to a list to keep the light after each transfer

    def light(self):
        with self.lock:
            return light_of(self.model)

    def levels(self):
        """The light on a scale of 255, which every chip gives to within two."""
        return [255 * each for each in self.light()]

    def frames(self):
        return list(bustap.frames(self.path))

    def brown_out(self):
        with self.lock:
            self.model.power_up()

    def transfer(self, what, hz, detail, data):
        self.flowing.wait()
        with self.lock:
            if what == I2C:
                code, reply = 0 if self.model.i2c(detail, data, hz) else errno.EREMOTEIO, b""
            elif detail & 0x03 or not detail & ENDS:
                raise Violation("a transfer was not in mode 0, or left chip select held")
            else:
                code, reply = 0, self.model.spi(data, hz, bool(detail & SPI_CS_HIGH))
            if self.history is not None:
                self.history.append(self.levels())
        return code, reply if self.sdo_wired else bytes(len(reply))


class Board:
    def __init__(self, folder):
        self.folder = folder
        self.violations = []
        self.gpio = Controller()
        self._wires = {}
        self._home = tempfile.TemporaryDirectory()  # a socket's path has to be short
        self.socket_path = str(Path(self._home.name) / "board")
        self._server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._server.bind(self.socket_path)
        self._server.listen(64)
        (folder / "gpiochip0").symlink_to("/dev/zero")
        threading.Thread(target=self._accept, daemon=True).start()

    def bus(self, name, types, addresses, interface=""):
        """A file that the rig can name as an SPI or I2C device."""
        path = self.folder / name
        path.touch()
        wire = self._wires[path.stat().st_ino] = Wire(make_model(types, addresses, interface), path)
        return wire

    def gpio_bus(self, types, addresses, interface="", **pins):
        wire = Wire(make_model(types, addresses, interface))
        self.gpio.attach(wire, **pins)
        return wire

    def close(self):
        for wire in self._wires.values():
            wire.flowing.set()
        self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()
        self._home.cleanup()

    def _accept(self):
        with suppress(OSError):
            while True:
                link, _ = self._server.accept()
                threading.Thread(target=self._serve, args=(link,), daemon=True).start()

    def _serve(self, link):
        with link, suppress(ConnectionError):
            while message := link.recv(8192):
                which, what, hz, detail = QUESTION.unpack_from(message)
                data = message[QUESTION.size :]
                try:
                    if what in (SPI, I2C):
                        code, reply = self._wires[which].transfer(what, hz, detail, data)
                    else:
                        code, reply = self.gpio.ioctl(link, which, what, data)
                except Violation as violation:
                    self.violations.append(str(violation))
                    code, reply = errno.EPROTO, b""
                link.send(struct.pack("=i", code) + reply)
