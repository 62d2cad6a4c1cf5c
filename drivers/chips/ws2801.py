"""Worldsemi WS2801: three bytes a pixel on clock and data, shown after 500 us without a clock."""

from drivers.description.pixel import Pixel
from drivers.description.shapes import RecordMap
from drivers.wiring import Framing, Wiring

WIRING = Wiring(
    "clock and data", Framing.PAUSE, 1_000_000, 25_000_000, min_hz=10_000, gap_seconds=600e-6
)


class Ws2801(Pixel):
    type_name = "ws2801"
    pins = tuple("RGB")
    colours = "RGB"

    def wiring(self, bus_type: str) -> Wiring:
        return WIRING

    def frame(self) -> RecordMap:
        return RecordMap()


CHIPS = (Ws2801,)
