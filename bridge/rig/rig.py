"""A checked rig, and what follows from it."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bridge.mistakes import Mistake, Notice, nearest, quoted
from bridge.patch.block import Block, Fixture
from bridge.patch.bus_patch import BusPatch
from bridge.patch.controls import Control, Controls, Groups, Letters
from bridge.patch.dimmed import dimmed_slots
from bridge.patch.feeds import Feeds, colours_as_patched
from bridge.patch.mode import Channel
from bridge.patch.moves import BlockMoves
from bridge.patch.paint import Stencil
from bridge.patch.slots import shutters_of, slots_of, with_idle_shutters
from bridge.rig.bindings import Binding, with_patch
from bridge.rig.block_names import BlockNames
from bridge.rig.console_numbers import console_numbers
from bridge.rig.control_index import ControlIndex
from bridge.rig.pictures import Pictures, pictures_of
from bridge.rig.section import Section
from bridge.rig.trims import Trim, TrimReader, factors_of
from bridge.rig.wires import wires_of
from bridge.schema import DashboardTable
from bridge.store.files import RigFiles
from bridge.store.state import LiveSettings, State
from drivers.description.steps import Floats
from drivers.spec import DriverSpec
from universes.merging.source import Mask
from universes.spec import DARK, InputsSpec, UniverseSpec


@dataclass(frozen=True, eq=False)
class Rig:
    path: Path
    text: str
    files: RigFiles  # as they were read, without the state file
    sheet: Path | None
    control_index: ControlIndex
    written_blocks: Sequence[Block]  # as the rig has them, before the state file
    trims: Sequence[Trim]
    network: InputsSpec
    bindings: Sequence[Binding]
    parts: Mapping[Section[Any], Any]  # what each feature's section has read
    state: State
    dashboard: DashboardTable
    waits_for_pictures: Collection[str]  # the buses that have `whole_pictures`
    hold_on_exit: bool
    keeps_look: bool
    warnings: Sequence[str]
    board_warnings: Sequence[str]  # those of them that come from this machine's set-up
    stand_in: Notice | None = None  # why it runs in place of the rig on the disk
    trial: Trim | None = None  # it is being set by eye, in place of any with the same outputs
    # Modes that are not saved: by their holders, the latest last, and then by the block's key.
    timed_modes: Mapping[Hashable, Mapping[str, str]] = field(default_factory=dict)

    @property
    def controls(self) -> Controls:
        return self.control_index.controls

    @property
    def groups(self) -> Groups:
        return self.controls.groups

    @property
    def buses(self) -> dict[str, DriverSpec]:
        return self.control_index.buses

    @cached_property
    def _running_state(self) -> State:
        modes = {key: mode for own in self.timed_modes.values() for key, mode in own.items()}
        stored = self.state.fixtures
        timed = {
            key: stored.get(key, LiveSettings()).model_copy(update={"mode": mode})
            for key, mode in modes.items()
        }
        return self.state.with_settings(timed)

    @cached_property
    def blocks(self) -> list[Block]:
        return with_idle_shutters(list(map(self._running_state.applied_to, self.written_blocks)))

    @cached_property
    def fixtures(self) -> list[Fixture]:
        return [fixture for block in self.blocks for fixture in block.fixtures()]

    @cached_property
    def fixtures_by_key(self) -> dict[str, Fixture]:
        return {fixture.key: fixture for fixture in self.fixtures}

    def fixture(self, key: str) -> Fixture:
        if key not in self.fixtures_by_key:
            raise Mistake(f"there is no fixture {quoted(key)}", "use an id from /api/rig")
        return self.fixtures_by_key[key]

    @cached_property
    def _block_names(self) -> BlockNames:
        return BlockNames(self.blocks)

    def fixtures_called(self, name: str) -> list[Fixture]:
        """By an id or a name. A block's name means all its copies."""
        if name in self.fixtures_by_key:
            return [self.fixtures_by_key[name]]
        if blocks := self._block_names.find(name):
            return [fixture for block in blocks for fixture in block.fixtures()]
        # A part of a block, or a label from RDM.
        if shown := [own for own in self.fixtures if own.name.casefold() == name.casefold()]:
            return shown
        close = nearest(name, self._block_names.plain)
        cure = f"did you mean {quoted(close)}?" if close else "use a name or an id from /api/rig"
        raise Mistake(f"there is no fixture {quoted(name)}", cure)

    def blocks_called(self, name: str) -> list[Block]:
        return list(dict.fromkeys(fixture.block for fixture in self.fixtures_called(name)))

    @cached_property
    def fixtures_in(self) -> dict[str, list[Fixture]]:
        """By universe."""
        found: dict[str, list[Fixture]] = {}
        for fixture in self.fixtures:
            found.setdefault(fixture.universe, []).append(fixture)
        return found

    @cached_property
    def patched_slots(self) -> dict[str, Mask]:
        """By universe, for those that have any."""
        return slots_of(self.blocks)

    @cached_property
    def osc_universes(self) -> Collection[str]:
        """Those whose blocks answer to their names."""
        return self.network.numbers("osc").keys()

    @cached_property
    def file_numbers(self) -> dict[str, int]:
        """The number of each universe in a recording."""
        return console_numbers(self.network.universes, "a recording", warnings=[])

    @cached_property
    def inputs(self) -> InputsSpec:
        rates = {spec.name: math.inf for spec in self.network.universes}
        for bus, patch in self.patches.items():
            for name in patch.universes:
                rates[name] = min(rates[name], self.buses[bus].capacity.rate)
        inputs = with_patch(self.network, self.blocks, self.bindings)
        dimmed, shutters = dimmed_slots(self.feeds, self.controls), defaultdict(set)
        for name, slot in shutters_of(self.blocks):
            shutters[name].add(slot)
        universes = (
            replace(
                spec,
                bus_rate=rates[spec.name],
                dimmed=dimmed.get(spec.name, ()),
                shutters=frozenset(shutters[spec.name]),
            )
            for spec in self._with_levels_converted(inputs.universes)
        )
        inputs = replace(inputs, universes=tuple(universes), pictures=self.pictures.universes)
        for section in self.parts:
            inputs = section.add_inputs(self, inputs)
        return inputs

    def _with_levels_converted(self, universes: Sequence[UniverseSpec]) -> Sequence[UniverseSpec]:
        """A universe's own levels are written for the addresses and modes in the rig's file."""
        for key in "power_on_look", "loss_look":
            lists = level_lists(universes, key)
            if set(lists.values()) - {DARK} and self._running_state.fixtures:
                pairs = zip(self.written_blocks, self.blocks, strict=True)
                moves = BlockMoves(pairs, {spec.name: spec.name for spec in universes})
                frames: dict[str, Any] = moves.frames(lists, lists)
                universes = [
                    replace(spec, **{key: frames[spec.name]}) if spec.name in frames else spec
                    for spec in universes
                ]
        return universes

    @cached_property
    def wires(self) -> dict[str, str]:
        """Of each bus, as its device was found when the rig began to run."""
        return {name: wires_of(spec) for name, spec in self.buses.items()}

    @cached_property
    def pictures(self) -> Pictures:
        return pictures_of(self.blocks, self.control_index, self.waits_for_pictures)

    @cached_property
    def trim_reader(self) -> TrimReader:
        return TrimReader(self.written_blocks, self.controls)

    @cached_property
    def trim_of(self) -> Floats:
        """For each control."""
        trims, trial = self.trims, self.trial
        if trial:
            trims = [*(trim for trim in trims if not trim.has_same_outputs(trial.outputs)), trial]
        return factors_of(trims, self.controls)

    @cached_property
    def patches(self) -> dict[str, BusPatch]:
        return self._patches_from(self.feeds)

    @cached_property
    def feeds(self) -> Feeds:
        return self._feeds_of(self.blocks)

    def patches_of(self, blocks: Sequence[Block]) -> dict[str, BusPatch]:
        return self._patches_from(self._feeds_of(blocks))

    def _feeds_of(self, blocks: Sequence[Block]) -> Feeds:
        return Feeds(blocks, self.controls, [spec.name for spec in self.network.universes])

    def _patches_from(self, feeds: Feeds) -> dict[str, BusPatch]:
        on_bus = self.control_index.on_bus
        return {
            name: BusPatch(spec.bank, on_bus[name], feeds, self.trim_of)
            for name, spec in self.buses.items()
        }

    @cached_property
    def colours(self) -> Letters:
        return colours_as_patched(self.blocks, self.controls)

    def colour_of(self, output: Control) -> str:
        return str(self.colours[self.controls.number(output)])

    @cached_property
    def channel_of(self) -> dict[Control, Channel]:
        channels = (channel for fixture in self.fixtures for channel in fixture.channels)
        return {control: channel for channel in channels for control in channel.controls}

    @cached_property
    def _stencils(self) -> dict[Block, Stencil]:
        return {}

    def stencil(self, block: Block) -> Stencil:
        if block not in self._stencils:
            self._stencils[block] = Stencil(block)
        return self._stencils[block]

    def compile(self) -> list[object]:
        """Do the slow work now, rather than on the thread that first needs it."""
        return [
            self.inputs.dmx_style_bindings,
            self.wires,
            self.patched_slots,
            self._block_names,
            *(spec.bank.set_up_frames for spec in self.buses.values()),
        ]


def level_lists(universes: Iterable[UniverseSpec], key: str) -> dict[str, bytes]:
    """By universe, its "power_on_look" or "loss_look" where that is given by channel."""
    if key == "power_on_look":
        return {spec.name: spec.power_on_look for spec in universes if not spec.power_on_name}
    return {own.name: own.loss_look or DARK for own in universes if any(own.loss_look or ())}
