"""What makes two buses the same bus, whatever a rig calls them."""

import os

from drivers.spec import DriverSpec


def wires_of(spec: DriverSpec) -> str:
    device = spec.bus.device
    if device and os.sep in device:
        device = os.path.realpath(device)
    return wires_at(spec, device)


def wires_at(spec: DriverSpec, device: str | None) -> str:
    """Of this bus, if its device is known by this name."""
    if spec.bus.type == "sim":
        return f"sim {spec.name}"
    return f"{device or 'header'}, clock {spec.bus.pins.clock}" if spec.bus.pins else str(device)
