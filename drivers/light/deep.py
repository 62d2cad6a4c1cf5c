"""Deep dimming: less current and more duty give the same light in finer steps."""

from array import array
from itertools import accumulate, chain

from drivers.bank import Bank
from drivers.light.budget import Budget
from drivers.state import ChipState

SLACK, PART_SLACK = 1e-13, 1e-6  # of light and of a part: a float's last bits decide nothing
MOST_YIELDED = 2 + PART_SLACK  # parts by which a fade may keep an output from the closest one


class DeepDimming:
    def __init__(self, bank: Bank, budget: Budget | None) -> None:
        self._steps, self._budget = bank.steps, budget
        self._registers = array("i", bank.deep_registers)
        members = bank.deep_registers.values()
        self._members = array("i", chain.from_iterable(members))
        self._member_starts = array("i", accumulate(map(len, members), initial=0))
        self._scale_tables, self._scale_table_of = bank.scale_tables
        self._scales = array("d", [0]) * bank.outputs  # of each deep output; 0 for the others
        # The duty that gives the most light of the register's next lower step.
        self._handover_duties = array("d", [0]) * bank.outputs
        self._last_scales = array("d", [0]) * bank.outputs
        self._last_asked = array("d", [0]) * bank.outputs
        self._last_light = array("d", [0]) * bank.outputs

    def deepen(self, duties: "array[float]", state: ChipState) -> None:
        """Lower the state's registers as far as their brightest members allow; raise `duties`."""
        top = self._steps.fullest
        for at in range(len(self._registers)):
            register = self._registers[at]
            asked = self._scale(register, state.levels[register])
            if asked:
                brightest = max(self._brightest(at, duties), self._brightest_counted(at))
                level = self._lowest_level(register, asked * brightest / top)
                if self._budget is not None:
                    level = self._keep_to(self._budget, at, asked, level)
                scale, below = self._scale(register, level), self._scale(register, level - 1)
                state.levels[register] = level
                for member in range(self._member_starts[at], self._member_starts[at + 1]):
                    output = self._members[member]
                    duties[output] = min(duties[output] * asked / scale, top)
                    self._scales[output], self._handover_duties[output] = scale, top * below / scale

    def _keep_to(self, budget: Budget, at: int, asked: float, level: int) -> int:
        """Return the level that the budget leaves, and restate its members' caps in those steps.

        On its way up, a fade must not pass the light that it will have at its last level.
        """
        register, top = self._registers[at], self._steps.fullest
        brightest = asked * min(self._brightest(at, budget.caps), top)
        last = self._lowest_level(register, brightest / top)
        below = self._scale(register, last - 1)
        if self._light_below(brightest, self._scale(register, last)) < top * below:
            last = self._lowest_level(register, below)
        scale = self._scale(register, last if level >= last else last - 1)
        for member in range(self._member_starts[at], self._member_starts[at + 1]):
            output = self._members[member]
            light = self._light_below(asked * budget.caps[output], self._scale(register, last))
            budget.highest_codes[output] = self._steps.at_most(light / scale)
        return min(level, last)

    def _light_below(self, light: float, scale: float) -> float:
        """The most that a whole step gives at this scale, up to `light`."""
        return self._steps.duty(self._steps.at_most(light / scale)) * scale

    def _brightest(self, at: int, duties: "array[float]") -> float:
        brightest = 0.0
        for member in range(self._member_starts[at], self._member_starts[at + 1]):
            brightest = max(brightest, duties[self._members[member]])
        return brightest

    def _brightest_counted(self, at: int) -> float:
        """A budget's caps are steps for the look that it counts, so the register must suit that.

        It counts more than is shown where a shutter is closed, or a level was rounded down.
        """
        brightest = 0.0
        if self._budget is not None:
            for member in range(self._member_starts[at], self._member_starts[at + 1]):
                brightest = max(brightest, self._budget.share_of(self._members[member]))
        return brightest

    def _scale(self, register: int, level: int) -> float:
        return self._scale_tables[self._scale_table_of[register] + level]

    def _lowest_level(self, register: int, scale: float) -> int:
        low, high = 1, 255  # 0 is off
        while low < high:
            middle = (low + high) >> 1
            if self._scale(register, middle) < scale - SLACK:
                low = middle + 1
            else:
                high = middle
        return low

    def nearest(self, output: int, duty: float, parts: int) -> int:
        """The closest part of a step, or one nearby where that would move against a fade.

        When a register steps, its members are rounded to other steps than before.
        """
        part, scale = int(self._steps.place(duty) * parts + 0.5), self._scales[output]
        if not scale:
            return part
        if self._steps.duty_at(part / parts) + SLACK < self._handover_duties[output] < duty:
            part += 1
        asked, last = duty * scale, self._steps.place(self._last_light[output] / scale) * parts
        rise = asked - self._last_asked[output]
        is_held = -SLACK <= rise <= SLACK and scale == self._last_scales[output]
        if (rise > SLACK or is_held) and part < last < part + MOST_YIELDED:
            part = int(min(last + 1 - PART_SLACK, self._steps.top * parts))
        elif (rise < -SLACK or is_held) and part - MOST_YIELDED < last < part:
            part = int(last + PART_SLACK)
        self._last_asked[output], self._last_scales[output] = asked, scale
        self._last_light[output] = self._steps.duty_at(part / parts) * scale
        return part
