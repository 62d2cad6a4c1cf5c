"""From what is printed on a reel or a package to the type that drives it."""

import re

from drivers.chips import CHIP_TYPES

# How other names start. Likeness would mislead: an APA106 is no APA102, but works as a WS2811.
SAME_WIRE = {
    "ws2812": ("neopixel", "ws2818", "sk6805", "sk6813", "sk6812mini", "sk6812rgb", "apa104"),
    "ws2811": ("apa106", "pl9823", "ucs1903", "sm16703"),
    "sk6812rgbw": ("neopixelrgbw", "sk6812minirgbw", "ws2814"),
    "apa102": ("dotstar", "apa107", "hd107"),
    "tlc59711": ("tlc5971",),
}


def likely_type(name: str) -> str | None:
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    types = {each: each for each in CHIP_TYPES}
    types |= {start: own for own, starts in SAME_WIRE.items() for start in starts}
    if starts := [each for each in types if plain.startswith(each)]:
        return types[max(starts, key=len)]
    # A slip in the letters is safe to mend, but another number is another chip.
    return next((each for each in CHIP_TYPES if _digits(each) == _digits(plain)), None)


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)
