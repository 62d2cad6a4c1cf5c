"""Buses carry an encoder's frames. Hardware libraries load only when such a bus is opened."""

from drivers.buses.base import Bus, BusSpec


def open_bus(spec: BusSpec) -> Bus:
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
