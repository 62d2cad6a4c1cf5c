"""What a strip's pixels have in common. Each is one chip, with its pins in the wire's order."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from drivers.description.chip import Chip, Settings, described, for_the_budget
from drivers.description.steps import Steps


class PixelSettings(Settings):
    pixel_ma: Annotated[float, Field(gt=0)] | None = for_the_budget(
        "Pixel current, in mA", "What one pixel draws with every colour at full."
    )
    idle_ma: Annotated[float, Field(ge=0, le=1000)] = described(
        1, "Idle current, in mA", "What one pixel draws while it is dark. A budget counts it too."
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
        if (whole := self.settings.pixel_ma) is None:
            return None
        return (whole if self.outputs_in_series else whole / len(self.pins),) * len(self.pins)

    @property
    def idle_ma(self) -> float:
        return self.settings.idle_ma
