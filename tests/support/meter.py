"""Looks at the models after every byte on the wire, and not only after each frame."""

import numpy as np

from drivers.wiring import Framing
from tests.support.tap.board import light_of


def byte_by_byte(frame, framing):
    """Writes that leave the chips as each byte of the frame would."""
    if framing in (Framing.STREAM, Framing.LATCH_PAIRS):
        return [bytes([each]) for each in frame]
    return [frame[:end] for end in range(min(3, len(frame)), len(frame) + 1)]


def draws_of(bank, lights):
    """The current for each row of light, without what pixels draw while they are dark."""
    each = np.array(lights, ndmin=2) * np.array(bank.milliamps)
    if bank.chips[0].type_name == "ws2815":  # one current flows through all three of its LEDs
        each = each.reshape(len(each), -1, 3).max(axis=2)
    return each.sum(axis=1)


class Meter:
    def __init__(self, driver):
        self._model, self._framing = driver.bus.model, driver.spec.bus.wiring.framing
        self._write, driver.bus.write = driver.bus.write, self._write_slowly
        self._bank = driver.spec.bank
        self.bytes_to_failure = None
        self.reset()

    def reset(self):
        self.lights = [light_of(self._model)]

    def _write_slowly(self, frames):
        is_bytewise = self._model.acts_on_each_byte
        for frame in frames:
            for piece in byte_by_byte(frame, self._framing) if is_bytewise else [frame]:
                if self.bytes_to_failure is not None:
                    self.bytes_to_failure -= 1
                    if self.bytes_to_failure < 0:
                        self.bytes_to_failure = None
                        raise OSError("the bus has failed")
                self._write([piece])
                self.lights.append(light_of(self._model))

    @property
    def draws(self):
        return draws_of(self._bank, self.lights)

    @property
    def peak(self):
        return round(self.draws.max(), 6)
