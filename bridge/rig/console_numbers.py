"""The number by which a console knows each of a rig's universes."""

from collections.abc import Sequence
from itertools import count

from universes.protocols.registry import PROTOCOLS
from universes.spec import UniverseSpec


def console_numbers(
    universes: Sequence[UniverseSpec], where: str, warnings: list[str]
) -> dict[str, int]:
    """A console counts from 1, where some protocols count from 0."""
    numbers: dict[str, int] = {}
    owners: dict[int, str] = {}
    for protocol in "sacn", "artnet", "ola", "osc":
        shift = 1 - PROTOCOLS[protocol].first
        for universe in universes:
            own = universe.number(protocol)
            wanted = 0 if own is None or universe.name in numbers else own + shift
            if wanted and owners.setdefault(wanted, protocol) == protocol:
                numbers[universe.name] = wanted
    free = (number for number in count(1) if number not in owners)
    for universe in universes:
        if universe.name not in numbers:
            numbers[universe.name] = number = next(free)
            warnings.append(f"universe {universe.name} is number {number} in {where}")
    return numbers
