"""Where each chip's controls lie among those of its bus."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.patch.block import Block
from bridge.patch.targets import Control
from bridge.rig.buses import WiredBus
from drivers.bank import Bank
from drivers.spec import DriverSpec


class _Start(NamedTuple):
    """What to add to the number of a chip's control, to get its number on the bus."""

    bus: str
    outputs: int
    registers: int


class ControlIndex:
    def __init__(self, buses: dict[str, WiredBus], blocks: Sequence[Block]) -> None:
        banks = {name: _bank(bus) for name, bus in buses.items()}
        self._starts = {
            chip: _Start(name, bank.first_output[at], bank.register_control(at, 0) - len(chip.pins))
            for name, bank in banks.items()
            for at, chip in enumerate(bank.chips)
        }
        fed: dict[str, set[int]] = {name: set() for name in buses}
        for control in (c for block in blocks for each in block.channels for c in each.controls):
            bus, at = self.locate(control)
            fed[bus].add(at)
        self.buses = {
            name: DriverSpec(
                name,
                bus.spec,
                banks[name],
                frozenset(fed[name]),
                bus.table.broadcast,
                bus.table.dither,
            )
            for name, bus in buses.items()
        }

    def locate(self, control: Control) -> tuple[str, int]:
        bus, outputs, registers = self._starts[control.chip]
        return bus, control.at + (outputs if control.at < len(control.chip.pins) else registers)

    def masks(self, controls: Iterable[Control]) -> dict[str, NDArray[np.bool_]]:
        """For each bus, which outputs are among these controls or under them."""
        masks = {name: np.zeros(spec.bank.outputs, bool) for name, spec in self.buses.items()}
        for control in controls:
            for bus, at in map(self.locate, control.outputs()):
                masks[bus][at] = True
        return {name: mask for name, mask in masks.items() if mask.any()}


def _bank(bus: WiredBus) -> Bank:
    is_fine = bus.table.dither or any(chip.dims_deeply for chip in bus.chips)
    return Bank(bus.chips, bus.table.budget_ma, is_fine)
