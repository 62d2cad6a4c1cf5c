"""Which writer makes each shape of frame."""

from collections.abc import Callable, Sequence
from typing import Any

from drivers.description.shapes import ChainMap, RecordMap, RegisterMap
from drivers.framing.records import RecordChain
from drivers.framing.register_file import RegisterFile
from drivers.framing.shift_chain import ShiftChain
from drivers.framing.writer import BusLayout, Writer

WRITERS: dict[type, Callable[[BusLayout, Sequence[Any]], Writer]] = {
    RegisterMap: RegisterFile,
    ChainMap: ShiftChain,
    RecordMap: RecordChain,
}


def writer_for(layout: BusLayout) -> Writer:
    bank = layout.bank
    if bank.chips[0].addresses:
        shapes = [chip.frame() for chip in bank.chips]
    else:
        shapes = bank.for_each_chip(lambda chip: [chip.frame()])
    return WRITERS[type(shapes[0])](layout, shapes)
