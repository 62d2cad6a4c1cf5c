"""A universe's table with `count`, which stands for a run of universes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.rig.tables import forms
from bridge.schema import MOST_UNIVERSES, UniverseTable
from universes.spec import UniverseSpec

DDP_STEP = 510  # 170 RGB pixels
STEPS = {"sacn": 1, "artnet": 1, "osc": 1, "ola": 1, "ddp": DDP_STEP}

Runs = Mapping[str, Sequence[str]]  # the names of each run's universes


def run_from(
    first: UniverseSpec, count: int, place: Place, mistakes: Mistakes
) -> list[UniverseSpec]:
    steps = {key: step for key, step in STEPS.items() if key in first.inputs}
    for mistake in _mistakes(first, steps, count):
        mistakes.add(place.key(mistake.key), mistake.cause, mistake.cure)
    return [
        replace(
            first,
            name=f"{first.name}-{at + 1}",
            run=first.name,
            **{key: getattr(first, key) + at * step for key, step in steps.items()},
        )
        for at in range(count)
    ]


def _mistakes(first: UniverseSpec, steps: Mapping[str, int], count: int) -> Iterator[Mistake]:
    if first.dmx and count > 1:
        yield Mistake("a DMX512 line carries one universe", "give it a table of its own", "dmx")
    for key, step in steps.items():
        highest, start = forms(UniverseTable, key)[0]["maximum"], getattr(first, key)
        if (last := start + (count - 1) * step) > highest:
            cause = f"the run would end at {key} = {last}, past {highest}"
            yield Mistake(cause, f"use {(highest - start) // step + 1} or less", "count")


def check_runs(universes: Sequence[UniverseSpec], top: Place, mistakes: Mistakes) -> None:
    tables = {each.table for each in universes}
    for each in universes:
        if each.run and each.name in tables:
            cause = f"the run {quoted(each.run)} has a universe of this name"
            mistakes.add(top.key(each.name), cause, "rename one of the tables")


def check_total(total: int, place: Place, mistakes: Mistakes) -> None:
    if total > MOST_UNIVERSES:
        raise mistakes.fail(place, f"the rig has over {MOST_UNIVERSES} universes", "split it")


def runs_of(universes: Sequence[UniverseSpec]) -> Runs:
    runs: dict[str, list[str]] = {}
    for each in universes:
        if each.run:
            runs.setdefault(each.run, []).append(each.name)
    return runs
