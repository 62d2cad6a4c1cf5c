"""chiplight's service on the emulated Pi, as its owner handles it."""

import json
from itertools import count

from tests.support import packets
from tests.support.rigs import on_bus
from tests.support.variants import SINGLES
from tests.support.waiting import near, until

RIG = "/etc/chiplight/rig.toml"
PATIENCE = 120


def rig(bus, chips, patch=SINGLES):
    return on_bus(bus, chips, patch)


class Service:
    def __init__(self, pi):
        self._pi, self._sequence = pi, count()

    def start(self, text):
        self._pi.write(RIG, text)
        status, said = self._pi.attempt("systemctl restart chiplight")
        assert status == 0, said + self.log

    def stop(self):
        self._pi.run("systemctl stop chiplight")

    def fact(self, name):
        return self._pi.run(f"systemctl show --value --property {name} chiplight")

    @property
    def log(self):
        """Since the latest start."""
        latest = f"_SYSTEMD_INVOCATION_ID={self.fact('InvocationID')}"
        return self._pi.run(f"journalctl --sync; journalctl --output cat {latest}")

    def status(self):
        return json.loads(self._pi.run("busybox wget -qO- http://127.0.0.1:8080/api/status"))

    def send(self, levels):
        self._pi.write("/run/packet", packets.sacn(1, levels, next(self._sequence)))
        self._pi.run("cat /run/packet >/dev/udp/127.0.0.1/5568")

    def lights(self, wire, levels):
        """Send the levels until the chips on the wire show them."""
        wanted = near(levels, len(wire.levels()))

        def is_shown():
            self.send(levels)
            return wire.levels() == wanted

        until(is_shown, lambda: f"{levels}, not {wire.levels()}:\n{self.log}", PATIENCE)
