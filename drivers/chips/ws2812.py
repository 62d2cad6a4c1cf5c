"""Worldsemi WS2812B and Opsco SK6812 RGBW: pulses on one wire, shown after 280 us of low."""

from drivers.description.pixel import Pixel
from drivers.description.shapes import RecordMap
from drivers.wiring import Framing, LineCode, Wiring

# A pulse is one clock or three, and both types take 220-380 ns for a 0 and 650-750 ns for a 1.
# Every Raspberry Pi makes 4.17 MHz of the default.
WIRING = Wiring(
    "one wire", Framing.PAUSE, 4_200_000, 4_500_000, min_hz=4_000_000, line_code=LineCode.PULSES
)
PWM_HZ = 400  # of the slowest, which is the WS2812B before its version 5


class Ws2812(Pixel):
    type_name = "ws2812"
    pins = tuple("GRB")
    colours = "GRB"
    own_pwm_hz = PWM_HZ

    def wiring(self, bus_type: str) -> Wiring:
        return WIRING

    def frame(self) -> RecordMap:
        return RecordMap()


class Sk6812(Ws2812):
    type_name = "sk6812"
    pins = tuple("GRBW")
    colours = "GRBW"


CHIPS = (Ws2812, Sk6812)
