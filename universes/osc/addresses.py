"""Which values an OSC address, or an address pattern, stands for."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from universes.allowance import Allowance
from universes.osc.patterns import PartPattern, is_pattern
from universes.spec import SLOTS, InputsSpec, OscBinding, OscValue
from universes.traffic import Dropped

MOST_REMEMBERED = 8192
MOST_MATCHES = 2048
PATTERN_STEPS = 8192  # for one pattern
PATTERN_STEPS_A_SECOND = 50_000


class Run(NamedTuple):
    """The values that one message's arguments fill, in order."""

    values: Sequence[OscValue]
    range: tuple[float, float] | None


def address_part(name: str) -> str:
    """A name as one part of an address: what OSC forbids there becomes an underscore."""
    return re.sub(r"[\s#*,/?\[\]{}]", "_", name)


def _folded(address: str) -> str:
    return address.replace(" ", "_").casefold()


class AddressSpace:
    def __init__(self, spec: InputsSpec) -> None:
        self._exact: dict[str, list[OscBinding]] = {}
        self._folded: dict[str, list[OscBinding]] = {}
        self._bindings = [*_dmx_bindings(spec), *spec.osc_bindings]
        for binding in self._bindings:
            self._exact.setdefault(binding.address, []).append(binding)
            self._folded.setdefault(_folded(binding.address), []).append(binding)
        self._remembered: dict[str, list[Run]] = {}
        self._remembered_runs = 0
        self._allowance = Allowance(PATTERN_STEPS_A_SECOND)

    def find(self, address: str, now: float) -> list[Run]:
        runs = self._remembered.get(address)
        if runs is None:
            runs = self._match(address, now) if is_pattern(address) else self._look_up(address)
            if self._remembered_runs > MOST_REMEMBERED:
                self._remembered, self._remembered_runs = {}, 0
            self._remembered[address] = runs
            self._remembered_runs += len(runs) or 1
        return runs

    def _named(self, address: str) -> list[OscBinding]:
        return self._exact.get(address) or self._folded.get(_folded(address), [])

    def _look_up(self, address: str) -> list[Run]:
        if bindings := self._named(address):
            return [Run(binding.values, binding.range) for binding in bindings]
        parent, _, last = address.rpartition("/")
        if not (last.isascii() and last.isdigit()):
            return []
        return [
            Run((binding.values[at],), binding.range)
            for binding in self._named(parent)
            if binding.numbered_from is not None
            and 0 <= (at := int(last) - binding.numbered_from) < len(binding.values)
        ]

    def _match(self, address: str, now: float) -> list[Run]:
        if not self._allowance.available(now):
            raise Dropped("costly pattern")
        parts, runs, steps = [PartPattern(part) for part in address.split("/")], [], 0
        verdicts: dict[tuple[int, str], bool] = {}

        def matches(depth: int, name: str) -> bool:
            nonlocal steps
            if (depth, name) not in verdicts:
                steps += parts[depth].cost
                if steps > PATTERN_STEPS:
                    raise Dropped("costly pattern")
                verdicts[depth, name] = parts[depth].matches(name)
            return verdicts[depth, name]

        try:
            for binding in self._bindings:
                names = binding.address.split("/")
                numbered = len(parts) == len(names) + 1 and binding.numbered_from is not None
                if not numbered and len(parts) != len(names):
                    continue
                if not all(matches(depth, name) for depth, name in enumerate(names)):
                    continue
                if numbered:
                    steps += len(binding.values) // 8
                    runs += [
                        Run((value,), binding.range)
                        for number, value in enumerate(binding.values, binding.numbered_from or 0)
                        if matches(len(names), str(number))
                    ]
                else:
                    runs.append(Run(binding.values, binding.range))
                if len(runs) > MOST_MATCHES or steps > PATTERN_STEPS:
                    raise Dropped("costly pattern")
        finally:
            self._allowance.spend(steps + len(parts) + len(self._bindings))
        return runs


def _dmx_bindings(spec: InputsSpec) -> Iterator[OscBinding]:
    """QLC+'s and OLA's forms. They name slots, so a coarse and a fine byte are two values."""
    for universe in spec.universes:
        if universe.osc is not None:
            slots = tuple(OscValue(universe.name, slot) for slot in range(SLOTS))
            yield OscBinding(f"/{universe.osc}/dmx", slots, universe.osc_range, 0)
            yield OscBinding(f"/dmx/universe/{universe.osc}", slots, universe.osc_range, 1)
