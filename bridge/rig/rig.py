"""A checked rig, and what follows from it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from bridge.mistakes import Notice, quoted
from bridge.patch.block import Block, Fixture
from bridge.patch.bus_patch import BusPatch
from bridge.patch.controls import Control, Controls, Groups, Letters
from bridge.patch.dimmed import dimmed_slots
from bridge.patch.feeds import Feeds, colours_as_patched
from bridge.patch.mode import Channel
from bridge.patch.paint import Stencil
from bridge.rig.bindings import Binding, with_patch
from bridge.rig.console_numbers import console_numbers
from bridge.rig.control_index import ControlIndex
from bridge.rig.files import RigFiles
from bridge.rig.looks import Paints, layouts_of, looks_on, with_looks
from bridge.rig.pictures import Pictures, pictures_of
from bridge.rig.schedule import Schedule
from bridge.rig.shows import WrittenShow
from bridge.rig.state import State
from bridge.rig.trims import Trim, TrimReader, factors_of
from bridge.schema import DashboardTable
from drivers.description.steps import Floats
from drivers.spec import DriverSpec
from universes.merging.source import Mask
from universes.spec import SLOTS, InputsSpec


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
    looks: Mapping[str, Paints]
    shows: Mapping[str, WrittenShow]
    schedule: Schedule
    state: State
    dashboard: DashboardTable
    waits_for_pictures: Collection[str]  # the buses that have `whole_pictures`
    hold_on_exit: bool
    keeps_look: bool
    warnings: Sequence[str]
    board_warnings: Sequence[str]  # those of them that come from this machine's set-up
    stand_in: Notice | None = None  # why it runs in place of the rig on the disk
    trial: Trim | None = None  # it is being set by eye, in place of any with the same outputs
    look_heirs: Mapping[str, str] = field(default_factory=dict)  # by their names before an edit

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
    def blocks(self) -> list[Block]:
        return [self.state.applied_to(block) for block in self.written_blocks]

    @cached_property
    def fixtures(self) -> list[Fixture]:
        return [fixture for block in self.blocks for fixture in block.fixtures()]

    @cached_property
    def fixtures_by_key(self) -> dict[str, Fixture]:
        return {fixture.key: fixture for fixture in self.fixtures}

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
        masks = {name: np.zeros(SLOTS, bool) for name in self.fixtures_in}
        for fixture in self.fixtures:
            masks[fixture.universe][fixture.address - 1 :][: fixture.footprint] = True
        return masks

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
        looks = looks_on(self.blocks, self.looks, self.stencil)
        inputs = with_looks(inputs, looks, self.shows, self.file_numbers)
        dimmed = dimmed_slots(self.feeds, self.controls)
        layouts = layouts_of(self.blocks if self.looks or self.shows else ())
        universes = (
            replace(
                spec,
                bus_rate=rates[spec.name],
                dimmed=dimmed.get(spec.name, ()),
                layout=frozenset(layouts.get(spec.name, ())),
            )
            for spec in inputs.universes
        )
        return replace(
            inputs,
            universes=tuple(universes),
            pictures=self.pictures.universes,
            look_heirs=self.look_heirs,
        )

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

    def title_of(self, look: str) -> str:
        return f"{'show' if look in self.shows else 'look'} {quoted(look)}"

    def stencil(self, block: Block) -> Stencil:
        if block not in self._stencils:
            self._stencils[block] = Stencil(block)
        return self._stencils[block]

    def compile(self) -> list[object]:
        """Do the slow work now, rather than on the thread that first needs it."""
        return [
            self.inputs.dmx_style_bindings,
            *(spec.bank.set_up_frames for spec in self.buses.values()),
        ]
