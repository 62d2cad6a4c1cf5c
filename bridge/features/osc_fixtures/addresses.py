"""Which fixtures an address means, and what it does to them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bridge.features.osc_fixtures import strokes
from bridge.features.osc_fixtures.canvas import Canvas, Stroke
from bridge.patch.block import Block
from bridge.patch.colour_rule import COMPONENTS, COOLNESS
from bridge.rig.rig import Rig
from universes.protocols.osc.addresses import MOST_MATCHES, MOST_REMEMBERED, address_part, folded
from universes.protocols.osc.codec import Message
from universes.protocols.osc.patterns import is_pattern
from universes.protocols.osc.receiver import OscReceiver, Step
from universes.spec import OscBinding, OscValue
from universes.traffic import Dropped

PLAIN, PIXEL = "", "pixel"
VERBS = "colour", "color", *COMPONENTS, "dimmer", "pixels"
STEP_SIZE, COPY_SIZE = 128, 16  # the work for a message and for each copy, as written slots


class Target(NamedTuple):
    canvas: Canvas
    rows: list[int]
    verb: str
    pixel: int = 0


class FixtureAddresses:
    """Of one rig. Only a named block in a universe with OSC has any."""

    def __init__(self, rig: Rig) -> None:
        self._ranges = {own.name: own.osc_range for own in rig.network.universes}
        reachable = [block for block in rig.blocks if block.universe in rig.osc_universes]
        named, alike = [own for own in reachable if own.own_name], defaultdict(list)
        for block in named:
            alike[
                block.entry, block.mode_name, block.footprint, self._ranges[block.universe]
            ].append(block)
        currents = _currents_of(named, [own for own in reachable if not own.gives_light])
        canvases = (
            Canvas(blocks, {own: currents[own] for own in blocks if own in currents})
            for blocks in alike.values()
        )
        self.places = {
            block: (own, row) for own in canvases for row, block in enumerate(own.blocks)
        }
        self._exact, self._folded = defaultdict(list), defaultdict[str, list[Block]](list)
        for block in named:
            for name in {block.own_name, block.entry.own_name}:
                self._exact[address_part(name)].append(block)
                self._folded[folded(address_part(name))].append(block)
        self._own_names = dict.fromkeys(folded(address_part(block.own_name)) for block in named)
        self._remembered: dict[str, list[Target]] = {}
        self._remembered_rows = 0

    def steps(self, receiver: OscReceiver, message: Message, now: float) -> list[Step] | None:
        if not (targets := self._find(receiver, message.address, now)):
            return None
        steps = [self._step(target, message) for target in targets]
        universe = targets[0].canvas.blocks[0].universe
        if targets[0].verb != COMPONENTS[COOLNESS]:
            binding = OscBinding(message.address, (OscValue(universe, 0),), self._ranges[universe])
            receiver.doubts.note_range(message, binding, now)
        return steps

    def _step(self, target: Target, message: Message) -> Step:
        canvas, rows = target.canvas, target.rows
        limits = self._ranges[canvas.blocks[0].universe]
        if target.verb == "dimmer":
            run = partial(canvas.dim, rows, strokes.one_value(message, limits))
            return Step(run, STEP_SIZE + len(rows) * canvas.dimmer_size())
        stroke = _stroke(target, message, limits)
        size = STEP_SIZE + len(rows) * (COPY_SIZE + canvas.size_of(stroke))
        return Step(partial(canvas.paint, rows, stroke), size)

    def _find(self, receiver: OscReceiver, address: str, now: float) -> list[Target]:
        if address not in self._remembered:
            if self._remembered_rows > MOST_REMEMBERED:
                self._remembered, self._remembered_rows = {}, 0
            found = (
                self._match(receiver, address, now)
                if is_pattern(address)
                else self._look_up(address)
            )
            self._remembered[address] = list(found)
            self._remembered_rows += 1 + sum(len(own.rows) for own in self._remembered[address])
        return self._remembered[address]

    def _look_up(self, address: str) -> Iterable[Target]:
        _, name, *rest = address.split("/")
        blocks = self._exact.get(name) or self._folded.get(folded(name), [])
        match [folded(part) for part in rest]:
            case []:
                return self._targets(blocks, PLAIN)
            case [verb] if verb in VERBS:
                return self._targets(blocks, verb)
            case ["pixel", number] if number.isascii() and number.isdigit():
                return self._targets(blocks, PIXEL, int(number) - 1)
        return ()

    def _match(self, receiver: OscReceiver, address: str, now: float) -> Iterator[Target]:
        depth = address.count("/")
        choices: list[list[Iterable[str]]] = [
            [self._own_names],
            [self._folded, VERBS],
            [self._folded, [PIXEL]],
        ]
        if depth > len(choices):
            return
        names, *verbs = receiver.addresses.matching(address, choices[depth - 1], now)
        named = dict.fromkeys(block for name in names for block in self._folded[name])
        blocks = [block for block in named if block.gives_light]  # currents are to rest
        for verb in verbs[0] if verbs else [PLAIN]:
            if verb != PIXEL:
                yield from self._targets(blocks, verb)
            elif blocks:
                numbers = map(str, range(1, 1 + max(self.places[own][0].pixels for own in blocks)))
                *_, fitting = receiver.addresses.matching(address, [(), (), numbers], now)
                if len(fitting) * len(blocks) > MOST_MATCHES:
                    raise Dropped("costly pattern")
                for number in fitting:
                    yield from self._targets(blocks, PIXEL, int(number) - 1)

    def _targets(self, blocks: Iterable[Block], verb: str, pixel: int = 0) -> Iterator[Target]:
        rows = defaultdict[Canvas, list[int]](list)
        for canvas, row in map(self.places.__getitem__, blocks):
            if 0 <= pixel < canvas.pixels:
                rows[canvas].append(row)
        return (Target(canvas, own, verb, pixel) for canvas, own in rows.items())


def _stroke(target: Target, message: Message, limits: strokes.Range) -> Stroke:
    if target.verb in COMPONENTS:
        return strokes.component(target.verb, message, limits, target.canvas)
    if target.verb == PIXEL:
        return strokes.one_colour(message, limits, slice(target.pixel, target.pixel + 1))
    count = len(strokes.whole_colours(message)) if target.verb == PLAIN else 1
    if not count:
        raise Dropped("no value")
    if target.verb == "pixels" or count > 1:
        return strokes.picture(message, limits, target.canvas)
    return strokes.one_colour(message, limits)


def _currents_of(blocks: list[Block], passive: list[Block]) -> dict[Block, list[Block]]:
    """For each block that gives light, the passive ones that act on its outputs."""
    owners = {
        output: block
        for block in (blocks if passive else ())
        if block.gives_light
        for fixture in block.fixtures()
        for output in fixture.outputs().tolist()
    }
    found = defaultdict[Block, list[Block]](list)
    for block in passive:
        outputs = np.concatenate([fixture.outputs() for fixture in block.fixtures()]).tolist()
        for owner in {owners[output] for output in outputs if output in owners}:
            found[owner].append(block)
    return found
