"""The [[trim]] tables, which lower the light of outputs whatever block or mode feeds them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.patch.block import Block
from bridge.patch.controls import Controls, Letters, Numbers, joined
from bridge.patch.feeds import colours_as_patched
from bridge.patch.shape import CONSOLE_ORDER
from bridge.patch.targets import resolve, split_targets
from bridge.rig.tables import check_table
from bridge.schema import TrimTable
from drivers.description.steps import Floats

MOST_TRIMMED = 5_000_000


class Trim(NamedTuple):
    table: TrimTable
    outputs: Numbers  # in rising order
    factors: Floats  # for each of them

    def has_same_outputs(self, outputs: Numbers) -> bool:
        own = self.outputs
        return len(own) == len(outputs) and own[0] == outputs[0] and bool((own == outputs).all())


class TrimReader:
    def __init__(self, blocks: Sequence[Block], controls: Controls) -> None:
        self.doubts: list[tuple[str, str]] = []  # of the targets so far
        self._controls = controls
        colours = colours_as_patched(blocks, controls)
        is_patched = np.zeros(controls.count, bool)
        is_patched[joined(block.controls() for block in blocks)] = True
        self.letters: Letters = np.where(is_patched, colours, controls.with_usual_colours(colours))

    def colours(self, outputs: Numbers) -> str:
        """Those that these have, in the console's order. It is "" if any has none."""
        letters = set(self.letters[outputs].tolist())
        return "" if "" in letters else "".join(sorted(letters, key=CONSOLE_ORDER.index))

    def trim(self, table: TrimTable) -> Trim:
        outputs = self._outputs(table)
        if not isinstance(table.percent, list):
            return Trim(table, outputs, np.array([table.percent / 100]))
        own = self.colours(outputs)
        if len(table.percent) == 1:
            return Trim(table, outputs, np.array(table.percent) / 100)
        # One red output may be given a list for a whole pixel.
        order = own if len(own) == len(table.percent) else CONSOLE_ORDER[: len(table.percent)]
        if not own or not set(own) <= set(order):
            has = f"the colours {own}" if own else "no colours"
            cause = f"it has {len(table.percent)} entries, but these outputs have {has}"
            raise Mistake(cause, "give one number, or one for each colour", "percent")
        places = np.char.find(order, self.letters[outputs])
        return Trim(table, outputs, np.array(table.percent)[places] / 100)

    def _outputs(self, table: TrimTable) -> Numbers:
        to, controls = table.to, self._controls
        texts = split_targets(to, controls.groups) if isinstance(to, str) else to
        if not texts:
            raise Mistake("names no target", "name a [chips.*] table", "to")
        rows = []
        for text in dict.fromkeys(texts):
            try:
                target = resolve(text, controls)
            except Mistake as mistake:
                raise Mistake(mistake.cause, mistake.cure, "to") from None
            if target.is_register:
                cause = f"{quoted(text)} is a group register, and a trim acts on outputs"
                raise Mistake(cause, "name the outputs, or lower the register's level", "to")
            rows.append(target.numbers)
            self.doubts += filter(None, [target.doubt])
        return np.unique(joined(rows))


def read_trims(
    rows: Sequence[object],
    blocks: Sequence[Block],
    controls: Controls,
    file: Place,
    mistakes: Mistakes,
) -> list[Trim]:
    # After another mistake, chips or colours may be missing.
    reader = TrimReader(blocks, controls) if rows and not mistakes.errors else None
    trims, outputs = [], 0
    for at, raw in enumerate(rows):
        place = file.row("trim", at)
        table, _ = check_table(TrimTable, raw, place, mistakes)
        if table is None or reader is None:
            continue
        try:
            trims.append(reader.trim(table))
        except Mistake as mistake:
            mistakes.tell(place, mistake)
            continue
        while reader.doubts:
            mistakes.warn(place.key("to"), *reader.doubts.pop())
        if (outputs := outputs + len(trims[-1].outputs)) > MOST_TRIMMED:
            cause = f"the trims name over {MOST_TRIMMED} outputs together"
            raise mistakes.fail(place, cause, "join those that overlap")
        if 0 < trims[-1].factors.max() <= 0.01:
            cure = "give a percentage, as in 85"
            mistakes.warn(place.key("percent"), "this trim leaves these outputs almost dark", cure)
    return trims


def factors_of(trims: Iterable[Trim], controls: Controls) -> Floats:
    """For each control. Trims that overlap multiply."""
    factors = np.ones(controls.count)
    for trim in trims:
        factors[trim.outputs] *= trim.factors
    return factors
