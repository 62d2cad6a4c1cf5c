"""What a strip's pixels have in common. Each is one chip, with its pins in the wire's order."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from drivers.description.chip import Chip, Settings, for_the_budget
from drivers.description.steps import Steps


class PixelSettings(Settings):
    pixel_ma: Annotated[float, Field(gt=0)] | None = for_the_budget(
        "Pixel current, in mA", "What one pixel draws with every colour at full."
    )


class Pixel(Chip):
    is_pixel = True
    steps = Steps(np.arange(256) / 255)
    addresses = None
    longest_chain = 16_384
    settings_type = PixelSettings
    current_key = "pixel_ma"
    cautions: ClassVar[tuple[str, ...]] = (
        "A 5 V strip needs its inputs shifted up from 3.3 V, and a supply of its own.",
    )
    settings: PixelSettings

    def milliamps(self) -> tuple[float, ...] | None:
        whole = self.settings.pixel_ma
        return None if whole is None else (whole / len(self.pins),) * len(self.pins)
