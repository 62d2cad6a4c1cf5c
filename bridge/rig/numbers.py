"""From the number by which a console knows a universe to its name in the rig."""

import re
from collections.abc import Sequence

from bridge.mistakes import Mistake, Mistakes, Names, Place, as_known, quoted, suggestion
from bridge.rig.runs import runs_of
from universes.protocols.registry import PROTOCOLS
from universes.spec import UniverseSpec

NUMBER = re.compile(r"(?:u[a-z]*\.? ?)?(\d{1,10})(?:[.,]0+)?", re.I | re.ASCII)


class UniverseNumbers:
    def __init__(self, universes: Sequence[UniverseSpec]) -> None:
        self.runs = runs_of(universes)
        self.names = Names(dict.fromkeys([*self.runs, *(spec.name for spec in universes)]))
        self._with: dict[int, dict[str, UniverseSpec]] = {}
        for universe in universes:
            for protocol in universe.inputs:
                number = universe.number(protocol)
                if number is not None and PROTOCOLS[protocol].counts_universes:
                    self._with.setdefault(number, {})[universe.name] = universe

    def has_name(self, name: str) -> bool:
        return as_known(name, self.names) in self.names

    def listed(self, given: object) -> list[object]:
        """One text may list several."""
        if not isinstance(given, str):
            return given if isinstance(given, list) else [given]
        if self.has_name(given) or NUMBER.fullmatch(given):
            return [given]
        if "," in given or ";" in given:
            pieces = [piece.strip() for piece in re.split("[,;]", given)]
        else:
            pieces = given.split()
        if any(self.has_name(piece) or NUMBER.fullmatch(piece) for piece in pieces):
            return [*pieces]
        return [given]

    def in_sheet(self, given: object) -> object:
        """A universe column, with each number turned into a name."""
        pieces = self.listed(given)
        numbers = [self._number(piece) for piece in pieces]
        if all(number is None for number in numbers):
            return given
        if len(pieces) == 1 and numbers[0] is not None:
            return self._onward(self._only(numbers[0]))
        pairs = zip(pieces, numbers, strict=True)
        return [piece if number is None else self._only(number).name for piece, number in pairs]

    def of_address(self, universe: int | str, place: Place, mistakes: Mistakes) -> object:
        """Consoles count from 1, as sACN does."""
        if isinstance(universe, str):
            return universe
        fitting = self._with.get(universe, {}).values()
        on_sacn = [spec for spec in fitting if spec.number("sacn") == universe]
        if len(on_sacn) == 1:
            return self._onward(on_sacn[0])
        only = self._only(universe)
        if only.number("ola") != universe:
            cause = f"no universe has sacn = {universe}, so this is taken to be {quoted(only.name)}"
            mistakes.warn(
                place,
                cause,
                "if the console counts from 1 and the rig from 0, add a Universe column",
            )
        return self._onward(only)

    def fits(self, given: object, universe: int | str) -> bool:
        """Whether the first universe of a universe column is the one of an address."""
        name = as_known(str(next(iter(self.listed(given)), "")), self.names)
        name = self.runs.get(name, [name])[0]
        if isinstance(universe, str):
            known = as_known(universe, self.names)
            return self.runs.get(known, [known])[0] == name
        counted_from_0 = self._with.get(universe - 1, {}).get(name)
        return name in self._with.get(universe, ()) or bool(
            counted_from_0 and "sacn" not in counted_from_0.inputs
        )

    def unknown(self, given: object) -> Mistake:
        """For a rig, which names its universes."""
        number = self._number(given)
        named = [] if number is None else list(self._with.get(number, ()))
        if named:
            cure = f"write universe = {' or '.join(map(quoted, named[:5]))}"
            return Mistake(
                f"{quoted(given)} is a number, but this key takes a universe's name",
                cure,
                "universe",
            )
        cure = suggestion(str(given), self.names, f"add a [universes.{given}] table")
        return Mistake(f"there is no universe {quoted(given)}", cure, "universe")

    def _number(self, given: object) -> int | None:
        """None for a name, even one that is a number."""
        if isinstance(given, str):
            match = None if self.has_name(given) else NUMBER.fullmatch(given)
            return int(match[1]) if match else None
        return given if isinstance(given, int) and not isinstance(given, bool) else None

    def _only(self, number: int) -> UniverseSpec:
        fitting = self._with.get(number, {})
        if len(fitting) == 1:
            return next(iter(fitting.values()))
        names = ", ".join(list(fitting or self.names)[:30])
        cause = f"{'several universes have' if fitting else 'no universe has'} the number {number}"
        raise Mistake(cause, f"give its name in the Universe column: {names}", "universe")

    def _onward(self, universe: UniverseSpec) -> object:
        """Within a run, a block goes on into the next numbers."""
        run = list(self.runs.get(universe.run or "", ()))
        return run[run.index(universe.name) :] if run else universe.name
