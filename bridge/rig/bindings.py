"""OSC addresses beyond the DMX-style ones: the [[osc]] tables, and the names of blocks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bridge.mistakes import Mistakes, Place, quoted
from bridge.patch.block import Block
from bridge.rig.blocks import check_universe, without_numbers
from bridge.rig.network import osc_range
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.tables import check_table
from bridge.schema import BindingTable
from universes.protocols.osc.addresses import address_part
from universes.protocols.osc.patterns import is_pattern
from universes.spec import SLOTS, InputsSpec, OscBinding, OscValue, UniverseSpec


class Binding(NamedTuple):
    table: BindingTable
    range: tuple[float, float] | None

    def values(self, coarse_slots: Collection[int]) -> tuple[OscValue, ...]:
        values, slot = list[OscValue](), self.table.channel - 1
        while len(values) < self.table.count and slot < SLOTS:
            values.append(OscValue(self.table.universe, slot, slot in coarse_slots))
            slot += 1 + values[-1].wide
        return tuple(values)


def read_bindings(
    rows: Sequence[object], network: InputsSpec, file: Place, mistakes: Mistakes
) -> list[Binding]:
    """`network` must already know its 16-bit channels."""
    universes, bindings = {spec.name: spec for spec in network.universes}, []
    numbers = UniverseNumbers([replace(spec, run=None) for spec in network.universes])
    for at, raw in enumerate(rows):
        place = file.row("osc", at)
        table, _ = check_table(
            BindingTable, without_numbers(raw, numbers, place, mistakes), place, mistakes
        )
        if table is None:
            continue
        check_address(table.address, place.key("address"), mistakes)
        binding = Binding(table, osc_range(table.range, place.key("range"), mistakes))
        if check_universe(table.universe, numbers, place, mistakes):
            fitting = len(binding.values(universes[table.universe].coarse_slots))
            if fitting < table.count:
                cause = f"{table.count} values from channel {table.channel} run past {SLOTS}"
                mistakes.add(place.key("count"), cause, f"use {fitting} or less")
            bindings.append(binding)
    return bindings


def check_address(address: str, place: Place, mistakes: Mistakes) -> None:
    if not address.startswith("/") or is_pattern(address):
        cause = f"{quoted(address)} is not a plain OSC address"
        mistakes.add(place, cause, "start it with / and leave out ?*[]{}")


def with_patch(
    network: InputsSpec, blocks: Sequence[Block], bindings: Sequence[Binding] = ()
) -> InputsSpec:
    """The inputs, told which slots pair up as 16 bits and which OSC addresses to answer."""
    coarse: dict[str, set[int]] = {spec.name: set() for spec in network.universes}
    for block in blocks:
        if block.table.bits != 16:
            continue
        for part in block.mode.parts:
            slots = coarse.get(part.universe, set())
            for slot in block.mode.coarse_slots(part).tolist():
                if slot - 1 not in slots and slot + 1 not in slots:
                    slots.add(slot)
    universes = {
        spec.name: replace(spec, coarse_slots=frozenset(coarse[spec.name]))
        for spec in network.universes
    }
    answered = [
        OscBinding(
            binding.table.address,
            binding.values(coarse[binding.table.universe]),
            binding.range or universes[binding.table.universe].osc_range,
            is_from_table=True,
        )
        for binding in bindings
    ]
    for block in blocks:
        if block.own_name and (universe := universes.get(block.universe)):
            answered += _named_bindings(block, universe)
    return replace(network, universes=tuple(universes.values()), osc_bindings=tuple(answered))


def _named_bindings(block: Block, universe: UniverseSpec) -> Iterator[OscBinding]:
    if "osc" not in universe.inputs:
        return
    address = f"/{address_part(block.own_name)}"
    mode, values = block.mode, list[OscValue]()
    for part in mode.parts:
        coarse = set(mode.coarse_slots(part).tolist())
        values += [OscValue(part.universe, at, at in coarse) for at in mode.slots(part).tolist()]
    shared = f"/{address_part(block.entry.own_name)}" if block.copy else ""
    named = partial(OscBinding, range=universe.osc_range, is_by_name=True)
    yield named(address, tuple(values), numbered_from=1, shared_address=shared)
    for role, value in zip(mode.roles, values, strict=True):
        for name in role.osc_names:
            own, common = f"{address}/{name}", shared and f"{shared}/{name}"
            yield named(own, (value,), is_by_role=True, shared_address=common)
