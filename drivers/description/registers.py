"""Registers that act on several outputs: currents, brightness, gain and enables."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property


class Effect(Enum):
    SCALES = auto()  # multiplies its members' light, and turns them off below `on_from`
    RAISES = auto()  # its members show at least its level


@dataclass(frozen=True, eq=False)
class GroupRegister:
    """A register that acts on several outputs, driven by one 8-bit channel."""

    name: str
    label: str
    members: tuple[int, ...]
    effect: Effect = Effect.SCALES
    codes: bytes = bytes(range(256))  # the register's code for each level
    scales: tuple[float, ...] = (1.0,) * 256  # the share of nominal light for each code
    nominal: int = 255
    on_from: int = 1

    @cached_property
    def dims(self) -> bool:
        return len(set(self.scales)) > 1

    def scale(self, level: int) -> float:
        return self.scales[self.codes[level]] if level >= self.on_from else 0.0


def even_register(name: str, label: str, members: range, steps: int) -> GroupRegister:
    """A register whose code c gives (c + 1) / steps of full light."""
    codes = bytes(level * steps // 256 for level in range(256))
    scales = tuple((code + 1) / steps for code in range(steps))
    return GroupRegister(name, label, tuple(members), codes=codes, scales=scales)


def proportional_register(name: str, label: str, members: range, top: int) -> GroupRegister:
    """A register whose code c gives c / top of full light."""
    codes = bytes(math.ceil(level * top / 255) for level in range(256))
    scales = tuple(code / top for code in range(top + 1))
    return GroupRegister(name, label, tuple(members), codes=codes, scales=scales)


def colour_currents(
    steps: int,
    outputs: int = 24,
    kind: Callable[[str, str, range, int], GroupRegister] = even_register,
) -> tuple[GroupRegister, ...]:
    """The three current registers of a chip whose outputs run red, green, blue."""
    return tuple(
        kind(f"current_{colour[0]}", f"{colour.title()} current", range(at, outputs, 3), steps)
        for at, colour in enumerate(("red", "green", "blue"))
    )
