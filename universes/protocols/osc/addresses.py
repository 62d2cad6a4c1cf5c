"""Which values an OSC address, or an address pattern, stands for."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from universes.protocols.allowance import Allowance
from universes.protocols.osc.codec import Message
from universes.protocols.osc.patterns import PartPattern, is_pattern
from universes.spec import InputsSpec, OscBinding, OscValue
from universes.traffic import Dropped

MOST_REMEMBERED = 8192
MOST_MATCHES = 2048
PATTERN_STEPS = 8192  # for one pattern
PATTERN_STEPS_A_SECOND = 50_000


class Match(NamedTuple):
    """What an address names: all of a binding's values, or the one at `place`."""

    binding: OscBinding
    place: int | None = None

    @property
    def values(self) -> Sequence[OscValue]:
        values = self.binding.values
        return values if self.place is None else values[self.place : self.place + 1]

    @property
    def is_whole_fixture(self) -> bool:
        return self.place is None and self.binding.is_by_name and not self.binding.is_by_role

    def takes_as_pixel(self, message: Message) -> bool:
        return self.place is not None and self.binding.counts_pixels and message.pixel_size > 0

    def pixels(self, message: Message) -> Sequence[OscValue]:
        first = (self.place or 0) * message.pixel_size
        return self.binding.values[first : first + len(message.arguments)]


def address_part(name: str) -> str:
    """A name as one part of an address: what OSC forbids there becomes an underscore."""
    return re.sub(r"[\s#*,/?\[\]{}]", "_", name)


def folded(address: str) -> str:
    return address.replace(" ", "_").casefold()


class AddressSpace:
    def __init__(self, spec: InputsSpec) -> None:
        self._exact: dict[str, list[OscBinding]] = {}
        self._folded: dict[str, list[OscBinding]] = {}
        self._bindings = [*spec.dmx_style_bindings, *spec.osc_bindings]
        for binding in self._bindings:
            self._exact.setdefault(binding.address, []).append(binding)
            self._folded.setdefault(folded(binding.address), []).append(binding)
        # These count only where no other address matches, so that no copy is set twice.
        self._of_copies: dict[str, list[OscBinding]] = {}
        for binding in spec.osc_bindings:
            if binding.shared_address:
                self._of_copies.setdefault(folded(binding.shared_address), []).append(binding)
        for address in spec.osc_triggers:
            self._of_copies.pop(folded(address), None)
        self._remembered: dict[str, list[Match]] = {}
        self._remembered_targets = 0
        self._allowance = Allowance(PATTERN_STEPS_A_SECOND)

    def find(self, address: str, now: float) -> list[Match]:
        targets = self._remembered.get(address)
        if targets is None:
            targets = self._match(address, now) if is_pattern(address) else self._look_up(address)
            if self._remembered_targets > MOST_REMEMBERED:
                self._remembered, self._remembered_targets = {}, 0
            self._remembered[address] = targets
            self._remembered_targets += len(targets) or 1
        return targets

    def _named(self, address: str) -> list[OscBinding]:
        return (
            self._exact.get(address)
            or self._folded.get(folded(address))
            or self._of_copies.get(folded(address), [])
        )

    def _look_up(self, address: str) -> list[Match]:
        if bindings := self._named(address):
            return [Match(binding) for binding in bindings]
        parent, _, last = address.rpartition("/")
        if not (last.isascii() and last.isdigit()):
            return []
        return [
            Match(binding, at)
            for binding in self._named(parent)
            if binding.numbered_from is not None
            and 0 <= (at := int(last) - binding.numbered_from) < len(binding.values)
        ]

    def matching(self, address: str, names: Sequence[Iterable[str]], now: float) -> list[list[str]]:
        """For each part of a pattern after the first slash, those of its folded names that fit."""
        if not self._allowance.available(now):
            raise Dropped("costly pattern")
        pattern = _Pattern(folded(address))
        try:
            return [
                [name for name in own if pattern.matches(depth, name)]
                for depth, own in enumerate(names, start=1)
            ]
        finally:
            self._allowance.spend(pattern.steps)

    def _match(self, address: str, now: float) -> list[Match]:
        """As with plain names, letter case counts only where names differ in nothing else."""
        if not self._allowance.available(now):
            raise Dropped("costly pattern")
        exact, loose = _Pattern(address), _Pattern(folded(address))
        targets: list[Match] = []
        try:
            for name, bindings in self._folded.items():
                found = [
                    match
                    for binding in bindings
                    for match in exact.targets(binding.address, binding)
                ]
                if not found and (
                    loose.text != address or any(binding.address != name for binding in bindings)
                ):
                    found = [
                        match for binding in bindings for match in loose.targets(name, binding)
                    ]
                targets += found
                _check_count(targets)
            for name, bindings in () if targets else self._of_copies.items():
                targets += [match for binding in bindings for match in loose.targets(name, binding)]
                _check_count(targets)
        finally:
            self._allowance.spend(exact.steps + loose.steps + len(self._bindings))
        return targets


def _check_count(targets: list[Match]) -> None:
    if len(targets) > MOST_MATCHES:
        raise Dropped("costly pattern")


class _Pattern:
    """A whole address pattern, which counts its work."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._parts = [PartPattern(part) for part in text.split("/")]
        self.steps = len(self._parts)
        self._verdicts: dict[tuple[int, str], bool] = {}

    def targets(self, address: str, binding: OscBinding) -> list[Match]:
        names, first = address.split("/"), binding.numbered_from
        is_numbered = len(self._parts) == len(names) + 1 and first is not None
        if not is_numbered and len(self._parts) != len(names):
            return []
        if not all(self.matches(depth, name) for depth, name in enumerate(names)):
            return []
        if not is_numbered:
            return [Match(binding)]
        self._spend(len(binding.values) // 8)
        places = range(len(binding.values))
        return [
            Match(binding, at) for at in places if self.matches(len(names), str(at + (first or 0)))
        ]

    def matches(self, depth: int, name: str) -> bool:
        if (depth, name) not in self._verdicts:
            self._spend(self._parts[depth].cost)
            self._verdicts[depth, name] = self._parts[depth].matches(name)
        return self._verdicts[depth, name]

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > PATTERN_STEPS:
            raise Dropped("costly pattern")
