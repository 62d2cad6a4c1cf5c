"""Every protocol's record, by its key in a rig."""

from importlib import import_module

from universes.protocols import NAMES
from universes.protocols.record import Protocol

PROTOCOLS: dict[str, Protocol] = {
    name: import_module(f"{__package__}.{name}.protocol").PROTOCOL for name in NAMES
}
