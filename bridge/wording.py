"""How the commands and the dashboard name a rig's parts."""

from collections.abc import Sequence

from drivers.buses.base import BusSpec
from universes.merging.source import Source
from universes.protocols.registry import PROTOCOLS
from universes.spec import UniverseSpec


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def as_sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def listed(names: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c, d and 36 more"."""
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def inputs_of(universe: UniverseSpec) -> list[str]:
    return [f"{PROTOCOLS[name].label} {where}" for name, where in universe.inputs.items()]


def source_name(source: Source) -> str:
    return " ".join(filter(None, (PROTOCOLS[source.protocol].label, source.name, source.address)))


def bus_summary(bus: BusSpec) -> str:
    if bus.pins:
        lines = (f"{key} {at}" for key, at in bus.pins._asdict().items() if at is not None)
        return f"gpio {bus.device or 'header'}, {', '.join(lines)}"
    return f"{bus.type} {bus.device or ''}".strip() + f" at {bus.speed_hz / 1e6:g} MHz"
