"""Ports that a rig gives to two things."""

from bridge.mistakes import Mistakes, Place
from bridge.schema import DashboardTable
from universes.inputs import UdpPort, ports_for
from universes.protocols.ola.settings import OlaSettings
from universes.protocols.osc.protocol import OscSettings
from universes.protocols.registry import PROTOCOLS
from universes.spec import InputsSpec


def check_ports(
    inputs: InputsSpec, dashboard: DashboardTable, file: Place, mistakes: Mistakes
) -> None:
    owners: dict[int, UdpPort] = {}
    for port in ports_for(inputs):
        if (owner := owners.setdefault(port.number, port)) != port:
            own, other = (PROTOCOLS[rival.protocol].label for rival in (port, owner))
            cause = f"it puts {own} on UDP port {port.number}, where {owner.key} puts {other}"
            cure = f"set another port under [inputs.{port.protocol}] or [inputs.{owner.protocol}]"
            mistakes.add(file.key(port.key), cause, cure)
    if taken := owners.get(inputs.settings(OscSettings).feedback_port or 0):
        cause = f"the bridge itself listens on this port, for {taken.key}"
        mistakes.add(file.key("inputs.osc.feedback_port"), cause, "use another, such as 9500")
    olad_port = inputs.settings(OlaSettings).port
    if dashboard.enabled and inputs.numbers("ola") and 0 < dashboard.port == olad_port:
        cause = f"olad has TCP port {olad_port} too, and only one of them can open it"
        mistakes.warn(file.key("dashboard.port"), cause, "give the dashboard another port")
