"""Gives blocks their places, in the rig's order: `channel`, "next", `count` and `step`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bridge.mistakes import Mistake, quoted
from bridge.patch.block import Block, Entry
from bridge.patch.mode import Mode
from bridge.patch.place import Packing, Route, Spot, last_channel
from bridge.rig import runs
from universes.spec import SLOTS, UniverseSpec

Modes = dict[str, Mode]


class _End(NamedTuple):
    """Of the latest block in a universe or a run."""

    row: int
    last_there: str  # the last universe that it has there
    universe: str  # in which it ends, which may be elsewhere
    slot: int


class Placer:
    def __init__(self, universes: Sequence[UniverseSpec]) -> None:
        self._packings = {
            spec.name: Packing(runs.last_channel(spec), spec.splits_pixels) for spec in universes
        }
        self._runs = runs.runs_of(universes)
        self._run_of = {spec.name: spec.run for spec in universes if spec.run}
        self._ends: dict[str, _End] = {}

    def blocks(self, entry: Entry, given: list[str], copies: Iterable[Modes]) -> list[Block]:
        """`given` are the universes and runs that the entry names."""
        named = Route(
            [name for own in given for name in self._runs.get(own, [own])], self._packings
        )
        route, table = self._onward(named), entry.table
        start = self._next(given, route) if table.channel == "next" else Spot(0, table.channel - 1)
        if table.count:
            blocks = list(_copies(entry, copies, route, start))
        else:
            (modes,) = copies
            # It goes beyond the universes that it names only if it has to.
            block = _block(entry, None, modes, named if table.channel != "next" else route, start)
            if not all(block.in_mode(name).fits for name in modes):
                block = _block(entry, None, modes, route, start)
            blocks = [_checked(block, route)]
        self._note_end(blocks, route)
        return blocks

    def _onward(self, route: Route) -> Route:
        """With the rest of the run that its last universe is in."""
        last = route.universes[-1]
        run, named = self._runs.get(self._run_of.get(last, ""), [last]), set(route.universes)
        rest = [name for name in run[run.index(last) + 1 :] if name not in named]
        return route._replace(universes=[*route.universes, *rest])

    def _next(self, given: list[str], route: Route) -> Spot:
        ends = [self._ends[name] for name in reversed(given) if name in self._ends]
        if not ends:
            return Spot(0, 0)
        end = max(ends, key=lambda end: end.row)
        if end.universe in route.universes:
            return Spot(route.universes.index(end.universe), end.slot)
        return Spot(route.universes.index(end.last_there), SLOTS)

    def _note_end(self, blocks: list[Block], route: Route) -> None:
        end = route.after(blocks[-1].modes.values(), Spot(0, 0))
        used = {part.universe for block in blocks for m in block.modes.values() for part in m.parts}
        for name in filter(used.__contains__, route.universes[: end.universe + 1]):
            own = _End(blocks[0].entry.row, name, route.universes[end.universe], end.slot)
            self._ends[name] = self._ends[self._run_of.get(name, name)] = own


def _copies(entry: Entry, copies: Iterable[Modes], route: Route, start: Spot) -> Iterator[Block]:
    step = entry.table.step
    for copy, modes in enumerate(copies, start=1):
        widest = max(mode.footprint for mode in modes.values())
        if step and step < widest:
            cause = f"a fixture takes up to {widest} channels, so the copies would overlap"
            raise Mistake(cause, f"use {widest} or more, or remove step", "step")
        if copy > 1 or widest <= SLOTS:
            start = route.whole_in_one(widest, start)
        block = _checked(_block(entry, copy, modes, route, start), route)
        yield block
        if step:
            start = Spot(start.universe, start.slot + step)
        else:
            start = route.after(block.modes.values(), start)


def _block(entry: Entry, copy: int | None, modes: Modes, route: Route, start: Spot) -> Block:
    placed = {name: replace(mode, parts=route.parts(mode, start)) for name, mode in modes.items()}
    used = {part.universe for mode in placed.values() for part in mode.parts}
    return Block(entry, copy, placed, entry.own_mode, movable=len(used) == 1)


def _checked(block: Block, route: Route) -> Block:
    """A mode that is not chosen may pass the last channel, if RDM could move it to fit."""
    for name, mode in block.modes.items():
        end = last_channel(mode)
        may_wait = name != block.mode_name and block.movable and mode.footprint <= SLOTS
        if end > SLOTS and not may_wait:
            subject = quoted(block.name) if block.copy else "the block"
            subject += f" in mode {quoted(name)}" if name else ""
            cause = f"{subject} would end at channel {end}, {end - SLOTS} past channel {SLOTS}"
            last = route.universes[-1]
            cure = f'start it earlier, or list a further universe: ["{last}", "another"]'
            if len(route.universes) > 1:
                cure += ", or raise a run's count"
            raise Mistake(cause, cure, "channel")
    return block
