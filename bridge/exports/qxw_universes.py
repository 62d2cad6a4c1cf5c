"""The universes of a QLC+ workspace, with their outputs aimed at the bridge."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple
from xml.etree.ElementTree import Element

from bridge.exports import Options
from bridge.exports.qlcplus_xml import add
from bridge.mistakes import Mistakes, Place
from bridge.rig.console_numbers import console_numbers
from bridge.rig.rig import Rig
from universes.net.interfaces import is_loopback
from universes.protocols.artnet.node import ArtnetSettings
from universes.protocols.osc.protocol import OscSettings
from universes.protocols.sacn.protocol import SacnSettings
from universes.spec import InputsSpec, UniverseSpec

ARTNET_PORT = ArtnetSettings().port  # the only one that QLC+ sends to
MOST_OSC_UNIVERSES = 256
MOST_UNIVERSES = 1024  # by their numbers: QLC+ runs a thread for each, used or not
LOOPBACK = "127.0.0.1"


class OutputLine(NamedTuple):
    plugin: str
    number: int | str


def _route(universe: UniverseSpec, network: InputsSpec) -> OutputLine:
    sacn, artnet, osc = map(universe.number, ("sacn", "artnet", "osc"))
    if sacn is not None:
        return OutputLine("E1.31", sacn)
    if artnet is not None and network.settings(ArtnetSettings).port == ARTNET_PORT:
        return OutputLine("ArtNet", artnet)
    if osc is not None and osc < MOST_OSC_UNIVERSES:
        return OutputLine("OSC", osc)
    return OutputLine("", universe.name)


def _ids_in_order(routes: dict[str, OutputLine]) -> dict[OutputLine, int]:
    """QLC+ puts a universe's ID in its OSC addresses, so there it is no choice."""
    ids = {route: int(route.number) for route in routes.values() if route.plugin == "OSC"}
    taken = set(ids.values())
    free = (number for number in count() if number not in taken)
    return ids | {route: next(free) for route in dict.fromkeys(routes.values()) if route not in ids}


def _ids_as_in_the_rig(
    rig: Rig, routes: dict[str, OutputLine], warnings: list[str]
) -> dict[OutputLine, int]:
    universes = [
        replace(spec, inputs={"osc": spec.inputs["osc"]})
        if routes[spec.name].plugin == "OSC"
        else spec
        for spec in rig.network.universes
    ]
    numbers, ids = console_numbers(universes, "QLC+", warnings), dict[OutputLine, int]()
    for name, route in routes.items():
        if numbers[name] > MOST_UNIVERSES:
            cause = f"QLC+ would need {numbers[name]} universes to keep this number"
            cure = f"use numbers up to {MOST_UNIVERSES}, or let the export number the universes"
            raise Mistakes().fail(Place(str(rig.path), f"universes.{name}"), cause, cure)
        if route.plugin == "OSC" and numbers[name] - 1 != route.number:
            cause = f"OSC {route.number} needs a QLC+ universe whose number is already taken"
            cure = "give this universe another number, or let the export number the universes"
            raise Mistakes().fail(Place(str(rig.path), f"universes.{name}"), cause, cure)
        ids.setdefault(route, numbers[name] - 1)
    return ids


def add_universes(
    parent: Element, rig: Rig, options: Options, warnings: list[str]
) -> dict[str, int]:
    """Return each universe's ID."""
    network, host = rig.network, options.host
    routes = {spec.name: _route(spec, network) for spec in network.universes}
    keeps_numbers = options.keeps_universe_numbers
    ids = _ids_as_in_the_rig(rig, routes, warnings) if keeps_numbers else _ids_in_order(routes)
    names = {ids[route]: name for name, route in reversed(routes.items())}
    for number in range(max(names, default=0) + 1):
        element = add(parent, "Universe", Name=names.get(number, "Unused"), ID=number)
        if number not in names:
            continue
        plugin, where = routes[names[number]]
        parameters: dict[str, dict[str, object]] = {
            "E1.31": {
                "multicast": 0,
                "ucastIP": host,
                "ucastPort": network.settings(SacnSettings).port,
                "universe": where,
            },
            "ArtNet": {"outputIP": host, "outputUni": where},
            "OSC": {"outputIP": host, "outputPort": network.settings(OscSettings).port + number},
        }
        if plugin:
            output = add(element, "Output", None, Plugin=plugin, **_line_toward(host))
            add(output, "PluginParameters", None, **parameters[plugin])
        else:
            warnings.append(
                f"universe {where} needs its output chosen in QLC+, under Inputs/Outputs"
            )
    return {name: ids[route] for name, route in routes.items()}


def _line_toward(host: str) -> dict[str, object]:
    """QLC+ sends from one of its machine's addresses, which it numbers in the order of their text.

    Unless that is loopback, this picks the neighbour of loopback on the bridge's side.
    """
    if is_loopback(host):
        return {"UID": LOOPBACK, "Line": 0}
    return {"UID": "", "Line": int(host > LOOPBACK)}
