"""The shapes of frame. A chip's module describes its own with one of these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Latching(Enum):
    """What takes effect at one instant on a bus."""

    NOTHING = auto()  # each byte or write acts by itself
    EACH_CHIP = auto()  # a chip's duties and registers together, but chip after chip
    DUTIES = auto()
    EVERYTHING = auto()


class Bit(NamedTuple):
    register: int
    mask: int


@dataclass(frozen=True)
class RegisterMap:
    """8-bit registers. A write is `lead_in`, a device byte, a first register and its data."""

    device: int
    blocks: Sequence[range]  # what may be written; no write runs from one into the next
    duties: Sequence[int]  # each output's register
    overhead: int  # a gap of this many registers costs no more to write than to skip
    alignment: int = 1  # a write starts at a register that is a multiple of this
    duty_bits: int = 8  # those above 8 go in the next register
    fields: Mapping[str, int] = field(default_factory=dict)  # the register for each scaling one
    fixed: Mapping[int, int] = field(default_factory=dict)  # bits that are always set
    full_on: Sequence[Bit] = ()  # for each output, what gives the step above its register's
    full_off: Sequence[Bit] = ()  # for each output, what has to be set at step 0
    groups: Mapping[str, int] = field(default_factory=dict)  # these overwrite their members' duties
    every_device: int | None = None  # the device byte of a broadcast
    lead_in: bytes = b""
    wake_up: Sequence[bytes] = ()  # frames before each refresh; those that chips share go once
    waking_seconds: float = 0.0  # the pause after them
    latch: bytes = b""  # ends the writes, which are then one frame, and shows them all


@dataclass(frozen=True)
class Shift:
    """One word for each chip, farthest first, with LE high over the last `latch_clocks` bits."""

    latch_clocks: int
    lead_in: bytes = b""  # before the first such row, as it goes on the wire
    lead_out: bytes = b""  # after the last


@dataclass(frozen=True)
class ChainMap:
    """A chain of shift registers: a row of settings, then a row for each output."""

    word_bits: int
    output_order: Sequence[int]
    duties: Shift
    settings: Shift
    fields: Mapping[str, int]  # the bit at which each group register's code lies in the settings
    fixed: int = 0  # the settings' other bits
    # Each group register's code after a reset. While one is to be lower, every frame sets it.
    reset_codes: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class RecordMap:
    """A chain that takes one record for each chip: a head, then a duty for each output."""

    duty_bytes: int = 1
    head_bytes: int = 0
    fields: Mapping[str, int] = field(default_factory=dict)  # each group register's bit in the head
    fixed: int = 0  # the head's other bits
    backwards: bool = False  # the farthest chip goes first, and its last output
    lead_in: bytes = b""
    lead_out: bytes = b""
    clocks_for_each: float = 0.0  # further zeros at the end, as each chip delays the data
    latching: Latching = Latching.EVERYTHING
