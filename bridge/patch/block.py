"""A patch block: its channels, in the order in which the console sees them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from bridge.mistakes import Mistake, printable
from bridge.patch.pixels import arrange
from bridge.patch.roles import LIGHTS, MASTER, Role, Scope, register_role
from bridge.patch.targets import Control, Target
from bridge.schema import PatchTable
from universes.spec import SLOTS


class Channel(NamedTuple):
    """One value: a slot, or a coarse and a fine slot."""

    role: Role
    controls: tuple[Control, ...]
    wide: bool = False
    pixel: int = -1  # from 0 in its block, if its role is a pixel's
    universe: str = ""
    slot: int = 0  # from 0

    @property
    def colour(self) -> str:
        return self.role.colour

    @property
    def numbers(self) -> str:
        return f"{self.slot + 1}-{self.slot + 2}" if self.wide else str(self.slot + 1)


@dataclass(frozen=True, eq=False)
class Fixture:
    """The part of a block that lies in one universe. Most blocks have one."""

    block: "Block"
    part: int  # from 0
    name: str
    channels: tuple[Channel, ...]

    @property
    def key(self) -> str:
        return f"{self.block.key}#{self.part}" if self.part else self.block.key

    @property
    def universe(self) -> str:
        return self.channels[0].universe

    @property
    def address(self) -> int:
        return self.channels[0].slot + 1

    @property
    def footprint(self) -> int:
        return sum(1 + channel.wide for channel in self.channels)

    @cached_property
    def pixels(self) -> list[list[Channel]]:
        outputs = (channel for channel in self.channels if channel.role.scope is Scope.PIXEL)
        return [list(pixel) for _, pixel in groupby(outputs, attrgetter("pixel"))]

    @property
    def columns(self) -> int:
        return self.block.table.width or len(self.pixels) or 1

    @property
    def first_column(self) -> int:
        """From 0. A later part of a matrix may start within a row."""
        return (
            self.pixels[0][0].pixel % self.columns if self.block.table.width and self.pixels else 0
        )

    def outputs(self) -> list[Control]:
        """Every output that it feeds, or else those that its group registers act on."""
        channels = [channel for pixel in self.pixels for channel in pixel] or self.channels
        controls = (control for channel in channels for control in channel.controls)
        return [output for control in controls for output in control.outputs()]

    @cached_property
    def labels(self) -> list[str]:
        """A distinct name for each channel."""
        first = self.pixels[0][0].pixel if self.pixels else 0
        names = [_label(channel, first) for channel in self.channels]
        repeats, seen = Counter(names), Counter[str]()
        for at, name in enumerate(names):
            if repeats[name] > 1:
                seen[name] += 1
                names[at] = f"{name} ({seen[name]})"
        return names


def _label(channel: Channel, first_pixel: int) -> str:
    if channel.role.scope is Scope.PIXEL:
        return f"{channel.role.label} {channel.pixel - first_pixel + 1}"
    return channel.role.label


@dataclass(frozen=True, eq=False)
class Block:
    table: PatchTable
    targets: tuple[str, ...]
    channels: tuple[Channel, ...]
    label: str | None = None  # set by RDM, in place of the name
    movable: bool = True
    moved_from: int | None = None  # the rig's own address, where RDM has set another

    @cached_property
    def key(self) -> str:
        """What identifies it for good: no other block can feed the same targets."""
        return ",".join("".join(target.split()) for target in self.targets)

    @property
    def own_name(self) -> str:
        return printable(" ".join((self.table.name or "").split()))

    @property
    def name(self) -> str:
        more = ", ..." * (len(self.targets) > 1)
        return self.label or self.own_name or printable(self.targets[0]) + more

    @property
    def address(self) -> int:
        return self.channels[0].slot + 1

    @cached_property
    def gives_light(self) -> bool:
        """False if it has only currents, brightness or gain."""
        return any(channel.role.gives_light for channel in self.channels)

    @cached_property
    def has_colour(self) -> bool:
        return any(channel.colour in ("R", "G", "B") for channel in self.channels)

    @cached_property
    def footprint(self) -> int:
        return sum(1 + channel.wide for channel in self.channels)

    @cached_property
    def master(self) -> Channel | None:
        return self.channels[0] if self.table.master else None

    def fixtures(self) -> list[Fixture]:
        """Made anew each time: were they kept here, the two would form a cycle."""
        parts = [tuple(part) for _, part in groupby(self.channels, lambda each: each.universe)]
        return [
            Fixture(self, at, self.name + f" part {at + 1}" * (len(parts) > 1), part)
            for at, part in enumerate(parts)
        ]

    def moved(self, address: int) -> "Block":
        shift = address - self.address
        channels = tuple(each._replace(slot=each.slot + shift) for each in self.channels)
        return replace(self, channels=channels, moved_from=self.address if shift else None)


def lay_out(
    table: PatchTable, targets: Sequence[Target], universes: Sequence[str], ends: Mapping[str, int]
) -> tuple[Channel, ...]:
    """Give each value its slot, running on into the next universe between pixels.

    `ends` has the last channel of each universe before it runs on.
    """
    channels: list[Channel] = []
    slot, universe = table.channel - 1, 0
    for unit in _units(list(_in_console_order(table, targets))):
        end = ends.get(universes[universe], SLOTS)
        if slot + sum(1 + each.wide for each in unit) > end and universe + 1 < len(universes):
            slot, universe = 0, universe + 1
        for each in unit:
            channels.append(each._replace(universe=universes[universe], slot=slot))
            slot += 1 + each.wide
    if slot > SLOTS:
        cause = f"the block would end at channel {slot}, {slot - SLOTS} past channel {SLOTS}"
        cure = f'start it earlier, or list a further universe: ["{universes[-1]}", "another"]'
        raise Mistake(cause, f"{cure}, or raise a run's count" if universe else cure, "channel")
    return tuple(channels)


def _in_console_order(table: PatchTable, targets: Sequence[Target]) -> Iterator[Channel]:
    wide = table.bits == 16
    outputs = [each for target in targets if not target.is_register for each in target.controls]
    pixels = arrange(outputs, table)
    _check_balance(table, len(pixels[0]) if pixels else 0)
    emitters = [
        Channel(LIGHTS[colour], controls, wide, number)
        for number, pixel in enumerate(pixels)
        for colour, controls in pixel
    ]
    if table.master:
        yield Channel(MASTER, (), wide)
    passed = given = 0
    for target in targets:
        if target.is_register:
            due = passed * len(emitters) // len(outputs) if passed else 0
            yield from emitters[given:due]
            given = due
            yield Channel(register_role(target.controls[0]), tuple(target.controls))
        else:
            passed += len(target.controls)
    yield from emitters[given:]


def _check_balance(table: PatchTable, colours: int) -> None:
    if table.min > table.max:
        raise Mistake(f"{table.min:g} is above max, {table.max:g}", "swap them", "min")
    if table.white_balance and len(table.white_balance) != colours:
        cause = f"it has {len(table.white_balance)} entries, and a pixel here has {colours}"
        raise Mistake(cause, "give one percentage for each colour, or set order", "white_balance")


def _units(channels: list[Channel]) -> Iterator[list[Channel]]:
    """Runs that stay in one universe: a pixel, with any register that is listed inside it."""
    last_of = {each.pixel: at for at, each in enumerate(channels)}
    at = 0
    while at < len(channels):
        end = last_of[channels[at].pixel] if channels[at].role.scope is Scope.PIXEL else at
        yield channels[at : end + 1]
        at = end + 1
