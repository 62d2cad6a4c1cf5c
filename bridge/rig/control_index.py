"""Where each of a rig's controls lies among those of its bus."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bridge.patch.block import Block
from bridge.patch.controls import Control, Controls, Numbers, joined
from bridge.rig.buses import WiredBus
from drivers.bank import Bank
from drivers.spec import DriverSpec


class ControlIndex:
    def __init__(
        self, controls: Controls, buses: dict[str, WiredBus], blocks: Sequence[Block]
    ) -> None:
        self.controls = controls
        self.on_bus = {name: _in_bank_order(bus, controls) for name, bus in buses.items()}
        self._bus_names = list(buses)
        self._bus_of, self._place_of = np.zeros((2, controls.count), np.intc)
        for at, numbers in enumerate(self.on_bus.values()):
            self._bus_of[numbers], self._place_of[numbers] = at, np.arange(len(numbers))
        self.is_fed = np.zeros(controls.count, bool)
        self.is_fed[joined(block.controls() for block in blocks)] = True
        self.buses = {
            name: DriverSpec(
                name,
                bus.spec,
                _bank(bus),
                self.is_fed[self.on_bus[name]].tobytes(),
                bus.table.broadcast,
                bus.table.dither,
                bus.table.refresh_seconds,
            )
            for name, bus in buses.items()
        }

    def outputs_on(self, bus: str) -> Numbers:
        return self.on_bus[bus][: self.buses[bus].bank.outputs]

    def locate(self, control: Control) -> tuple[str, int]:
        number = self.controls.number(control)
        return self._bus_names[self._bus_of[number]], int(self._place_of[number])

    def buses_of(self, controls: Numbers) -> set[str]:
        return {self._bus_names[at] for at in np.unique(self._bus_of[controls])}

    def masks(self, controls: Numbers) -> dict[str, NDArray[np.bool_]]:
        """For each bus that has any, which outputs are among these controls or under them."""
        outputs, is_chosen = self.controls.outputs_under(controls), np.zeros_like(self.is_fed)
        is_chosen[outputs] = True
        buses = self.buses_of(outputs)
        return {name: is_chosen[self.outputs_on(name)] for name in self.buses if name in buses}


def _in_bank_order(bus: WiredBus, controls: Controls) -> Numbers:
    """Every output, and then every group register."""
    numbers = controls.numbers(Control(chip, 0) for chip in bus.chips)
    sizes = [len(chip.pins) + len(chip.registers) for chip in bus.chips]
    starts = np.cumsum(sizes) - sizes
    every = (np.repeat(numbers - starts, sizes) + np.arange(sum(sizes))).astype(np.intc)
    is_output = controls.is_output[every]
    return joined([every[is_output], every[~is_output]])


def _bank(bus: WiredBus) -> Bank:
    is_fine = bus.table.dither or any(chip.dims_deeply for chip in bus.chips)
    return Bank(bus.chips, bus.table.budget_ma, is_fine)
