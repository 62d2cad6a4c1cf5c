"""Chip models on the emulated header, fed from QEMU's log of the kernel's register writes.

The registers are those of "BCM2835 ARM Peripherals". Nothing goes the other way: MISO stays low.
"""

import re

from tests.support.tap.board import Wire, light_of, make_model
from tests.support.tap.gpio import Controller

GPIO, SPI, I2C = 0x3F200000, 0x3F204000, 0x3F804000
FUNCTIONS = (GPIO, GPIO + 4, GPIO + 8)  # three bits for each of ten lines
SET, CLEAR = GPIO + 0x1C, GPIO + 0x28
SPI_CONTROL, SPI_FIFO, SPI_DIVIDER = SPI, SPI + 4, SPI + 8
TRANSFER_ACTIVE = 0x80
I2C_LENGTH, I2C_ADDRESS, I2C_FIFO = I2C + 8, I2C + 0x0C, I2C + 0x10
PULL, PULL_CLOCK = GPIO + 0x94, GPIO + 0x98
ALT0, PULL_UP = 4, 2
CE0, MOSI, SCLK = 8, 10, 11
HEADER_LINES = range(28)
WRITE = re.compile(rb"addr 0x(3f[28]0[04]0\w\w) value 0x(\w+)")


class ProbedWire(Wire):
    def __init__(self, model, probe):
        super().__init__(model)
        self._probe = probe

    def light(self):
        self._probe.catch_up()
        return super().light()


class Probe:
    def __init__(self, log, core_hz):
        self._log, self._unread, self._core_hz = log, b"", core_hz
        self.gpio, self.registers = Controller(), {}
        self.pulls, self.functions = {}, {MOSI: ALT0, SCLK: ALT0}
        self._spi_wires, self._i2c_wires = {}, []
        self.gpio.outputs[CE0] = self._select
        self._spi_data, self._i2c_data = bytearray(), bytearray()
        self.spi_bytes = 0

    def on_spi(self, *chips, inverted=False):
        wire = ProbedWire(make_model(*chips), self)
        self._spi_wires[wire] = inverted
        return wire

    def _select(self, high):
        for wire, inverted in self._spi_wires.items():
            wire.model.select(high != inverted)

    def on_i2c(self, *chips):
        self._i2c_wires.append(wire := ProbedWire(make_model(*chips), self))
        return wire

    def on_gpio(self, *chips, **lines):
        self.gpio.attach(wire := ProbedWire(make_model(*chips), self), **lines)
        return wire

    def catch_up(self):
        lines, _, self._unread = (self._unread + self._log.read()).rpartition(b"\n")
        for register, value in WRITE.findall(lines):
            self._take(int(register, 16), int(value, 16))

    def _take(self, register, value):
        self.registers[register] = value
        if register in (SET, CLEAR):
            self.gpio.drive({line: register == SET for line in HEADER_LINES if value >> line & 1})
        elif register in FUNCTIONS:
            first = 10 * FUNCTIONS.index(register)
            self.functions |= {first + at: value >> 3 * at & 7 for at in range(10)}
        elif register == PULL_CLOCK:
            self.pulls |= {line: self.registers[PULL] for line in HEADER_LINES if value >> line & 1}
        elif register == SPI_FIFO:
            self._spi_data.append(value & 0xFF)
        elif register == SPI_CONTROL and self._spi_data and not value & TRANSFER_ACTIVE:
            self._end_transfer()
        elif register == I2C_ADDRESS:
            self._i2c_data.clear()
        elif register == I2C_FIFO:
            self._i2c_data.append(value & 0xFF)
            if len(self._i2c_data) == self.registers[I2C_LENGTH]:
                for wire in self._i2c_wires:
                    wire.model.i2c(self.registers[I2C_ADDRESS], bytes(self._i2c_data), 100_000)

    def _end_transfer(self):
        data, self._spi_data = self._spi_data, bytearray()
        self.spi_bytes += len(data)
        if self.functions[MOSI] == self.functions[SCLK] == ALT0:
            for wire in self._spi_wires:
                wire.model.clock_bytes(data, self._core_hz // self.registers[SPI_DIVIDER])
                if wire.history is not None:
                    wire.history.append(light_of(wire.model))
