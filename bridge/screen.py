"""How light looks on a screen."""

import math

GAMMA = 2.2


def screen_level(light: float, top: float = 1) -> int:
    """The 8-bit level that shows this share of full light. `top` is the level to show as full."""
    return round(255 * min(math.pow(light, 1 / GAMMA) / top, 1))
