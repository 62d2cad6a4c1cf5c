"""Whether a new rig lets more current through than the old one did.

Chips are compared by where they are wired, so a new name hides nothing.
"""

from collections.abc import Hashable, Iterator

from bridge.editing.powers import BY_HAND
from bridge.engine.buses import wires_of
from bridge.rig.mistakes import Mistakes, Place
from bridge.rig.rig import Rig
from drivers.chips.description import Chip
from drivers.chips.steps import Floats
from drivers.output import OutputSpec

HIGHEST_GAIN = 100
ROUNDING = 1e-9


def check_gain(old: Rig, new: Rig, mistakes: Mistakes) -> None:
    allowed = {
        (wires, seat): _setting(spec.bank.chips[place], "max_gain")
        for wires, spec in _by_wires(old).items()
        for seat, place in _seats(spec).items()
    }
    for wires, spec in _by_wires(new).items():
        for seat, place in _seats(spec).items():
            chip = spec.bank.chips[place]
            if _setting(chip, "max_gain") > max(HIGHEST_GAIN, allowed.get((wires, seat), 0)):
                key = Place(str(new.path)).key(f"chips.{chip.group}.max_gain")
                cause = (
                    f"the dashboard cannot raise it above {HIGHEST_GAIN}, which can destroy LEDs"
                )
                mistakes.add(key, cause, BY_HAND)


def loosened(old: Rig, new: Rig) -> list[str]:
    """In words, for the editor to confirm."""
    by_wires = _by_wires(old)
    found = (
        words
        for name, spec in new.outputs.items()
        if (former := by_wires.get(wires_of(spec)) or old.outputs.get(name))
        for words in _loosened_on_bus(old, former, new, spec)
    )
    return list(dict.fromkeys(found))


def _loosened_on_bus(old: Rig, former: OutputSpec, new: Rig, spec: OutputSpec) -> Iterator[str]:
    had, has = former.bank.budget_ma, spec.bank.budget_ma
    if had and (has is None or has > had):
        yield f"Bus {spec.name}: budget_ma goes from {had:g} to {f'{has:g}' if has else 'none'}."
    seats, measures = _seats(former), (_measures(old, former), _measures(new, spec))
    for seat, place in _seats(spec).items():
        if seat not in seats:
            continue
        before, chip = former.bank.chips[seats[seat]], spec.bank.chips[place]
        for words, was in measures[0].items():
            if (
                _of(was, former, seats[seat]) + ROUNDING < _of(measures[1][words], spec, place)
            ).any():
                yield f"Chips {chip.group}: {words}"
        if had and sum(chip.milliamps() or ()) < sum(before.milliamps() or ()):
            yield f"Chips {chip.group}: the budget counts less current for each output."
        if _setting(chip, "supply_volts") > _setting(before, "supply_volts"):
            yield f"Chips {chip.group}: a higher supply_volts raises their rating."
        if any(tie not in chip.ties() for tie in before.ties()):
            yield f"Chips {chip.group}: outputs in parallel are no longer held together."


def _measures(rig: Rig, spec: OutputSpec) -> dict[str, Floats]:
    """A figure for each output, by what its rise means."""
    return {
        "max or white_balance holds their light down less.": rig.patches[spec.name].ceilings,
        "their current, brightness or gain can go higher.": spec.highest_scales(),
    }


def _of(figures: Floats, spec: OutputSpec, place: int) -> Floats:
    first = spec.bank.first_output[place]
    return figures[first : first + len(spec.bank.chips[place].pins)]


def _seats(spec: OutputSpec) -> dict[Hashable, int]:
    return {
        (chip.family, len(chip.pins), place if chip.address is None else chip.address): place
        for place, chip in enumerate(spec.bank.chips)
    }


def _by_wires(rig: Rig) -> dict[Hashable, OutputSpec]:
    return {wires_of(spec): spec for spec in rig.outputs.values()}


def _setting(chip: Chip, key: str) -> float:
    return float(getattr(chip.settings, key, 0))
