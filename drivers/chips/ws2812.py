"""Worldsemi's WS281x and Opsco's SK6812 RGBW: pulses on one wire, shown after 280 us of low."""

from dataclasses import replace

from drivers.description.pixel import Pixel
from drivers.description.shapes import RecordMap
from drivers.pi.core_clock import CORE_CLOCK_ADVICE
from drivers.wiring import Framing, LineCode, Wiring

# The types agree on 220-380 ns for a 0 and 650-750 ns for a 1, which gives each code its clocks.
FIVE_CLOCKS = Wiring(
    "one wire",
    Framing.PAUSE,
    default_hz=4_200_000,
    min_hz=4_000_000,
    max_hz=4_500_000,
    line_code=LineCode.FIVE_CLOCK_PULSES,
    needs_even_clock=True,
)
WIRING = replace(
    FIVE_CLOCKS,
    default_hz=3_000_000,  # every Raspberry Pi makes 2.94 to 2.99 MHz of it
    min_hz=2_800_000,
    max_hz=3_000_000,
    line_code=LineCode.FOUR_CLOCK_PULSES,
    at_other_clocks=(FIVE_CLOCKS,),
)
PWM_HZ = 400  # of the slowest, which is the WS2812B before its version 5


class Ws2812(Pixel):
    type_name = "ws2812"
    pins = tuple("GRB")
    colours = "GRB"
    own_pwm_hz = PWM_HZ
    cautions = (*Pixel.cautions, CORE_CLOCK_ADVICE)

    def wiring(self, bus_type: str) -> Wiring:
        return WIRING

    def frame(self) -> RecordMap:
        return RecordMap()


class Ws2812b(Ws2812):
    type_name = "ws2812b"


class Ws2813(Ws2812):
    type_name = "ws2813"


class Ws2815(Ws2812):
    type_name = "ws2815"
    outputs_in_series = True


class Ws2811(Ws2812):
    type_name = "ws2811"
    pins = tuple("RGB")
    colours = "RGB"


class Sk6812(Ws2812):
    type_name = "sk6812"
    pins = tuple("GRBW")
    colours = "GRBW"


class Sk6812Rgbw(Sk6812):
    type_name = "sk6812rgbw"


CHIPS = (Ws2812, Ws2812b, Ws2811, Ws2813, Ws2815, Sk6812, Sk6812Rgbw)
