"""APA102 and its clone SK9822: four bytes a pixel on clock and data.

Only the SK9822 needs 32 zero bits to show a frame, but it is often sold as an APA102.
"""

from drivers.description.chip import DimmingSettings, Level, resting_level
from drivers.description.pixel import Pixel, PixelSettings
from drivers.description.registers import proportional_register
from drivers.description.shapes import Latching, RecordMap
from drivers.wiring import Framing, Wiring

WIRING = Wiring("clock and data", Framing.STREAM, default_hz=4_000_000, max_hz=15_000_000)
PIXEL_START = 0b1110_0000


class Apa102Settings(PixelSettings, DimmingSettings):
    brightness: Level = resting_level(255, "Brightness")


class Apa102(Pixel):
    type_name = "apa102"
    pins = tuple("BGR")
    colours = "BGR"
    registers = (proportional_register("brightness", "Brightness", range(3), 31),)
    settings_type = Apa102Settings

    def wiring(self, bus_type: str) -> Wiring:
        return WIRING

    def frame(self) -> RecordMap:
        return RecordMap(
            lead_in=bytes(4),
            head_bytes=1,
            fixed=PIXEL_START,
            fields={"brightness": 0},
            lead_out=bytes(4),
            clocks_for_each=0.5,
            latching=Latching.EACH_CHIP,
        )


class Sk9822(Apa102):
    type_name = "sk9822"


class Apa102c(Apa102):
    type_name = "apa102c"


CHIPS = (Apa102, Apa102c, Sk9822)
