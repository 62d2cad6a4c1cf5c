"""Controllers whose packets arrive, but which our replies cannot reach."""

import errno
import ipaddress
import logging

from universes.net.interfaces import NO_ADDRESS

log = logging.getLogger(__name__)

MEMORY_SECONDS = 30.0
MOST_REMEMBERED = 4
NO_ROUTE = (errno.ENETUNREACH, errno.EHOSTUNREACH)
FACTORY_NETWORK = "2."  # where Art-Net devices start out; no router leads there


class Unreachable:
    def __init__(self) -> None:
        self.problems: list[str] = []
        self._expiries: dict[str, float] = {}
        self._quiet_until = 0.0

    def judge(self, controller: str, ours: str, now: float) -> None:
        """`ours` is the address that a reply to `controller` would leave from."""
        is_foreign = controller.startswith(FACTORY_NETWORK) and not ours.startswith(FACTORY_NETWORK)
        if ours == NO_ADDRESS or is_foreign:
            self.note(controller, now)
        else:
            self._expiries.pop(controller, None)

    def note(self, controller: str, now: float) -> None:
        if controller in self._expiries or len(self._expiries) < MOST_REMEMBERED:
            if controller not in self._expiries and now >= self._quiet_until:
                self._quiet_until = now + MEMORY_SECONDS
                log.warning("%s", _problem(controller))
            self._expiries[controller] = now + MEMORY_SECONDS

    def tick(self, now: float) -> None:
        self._expiries = {host: ends for host, ends in self._expiries.items() if now < ends}
        self.problems = [_problem(controller) for controller in self._expiries]


def _problem(controller: str) -> str:
    prefix = 8 if controller.startswith((FACTORY_NETWORK, "10.")) else 24
    subnet = ipaddress.IPv4Network((controller, 24), strict=False)
    free = subnet[201] if str(subnet[200]) == controller else subnet[200]
    return (
        f"Replies to the Art-Net controller at {controller} have no route to its network, so it may"
        " not find this node. Give this machine a free address there, as with"
        f" `sudo ip address add {free}/{prefix} dev eth0`, or give the controller one in this"
        " machine's network."
    )
