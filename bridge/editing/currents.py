"""Whether a new rig lets more current through than the old one did."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bridge.editing.permissions import BY_HAND
from bridge.matching import match
from bridge.mistakes import Mistakes, Place
from bridge.patch.block import in_each_mode
from bridge.rig.rig import Rig
from bridge.rig.wires import wires_of
from drivers.description.chip import Chip

HIGHEST_GAIN = 100


class _Limits(NamedTuple):
    """What holds one chip's current down."""

    chip: Chip
    bus: str
    wires: Hashable
    budget_ma: float | None
    broadcasts: bool
    ceilings: list[float]  # of each output, in whichever mode has the highest
    floors: list[float]  # to which a group register can raise each, whatever its ceiling
    scales: list[float]


_Seats = dict[Hashable, _Limits]  # by where each chip is wired


def check_gain(old: Rig, new: Rig, mistakes: Mistakes) -> None:
    """A gain that the owner gave stays with the chips that are wired there, whatever their name."""
    allowed = {seat: _setting(limits.chip, "max_gain") for seat, limits in _limits(old)}
    for seat, (chip, *_) in _limits(new):
        if _setting(chip, "max_gain") > max(HIGHEST_GAIN, allowed.get(seat, 0)):
            cause = f"the dashboard cannot raise it above {HIGHEST_GAIN}, which can destroy LEDs"
            mistakes.add(Place(str(new.path)).key(f"chips.{chip.group}.max_gain"), cause, BY_HAND)


def loosened(old: Rig, new: Rig) -> list[str]:
    """In words, for the editor to confirm."""
    pairs = _pairs(dict(_limits(old)), dict(_limits(new)))
    return list(dict.fromkeys(words for was, now in pairs for words in _loosened(was, now)))


def _pairs(old: _Seats, new: _Seats) -> Iterator[tuple[_Limits, _Limits]]:
    """Each new chip with every old one that it may be: by its name, its wiring, or what is left."""
    chips = {own.chip: (seat, own) for seats in (old, new) for seat, own in seats.items()}
    olds, news = ([own.chip for own in seats.values()] for seats in (old, new))
    by_name = match(olds, news, [lambda chip: chip.name])
    by_seat = match(olds, news, [lambda chip: chips[chip][0]])
    pairs = dict.fromkeys([*by_name.items(), *by_seat.items()])
    paired = {chip for pair in pairs for chip in pair}
    left = ([chip for chip in own if chip not in paired] for own in (olds, news))
    yield from ((chips[was][1], chips[now][1]) for was, now in (*pairs, *zip(*left, strict=False)))
    # A budget belongs to the bus's supply, whichever chips are on it.
    on_wires = {was.wires: was for was in old.values()}
    for now in {now.wires: now for now in new.values()}.values():
        if was := on_wires.get(now.wires):
            yield now._replace(budget_ma=was.budget_ma, broadcasts=was.broadcasts), now


def _loosened(was: _Limits, now: _Limits) -> Iterator[str]:
    had, has = was.budget_ma, now.budget_ma
    if had and (has is None or has > had):
        yield f"Bus {now.bus}: budget_ma goes from {had:g} to {f'{has:g}' if has else 'none'}."
    if now.broadcasts and not was.broadcasts:
        yield f"Bus {now.bus}: broadcast also lights chips that the rig does not name or count."
    for words in _loosened_chips(was, now):
        yield f"Chips {now.chip.group}: {words}."


def _loosened_chips(was: _Limits, now: _Limits) -> Iterator[str]:
    before, chip = was.chip, now.chip
    if _rises(was.ceilings, now.ceilings):
        yield "they can now give more light than a trim, max or white_balance allowed before"
    if _rises(list(map(max, was.ceilings, was.floors)), now.floors):
        yield "a group register can raise their light above a trim or max"
    if _rises(was.scales, now.scales):
        yield "their current, brightness or gain can go higher"
    if was.budget_ma and _rises(chip.milliamps() or (), before.milliamps() or ()):
        yield "the budget counts less current for each output"
    if was.budget_ma and chip.idle_ma < before.idle_ma:
        yield "the budget counts less idle current for each pixel"
    if 0 < _setting(before, "supply_volts") < _setting(chip, "supply_volts"):
        yield "a higher supply_volts raises their current rating"
    was_limited = was.budget_ma or min(was.ceilings) < before.steps.fullest
    if was_limited and _setting(before, "invert") != _setting(chip, "invert"):
        yield "invert turns their limits upside down"
    if any(tie not in chip.ties() for tie in before.ties()):
        yield "outputs in parallel are no longer held together"


def _rises(before: Sequence[float], after: Sequence[float]) -> bool:
    return any(new > old + 1e-9 for old, new in zip(before, after, strict=False))


def _limits(rig: Rig) -> Iterator[tuple[Hashable, _Limits]]:
    """Each with where its chip is wired."""
    turns = [rig.patches_of(blocks) for blocks in in_each_mode(rig.written_blocks)]
    for name, spec in rig.buses.items():
        wires, bank = wires_of(spec), spec.bank
        broadcasts = spec.broadcast and bank.chips[0].addresses is not None
        ceilings = np.max([patches[name].ceilings for patches in turns], axis=0).tolist()
        floors, scales = spec.highest_floors().tolist(), spec.highest_scales().tolist()
        for place, (chip, first) in enumerate(zip(bank.chips, bank.first_output, strict=True)):
            own = slice(first, first + len(chip.pins))
            seat = wires, chip.family, place if chip.address is None else chip.address
            rows = ceilings[own], floors[own], scales[own]
            yield seat, _Limits(chip, name, wires, bank.budget_ma, broadcasts, *rows)


def _setting(chip: Chip, key: str) -> float:
    return float(getattr(chip.settings, key, 0))
