"""The [zones.*] tables."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from bridge.mistakes import Mistake, Mistakes, Place, as_known, quoted, suggestion
from bridge.patch.block import Block
from bridge.patch.slots import slots_of, spans_of
from bridge.rig.block_names import BlockNames
from bridge.rig.desk_channels import DeskChannel, DeskChannelReader, MasterTable
from bridge.rig.rig import Rig
from bridge.rig.section import Loading, Section
from bridge.rig.tables import check_table
from bridge.schema import MOST_BLOCKS, Raw, Table, naming
from drivers.description.chip import described
from universes.merging.glide import NO_SLOTS
from universes.merging.source import Mask
from universes.protocols.record import Text
from universes.spec import REST, SLOTS, InputsSpec, ZoneSpec

CURRENTS = " currents"  # a zone of the bridge's own, as no name in a rig starts with a space


class ZoneTable(Table):
    usual: ClassVar = ("blocks", "master")

    blocks: Annotated[list[Text], Field(max_length=MOST_BLOCKS), naming("blocks")] = described(
        [], "Blocks", "Their names, with commas between them. Panel 3 is one copy of Panel."
    )
    master: Raw | None = None


class WrittenZone(NamedTuple):
    blocks: Sequence[str]  # their keys
    master: DeskChannel | None


def zone_named(name: str, zones: Collection[str]) -> str:
    if (known := as_known(name, zones)) not in zones:
        cure = suggestion(name, zones, "add a [zones.*] table")
        raise Mistake(f"there is no zone {quoted(name)}", cure, "zone")
    return known


def zone_of(rig: Rig, block: Block) -> str:
    return list(ZONES.of(rig))[block.zone - 1] if block.zone else REST


def _read(loading: Loading) -> dict[str, WrittenZone]:
    tables, top, mistakes = loading.tables["zones"], loading.file.key("zones"), loading.mistakes
    if not tables:
        return {}
    # A block with a mistake is missing, and its name would only give a second one.
    names = None if mistakes.errors else BlockNames(loading.blocks)
    channels, zones, owners = DeskChannelReader(loading), {}, dict[Block, str]()
    for name, raw in tables.items():
        place, keys = top.key(name), list[str]()
        table = check_table(ZoneTable, raw, place, mistakes).table or ZoneTable()
        for block in _blocks(table.blocks, names, place.key("blocks"), mistakes) if names else ():
            if (owner := owners.setdefault(block, name)) != name:
                cause = f"{quoted(block.name)} is already in the zone {quoted(owner)}"
                mistakes.add(place.key("blocks"), cause, "a block can be in one zone only")
            keys.append(block.key)
        zones[name] = WrittenZone(keys, channels.master(table.master, place.key("master")))
    if not mistakes.errors:
        _check_shared_channels(loading.blocks, owners, top, mistakes)
    return zones


def _blocks(
    given: Sequence[str], names: BlockNames, place: Place, mistakes: Mistakes
) -> dict[Block, None]:
    blocks: dict[Block, None] = {}
    for name in dict.fromkeys(given):
        if not (found := names.find(name)):
            mistakes.add(place, f"there is no block {quoted(name)}", suggestion(name, names.plain))
        blocks |= dict.fromkeys(found)
    return blocks


def _check_shared_channels(
    blocks: Sequence[Block], zones: Mapping[Block, str], top: Place, mistakes: Mistakes
) -> None:
    """A channel can show only one look."""
    users = defaultdict[str, list[Block | None]](lambda: [None] * SLOTS)
    for block in blocks:
        for universe, slot, size in spans_of(block):
            for other in dict.fromkeys(users[universe][slot : slot + size]):
                if other and zones.get(other) != zones.get(block):
                    place = top.key(zones.get(block) or zones[other]).key("blocks")
                    cause = f"{quoted(other.name)} and {quoted(block.name)} share channels"
                    mistakes.add(place, cause, "put both in the same zone, or move one of them")
            users[universe][slot : slot + size] = [block] * size


def _number_the_blocks(zones: dict[str, WrittenZone], loading: Loading) -> Loading:
    numbers = {key: at for at, zone in enumerate(zones.values(), 1) for key in zone.blocks}
    blocks = [
        replace(block, zone=numbers[block.key]) if block.key in numbers else block
        for block in loading.blocks
    ]
    return loading._replace(blocks=blocks)


def _add_inputs(rig: Rig, inputs: InputsSpec) -> InputsSpec:
    if not (names := list(ZONES.of(rig))):
        return inputs
    members: dict[str, list[Block]] = {name: [] for name in names}
    for block in rig.blocks:
        if block.zone:
            members[names[block.zone - 1]].append(block)
    if currents := list(_currents_of_zones(rig)):
        members[CURRENTS] = currents
    zones, taken = dict[str, ZoneSpec](), dict[str, Mask]()
    for name, blocks in members.items():  # RDM or a mode may have made two zones overlap
        own = {at: slots & ~taken.get(at, NO_SLOTS) for at, slots in slots_of(blocks).items()}
        taken |= {at: slots | taken.get(at, NO_SLOTS) for at, slots in own.items()}
        zones[name] = ZoneSpec(own)
    return replace(inputs, zones=zones)


def _currents_of_zones(rig: Rig) -> Iterator[Block]:
    """The blocks in no zone that have only currents or gain, for outputs that are in a zone."""
    for block in rig.blocks:
        if not (block.zone or block.gives_light):
            outputs = np.concatenate([fixture.outputs() for fixture in block.fixtures()])
            if rig.feeds.zones[outputs].any():
                yield block


def _warn(rig: Rig, place: Place, mistakes: Mistakes) -> None:
    for name, zone in ZONES.of(rig).items():
        if not zone.blocks:
            mistakes.warn(place.key(name), "this zone has no blocks", "name some, or remove it")


SECTION = ZONES = Section(
    key="zones",
    model=ZoneTable,
    inner={"master": MasterTable},
    most=256,
    noun="zone",
    one="a zone",
    title="Zones",
    about="A zone is a set of blocks with its own look and its own master.",
    first_name="zone",
    read=_read,
    amend=_number_the_blocks,
    add_inputs=_add_inputs,
    warn=_warn,
)
