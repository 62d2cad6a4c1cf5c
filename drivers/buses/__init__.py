"""Buses carry frames. Hardware libraries load only when such a bus is opened."""

import sys
from typing import TYPE_CHECKING

import hotpath
from drivers.buses.base import Bus, BusSpec
from drivers.errors import DeviceError
from drivers.wiring import ContactLine

if TYPE_CHECKING:
    from drivers.buses.contact import Contact


def open_bus(spec: BusSpec) -> Bus:
    if spec.is_native and sys.platform != "linux":
        raise DeviceError(f'{spec.device} needs Linux. To try the rig here, use type = "sim".')
    if spec.type == "i2c" and (cause := hotpath.why_interpreted()):
        raise DeviceError(
            f"{spec.device} needs the compiled chiplight, and this one is not: {cause}. Run"
            " `sudo apt install gcc python3-dev` and install it again, or `make` in its folder."
        )
    if spec.type == "spi":
        from drivers.buses.spi import SpiBus

        return SpiBus(spec)
    if spec.type == "i2c":
        from drivers.buses.i2c import I2cBus

        return I2cBus(spec)
    if spec.type == "gpio":
        from drivers.buses.gpio import GpioBus

        return GpioBus(spec)
    from drivers.buses.sim import SimBus

    return SimBus(spec)


def open_contact(line: ContactLine) -> "Contact":
    if sys.platform != "linux":
        raise DeviceError("GPIO lines need Linux.")
    from drivers.buses.contact import Contact

    return Contact(line)
