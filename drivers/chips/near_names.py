"""From what is printed on a reel or a package to the type that drives it."""

import re

from drivers.chips import CHIP_TYPES

# How other names start. Likeness would mislead: an APA106 is no APA102, but works as a WS2811.
SAME_WIRE = {
    "ws2812": ("neopixel", "ws2818", "sk6805", "sk6813", "sk6812mini", "sk6812rgb", "apa104"),
    "ws2811": ("apa106", "pl9823", "ucs1903", "sm16703"),
    "sk6812rgbw": ("ws2814",),
    "apa102": ("dotstar", "apa107", "hd107"),
    "tlc59711": ("tlc5971",),
}


def likely_type(name: str) -> str | None:
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    types = {chip_type: chip_type for chip_type in CHIP_TYPES}  # by how a name starts
    types |= {start: chip_type for chip_type, starts in SAME_WIRE.items() for start in starts}
    if starts := [start for start in types if plain.startswith(start)]:
        likely = types[max(starts, key=len)]
        has_one_wire = likely.startswith(("ws281", "sk6812"))
        return "sk6812rgbw" if has_one_wire and "rgbw" in plain else likely
    # A slip in the letters is safe to mend, but another number is another chip.
    same_number = (chip_type for chip_type in CHIP_TYPES if _digits(chip_type) == _digits(plain))
    return next(same_number, None)


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)
