"""A universe's table with `count`, which stands for a run of universes."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.schema import MOST_UNIVERSES
from universes.protocols.registry import PROTOCOLS
from universes.spec import SLOTS, UniverseSpec

Runs = Mapping[str, Sequence[str]]  # the names of each run's universes


def run_from(
    first: UniverseSpec, count: int, place: Place, mistakes: Mistakes
) -> list[UniverseSpec]:
    for mistake in _mistakes(first, count):
        mistakes.tell(place, mistake)
    return [
        replace(first, name=f"{first.name}-{at + 1}", run=first.name, inputs=_inputs(first, at))
        for at in range(count)
    ]


def _step(universe: UniverseSpec, key: str) -> int:
    protocol = PROTOCOLS[key]
    return SLOTS if protocol.counts_bytes and universe.splits_pixels else protocol.step


def _inputs(first: UniverseSpec, at: int) -> dict[str, Hashable]:
    return {
        key: where + at * _step(first, key) if isinstance(where, int) else where
        for key, where in first.inputs.items()
    }


def _mistakes(first: UniverseSpec, count: int) -> Iterator[Mistake]:
    for key in first.inputs:
        protocol, start = PROTOCOLS[key], first.number(key)
        if protocol.numbers is None:
            if count > 1:
                cause = f"a {protocol.label} line carries one universe"
                yield Mistake(cause, "give it a table of its own", key)
        elif start is None:
            continue  # a word, which holds for each of them
        elif (last := start + (count - 1) * _step(first, key)) > (highest := protocol.numbers[-1]):
            cause = f"the run would end at {key} = {last}, past {highest}"
            yield Mistake(
                cause, f"use {(highest - start) // _step(first, key) + 1} or less", "count"
            )


def last_channel(universe: UniverseSpec) -> int:
    """Where a run's numbers count bytes, each of its universes ends where the next one starts."""
    keys = [key for key in universe.inputs if universe.run and PROTOCOLS[key].counts_bytes]
    return min((_step(universe, key) for key in keys), default=SLOTS)


def check_runs(universes: Sequence[UniverseSpec], top: Place, mistakes: Mistakes) -> None:
    tables = {universe.table for universe in universes}
    for universe in universes:
        if universe.run and universe.name in tables:
            cause = f"the run {quoted(universe.run)} has a universe of this name"
            mistakes.add(top.key(universe.name), cause, "rename one of the tables")


def check_total(total: int, place: Place, mistakes: Mistakes) -> None:
    if total > MOST_UNIVERSES:
        raise mistakes.fail(
            place,
            f"the rig has over {MOST_UNIVERSES} universes",
            "split the rig over several boards",
        )


def runs_of(universes: Sequence[UniverseSpec]) -> Runs:
    runs: dict[str, list[str]] = {}
    for universe in universes:
        if universe.run:
            runs.setdefault(universe.run, []).append(universe.name)
    return runs
