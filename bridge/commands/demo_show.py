"""The demo's rig, and the console that plays to it."""

import colorsys
import math
import socket
import uuid
from collections.abc import Callable, Mapping

from pythonosc.osc_message_builder import OscMessageBuilder
from sacn.messages.data_packet import DataPacket

from universes.protocols.artnet.codec import encode_dmx

PIXELS = 16
RIG = """
version = 1

[dashboard]
port = {dashboard_port}

# Free ports on loopback, so that the demo takes nothing from a real show.
[inputs]
sacn = {{ port = 0, interface = "127.0.0.1" }}
artnet = {{ port = 0, interface = "127.0.0.1" }}
osc = {{ port = 0, interface = "127.0.0.1" }}

[universes]
stage = {{ sacn = 1 }}
truss = {{ artnet = 0 }}
video = {{ osc = 0 }}

[buses]
wall = {{ type = "sim" }}
floor = {{ type = "sim" }}
overhead = {{ type = "sim" }}
screen = {{ type = "sim" }}
plain = {{ type = "sim" }}
deep = {{ type = "sim" }}

[chips]
panel = {{ type = "bd2808", bus = "wall", address = 1, count = 2 }}
cove = {{ type = "lv52511", bus = "floor", count = 2 }}
bar = {{ type = "thl3502", bus = "overhead", count = 2 }}
tile = {{ type = "mbi5045", bus = "screen", count = 3 }}
plain = {{ type = "bd2808", bus = "plain", count = 2 }}
deep = {{ type = "bd2808", bus = "deep", count = 2, deep_dimming = true }}

[[patch]]
name = "Panel"
universe = "stage"
to = "panel"
curve = "square"
width = 8

[[patch]]
name = "Cove"
universe = "stage"
channel = 49
to = "cove"
curve = "square"

[[patch]]
name = "Bar"
universe = "truss"
to = "bar"
curve = "square"

[[patch]]
name = "Tile"
universe = "video"
to = "tile"
bits = 16
curve = "square"
width = 8

[[patch]]
name = "Low fade, plain"
universe = "stage"
channel = 97
to = "plain"
bits = 16
curve = 2.2

[[patch]]
name = "Low fade, deep dimming"
universe = "stage"
channel = 97
to = "deep"
bits = 16
curve = 2.2
"""
LOW_FADE_BUSES, LOW_FADE_TOP = ("plain", "deep"), 0.1  # which show the lowest tenth of a fader

Effect = Callable[[float, float], tuple[float, float, float]]  # place and time to hue, sat, value


def rainbow(place: float, seconds: float) -> tuple[float, float, float]:
    return place - seconds / 4, 1, 1


def breath(place: float, seconds: float) -> tuple[float, float, float]:
    return 0.55 + place / 4, 0.9, 0.6 + 0.4 * math.sin(2 * seconds + 6 * place)


def comet(place: float, seconds: float) -> tuple[float, float, float]:
    return 0.08, 0.95, max(1 - 1.3 * ((seconds / 2 - place) % 1), 0.12)


def plasma(place: float, seconds: float) -> tuple[float, float, float]:
    return 0.85 + 0.15 * math.sin(seconds + 9 * place), 0.9, 0.7 + 0.3 * math.cos(seconds - place)


def low_fade(place: float, seconds: float) -> tuple[float, float, float]:
    return 0, 0, LOW_FADE_TOP * abs(2 * ((place / 2 + seconds / 16) % 1) - 1)


def _levels(effect: Effect, seconds: float) -> list[float]:
    colours = (effect(pixel / PIXELS, seconds) for pixel in range(PIXELS))
    return [level for hue, *rest in colours for level in colorsys.hsv_to_rgb(hue % 1, *rest)]


def _bytes(effect: Effect, seconds: float) -> bytes:
    return bytes(round(255 * level) for level in _levels(effect, seconds))


class DemoShow:
    def __init__(self, ports: Mapping[str, int]) -> None:
        self._ports = ports
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sacn = DataPacket(tuple(uuid.uuid4().bytes), "Demo console", 1)

    def __enter__(self) -> "DemoShow":
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def send(self, seconds: float) -> None:
        wide = b"".join(round(0xFFFF * level).to_bytes(2) for level in _levels(low_fade, seconds))
        self._sacn.dmxData = tuple(_bytes(rainbow, seconds) + _bytes(breath, seconds) + wide)
        self._sacn.sequence_increase()
        osc = OscMessageBuilder("/Tile")
        for level in _levels(plasma, seconds):
            osc.add_arg(float(level))
        packets = {
            "sacn": bytes(self._sacn.getBytes()),
            "artnet": encode_dmx(0, _bytes(comet, seconds)),
            "osc": osc.build().dgram,
        }
        for protocol, packet in packets.items():
            self._socket.sendto(packet, ("127.0.0.1", self._ports[protocol]))
