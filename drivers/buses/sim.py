"""A bus whose far end is the chip models."""

import errno
from collections.abc import Sequence

from drivers.buses.base import Bus, BusSpec
from drivers.sim import model_for
from drivers.sim.model import Violation
from drivers.wiring import Framing


class SimBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        self._spec = spec
        chips = [(chip.type_name, chip.address) for chip in spec.simulated]
        self.model = model_for(spec.simulated[0].family)(chips, spec.wiring.name)

    def write(self, frames: Sequence[bytes]) -> None:
        for frame in frames:
            self.exchange(frame, self._spec.speed_hz)

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        speed_hz = min(speed_hz, self._spec.speed_hz)
        try:
            if self._spec.wiring.framing is Framing.I2C:
                self.model.i2c(data[0] >> 1, data[1:], speed_hz)
                return b""
            return self.model.spi(data, speed_hz, self._spec.wiring.select_high)
        except Violation as violation:
            raise OSError(errno.EPROTO, f"the model refuses: {violation}") from violation

    def pause(self, seconds: float) -> None:
        """Models have no settling time."""

    def close(self) -> None:
        """There is no device to release."""
