"""A checked rig, and what follows from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from bridge.patch.block import Block, Channel, Fixture
from bridge.patch.bus_patch import BusPatch
from bridge.patch.feeds import Feed, feeds
from bridge.patch.paint import Stencil
from bridge.patch.targets import Control, Groups
from bridge.rig.bindings import Binding, with_patch
from bridge.rig.control_index import ControlIndex
from bridge.rig.looks import Paints, looks_on, with_looks
from bridge.rig.state import State
from bridge.schema import DashboardTable
from drivers.spec import DriverSpec
from universes.spec import InputsSpec


@dataclass(frozen=True, eq=False)
class Rig:
    path: Path
    text: str
    sheet: Path | None
    groups: Groups
    control_index: ControlIndex
    written_blocks: Sequence[Block]  # as the rig has them, before RDM
    network: InputsSpec
    bindings: Sequence[Binding]
    looks: Mapping[str, Paints]
    state: State
    dashboard: DashboardTable
    hold_on_exit: bool
    warnings: Sequence[str]
    board_warnings: Sequence[str]  # those of them that come from this machine's set-up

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
        return {each.key: each for each in self.fixtures}

    @cached_property
    def fixtures_in(self) -> dict[str, list[Fixture]]:
        """By universe."""
        found: dict[str, list[Fixture]] = {}
        for each in self.fixtures:
            found.setdefault(each.universe, []).append(each)
        return found

    @cached_property
    def inputs(self) -> InputsSpec:
        rates = {each.name: math.inf for each in self.network.universes}
        for bus, patch in self.patches.items():
            for name in patch.universes:
                rates[name] = min(rates[name], self.buses[bus].capacity.rate)
        inputs = with_patch(self.network, self.blocks, self.bindings)
        inputs = with_looks(inputs, looks_on(self.blocks, self.looks, self.stencil))
        universes = (replace(each, bus_rate=rates[each.name]) for each in inputs.universes)
        return replace(inputs, universes=tuple(universes))

    @cached_property
    def patches(self) -> dict[str, BusPatch]:
        fed: dict[str, dict[int, Feed]] = {name: {} for name in self.buses}
        for block in self.blocks:
            for control, feed in feeds(block):
                bus, at = self.control_index.locate(control)
                fed[bus][at] = feed
        return {name: BusPatch(spec.bank, fed[name]) for name, spec in self.buses.items()}

    @cached_property
    def channel_of(self) -> dict[Control, Channel]:
        channels = (channel for block in self.blocks for channel in block.channels)
        return {control: channel for channel in channels for control in channel.controls}

    @cached_property
    def _stencils(self) -> dict[Block, Stencil]:
        return {}

    def stencil(self, block: Block) -> Stencil:
        return self._stencils.get(block) or self._stencils.setdefault(block, Stencil(block))

    def compile(self) -> list[object]:
        """Do the slow work now, rather than on the thread that first needs it."""
        return [self.inputs, *(spec.set_up_frames for spec in self.buses.values())]
