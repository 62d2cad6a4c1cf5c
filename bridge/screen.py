"""How light looks on a screen."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

GAMMA = 2.2


def screen_levels(light: ArrayLike, top: float = 1) -> NDArray[np.uint8]:
    """The 8-bit levels that show these shares of full light. `top` is the level to show as full."""
    levels: NDArray[np.uint8] = np.rint(
        255 * np.minimum(np.power(light, 1 / GAMMA) / top, 1)
    ).astype(np.uint8)
    return levels
