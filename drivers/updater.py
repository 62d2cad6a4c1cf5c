"""Brings a bus's chips to a wanted state, with no flash and within the budget at every byte."""

from collections.abc import Sequence
from dataclasses import replace

from drivers.bank import Bank
from drivers.description.chip import Chip
from drivers.description.shapes import Latching
from drivers.description.steps import Floats
from drivers.framing.frames import Link
from drivers.light.meter import Meter
from drivers.light.rules import LevelRules
from drivers.spec import DriverSpec
from drivers.state import ChipState, WantedState
from hotpath.runs import copy, differs


class Updater:
    def __init__(self, spec: DriverSpec, kept_dark: Sequence[Chip] = ()) -> None:
        """`kept_dark` are chips that have left the rig, and are still on the bus."""
        own = spec.bank
        bank = Bank([*own.chips, *kept_dark], own.budget_ma, own.is_fine) if kept_dark else own
        writer = spec.writer(bank)
        # They lengthen a chain's frames.
        pace = replace(spec, bank=bank).dither_pace if kept_dark else spec.dither_pace
        self.bank = bank
        self.rules = LevelRules(bank, own.light_budget_ma, pace.bits)
        self._viewer = Meter(own)
        self.is_dithering = False  # if so, call `advance_dither` every `dither_seconds`
        self.dither_seconds = 1 / pace.rate if pace.bits else 0.0
        self.wanted = bank.wanting(bank.rest())  # set this, then `send`
        for register in range(len(own.rest_levels), len(bank.rest_levels)):
            self.wanted.levels[register] = 0  # or a group that rests above 0 would light them
        self.shown = ChipState(bytes(2 * bank.outputs), bytes(len(bank.rest_levels)))
        self._is_sure = False  # that the chips hold `shown`; if not, they hold that or more
        self._latches_each_chip = writer.latching is Latching.EACH_CHIP
        self._is_deep = bool(bank.deep_registers) and not self._latches_each_chip
        self.may_hold_deep_state = self._is_deep
        self._writer = writer
        self._latches_duties = writer.latching is Latching.DUTIES
        self._latches_everything = writer.latching is Latching.EVERYTHING
        self._target, self._step = bank.rest(), bank.rest()
        self._frames = writer.new_frames(2)
        self.connect(Link(lambda _: None))

    def connect(self, link: Link) -> None:
        self.link, self._is_sure = link, False

    def light(self) -> Floats:
        """What was last written. One other thread may ask, and may see parts of two frames."""
        return self._viewer.light(self.shown)

    def show(self, wanted: WantedState, whole: bool) -> list[bytes]:
        """Send `wanted`, and return the frames that it took."""
        self.wanted.ask_for(wanted)
        self.send(whole)
        return self._frames.as_list()

    def show_next(self) -> list[bytes]:
        """The dither's next frame."""
        self.advance_dither()
        self.repeat()
        return self._frames.as_list()

    def show_dark(self) -> list[bytes]:
        self._target.set_to(self.bank.rest())
        self.is_dithering = False
        self._send_target(True)
        return self._frames.as_list()

    def send(self, whole: bool) -> bool:
        """Return whether anything had to be written."""
        self.is_dithering = self.rules.apply(self.wanted, self._target)
        return self._send_target(whole)

    def advance_dither(self) -> None:
        """Follow it with `send`, or with `repeat` if `wanted` is as it was."""
        if self.rules.dither is not None:
            self.rules.dither.advance()

    def repeat(self) -> bool:
        if self.rules.dither is not None and self.is_dithering:
            self.rules.dither.fill(self._target)
        return self._send_target(False)

    def _send_target(self, whole: bool) -> bool:
        self._frames.clear()
        if not self._latches_everything and self._needs_a_step():
            self._write_step()
        else:
            whole = whole or not self._is_sure
        self._writer.write(self._target, whole, self._frames)
        self._is_sure = False
        try:
            if self._frames.count:
                self.link.send(self._frames)
            self._is_sure, self.may_hold_deep_state = True, self._is_deep
        finally:
            if self._is_sure:
                self.shown.set_to(self._target)
            else:
                self.shown.lower_to(self._target)
        return self._frames.count > 0

    def _needs_a_step(self) -> bool:
        """Whether some order of the bytes could pass the budget, or show a deep duty undimmed."""
        if self.may_hold_deep_state and not (self._is_sure and self._keeps_registers()):
            return True
        if self.rules.budget is None:
            return False
        self._step.set_to(self.shown)
        self._step.raise_to(self._target)
        return not self._is_sure or not self.rules.budget.allows(self._step)

    def _keeps_registers(self) -> bool:
        return not differs(self.shown.levels, self._target.levels, 0, len(self.shown.levels))

    def _write_step(self) -> None:
        """All that falls goes first. Until then light only falls, and afterwards it only rises.

        Duties that latch together need no step of their own: they change under the lower currents.
        """
        self._step.set_to(self.shown)
        if self._latches_each_chip and self.rules.budget is not None:
            self.rules.budget.take_lighter_chips(self._step, self._target)
        else:
            self._step.lower_to(self._target)
        if self._latches_duties:
            copy(self._step.codes, 0, self._target.codes, 0, len(self._step.codes))
        self._writer.write(self._step, not self._is_sure, self._frames)
