"""From a level to light, and from light to a chip's step. It is exact, and rounds once."""

from array import array
from collections.abc import Sequence

from bridge.patch.curves import Curves
from bridge.patch.feeds import Response
from drivers.description.steps import Steps

NEAREST, NEAREST_FOR_BYTE, RAW = 0, 1, 2
FULL = 0xFFFF


class Responses:
    """A bus's distinct responses, by their numbers. Levels have 16 bits."""

    def __init__(self, responses: Sequence[Response], steps: Steps) -> None:
        self.bits = bytes([response.bits for response in responses])
        self.mixes = bytes([response.mix for response in responses])
        self.sides = bytes([response.side for response in responses])
        self._steps = steps
        self._roundings = bytes(map(_rounding, responses))
        curves = [response.curve for response in responses]
        numbers = {curve: at for at, curve in enumerate(dict.fromkeys(curves))}
        self._curves, self._curve_of = (
            Curves(list(numbers)),
            array("i", [numbers[c] for c in curves]),
        )
        self._leasts = array("d", [response.least for response in responses])
        self._mosts = array("d", [response.most for response in responses])

    def light(self, response: int, level: int) -> float:
        if not level:
            return 0.0
        least, most = self._leasts[response], self._mosts[response]
        return least + (most - least) * self.curved(response, level)

    def curved(self, response: int, level: int) -> float:
        """With no limits, as for a master."""
        return self._curves.light(self._curve_of[response], level)

    def code(self, response: int, light: float, dimming: float) -> int:
        """`dimming` is the product of the zone's master and the rig's."""
        if self._roundings[response] == RAW:
            code = self._steps.raw(self._raw_level(response, light), self.bits[response])
            if dimming == 1:
                return code
            return self._steps.nearest(self._steps.duty(code) * dimming / self._steps.fullest)
        if self._roundings[response] == NEAREST_FOR_BYTE:
            return self._steps.nearest_for_byte(light * dimming)
        return self._steps.nearest(light * dimming)

    def duty(self, response: int, light: float, dimming: float) -> float:
        """In place of `code`, for a bus with fine light, which rounds later."""
        if self._roundings[response] == RAW:
            return self._steps.duty(self.code(response, light, 1.0)) * dimming
        if self._roundings[response] == NEAREST_FOR_BYTE:
            return self._steps.duty_for_byte(light * dimming)
        return light * dimming * self._steps.fullest

    def share(self, response: int, light: float) -> float:
        """The duty with no rounding at all, so that a budget sees a fade keep its proportions."""
        if self._roundings[response] == RAW:
            return self._steps.duty_for_raw(self._raw_level(response, light), self.bits[response])
        return light * self._steps.fullest

    def highest_code(self, response: int, is_fine: bool) -> int:
        """The highest step that gives no more than the console can."""
        light = self.light(response, FULL)
        if is_fine:
            return self._steps.at_most(self.duty(response, light, 1.0))
        return self.code(response, light, 1.0)

    def highest_share(self, response: int) -> float:
        return self.share(response, self._mosts[response])

    def _raw_level(self, response: int, light: float) -> float:
        return light * ((1 << self.bits[response]) - 1)


def _rounding(response: Response) -> int:
    if response.curve == "raw":
        return RAW
    return NEAREST_FOR_BYTE if (response.curve, response.bits) == ("linear", 8) else NEAREST
