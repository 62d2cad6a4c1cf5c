"""A whole bridge with two fixtures of two pixels each, whose light is read from the wire."""

import tomllib

import numpy as np
import tomlkit

from tests.support import packets
from tests.support.tap.board import light_of, make_model
from tests.support.venue import free_ports
from tests.support.whole_bridge import WatchedWire, WholeBridge

MODES = {
    "pixel": {},
    "wash": {"repeat": "all", "master": True, "strobe": True},
    "fine": {"bits": 16, "strobe": True},
}
LEFT, RIGHT = "leds.out[0-5]", "leds.out[6-11]"
ORANGE, BLUE = [255, 200, 40] * 2, [20, 60, 240] * 2
FRAME = [*ORANGE, *[0] * 14, *BLUE]  # as the rig first has them
LIGHT = ORANGE + BLUE


def block(name, to, channel):
    keys = {"order": "RGB", "mode": "pixel", "modes": MODES}
    return {"name": name, "to": to, "universe": "a", "channel": channel, **keys}


class TwoFixtures:
    def __init__(self, folder, monkeypatch):
        self.folder, self.wire = folder, WatchedWire(make_model("thl3502", [1], ""))
        self.bridge = WholeBridge(folder, {"wire": self.wire}, monkeypatch)
        self.ports, self.frame, self._sequence = free_ports(("sacn", "osc")), None, 0
        self.cid, self.desk = 1, None
        self.tables = {
            "inputs": {
                name: {"port": port, "interface": "127.0.0.1"} for name, port in self.ports.items()
            },
            "dashboard": {"port": 0, "edit": True},
            "universes": {"a": {"sacn": 1, "osc": 0}, "b": {"sacn": 2, "osc": 0}},
            "buses": {"wall": {"type": "spi", "device": "wire"}},
            "chips": {"leds": {"type": "thl3502", "bus": "wall"}},
            "patch": [block("Left", LEFT, 1), block("Right", RIGHT, 21)],
        }

    def start(self):
        if not self.bridge.path.exists():
            self.bridge.path.write_text(tomlkit.dumps(self.tables))
        self.bridge.start(self.wait)
        self.wait(0.3)

    def restart(self):
        self.bridge.stop()
        self.start()

    def wait(self, seconds):
        """A console sends `frame` to universe a meanwhile, and a desk sends `desk` to b."""
        for _ in range(round(seconds * 10)):
            self.bridge.run_until(self.bridge.clock.now)
            self._sequence += 1
            for number, frame in (1, self.frame), (2, self.desk):
                if frame:
                    packet = packets.sacn(number, frame, self._sequence, self.cid)
                    self.bridge.send(self.ports["sacn"], packet)
            self.bridge.run_until(self.bridge.clock.now + 0.1)

    def osc(self, address, *values):
        self.bridge.send(self.ports["osc"], packets.osc(address, *values))
        self.wait(0.1)

    def api(self, path, seconds=0.2, **body):
        self.bridge.api(path, body)
        self.wait(seconds)

    def status(self):
        self.wait(0.3)  # it is cached for a moment
        return self.bridge.http("api/status")

    def written(self):
        return tomllib.loads(self.bridge.path.read_text())

    def light(self):
        return [round(256 * share) for share in light_of(self.wire.model)[:12]]

    def watch(self, change, seconds=2):
        """The lowest and the highest light of each output, from before a change until after it."""
        seen = [light_of(self.wire.model)]
        self.wire.seen.clear()
        change()
        self.wait(seconds)
        seen = np.rint(256 * np.array(seen + [light for _, light in self.wire.seen]))[:, :12]
        return seen.min(axis=0).tolist(), seen.max(axis=0).tolist()

    def keeps(self, light, change):
        lowest, highest = self.watch(change)
        assert np.abs(np.array([lowest, highest]) - light).max() <= 1, (lowest, highest)

    # The ways to change a fixture. Each takes the new keys of the left and of the right one.

    def edited(self, *changes):
        tables = tomlkit.parse(self.bridge.path.read_text())
        for table, keys in zip(tables["patch"], changes, strict=False):
            table.update(keys)
        return tomlkit.dumps(tables)

    def by_text(self, *changes):
        self.bridge.api("rig/file?confirm=true", self.edited(*changes).encode(), "PUT")

    def by_reload(self, *changes):
        self.bridge.path.write_text(self.edited(*changes))
        self.bridge.reload()

    def by_form(self, *changes):
        for row, keys in enumerate(changes):
            self.form("patch", row, **keys)

    def remove(self, kind, name):
        change = {"kind": kind, "name": name, "values": None, "removes_dependents": True}
        self.bridge.http("page/form?confirm=true", change, "POST")

    def form(self, kind, name, /, new_name=None, **keys):
        values = {
            key: str(value).lower() if value is True else str(value) for key, value in keys.items()
        }
        change = {"kind": kind, "name": name, "values": values, "new_name": new_name}
        return self.bridge.http("page/form?confirm=true", change, "POST")

    def live(self, *changes):
        for key, keys in zip((LEFT, RIGHT), changes, strict=False):
            if "channel" in keys:
                self.bridge.move_by_rdm(key, keys["channel"])
            if "mode" in keys:
                self.bridge.api("mode", {"fixture": key, "mode": keys["mode"]})
