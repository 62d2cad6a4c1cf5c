"""What `check` says of each [chips] table, in words or as JSON."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bridge.rig.checks.heat import Heat, hottest_chips
from drivers.description.chip import Chip
from drivers.description.steps import Floats
from drivers.spec import DriverSpec


class ChipGroup(NamedTuple):
    name: str
    chips: Sequence[Chip]
    output_ma: Floats | None
    heat: Heat | None


def chip_groups(spec: DriverSpec, currents: Sequence[Floats | None]) -> Iterator[ChipGroup]:
    """`currents` are the bus's highest ones."""
    hottest = hottest_chips(spec, currents)
    seats = zip(spec.bank.chips, currents, strict=True)
    for name, group in groupby(seats, lambda seat: seat[0].group):
        chips, own = zip(*group, strict=True)
        output_ma = None if own[0] is None else np.concatenate(own)
        yield ChipGroup(name, chips, output_ma, hottest.get(name))
