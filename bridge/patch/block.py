"""A block: one fixture of the rig, with all its modes in their places."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bridge.mistakes import Place, printable
from bridge.patch.controls import Numbers, joined
from bridge.patch.mode import Channel, Mode, Part
from bridge.patch.place import last_channel
from bridge.patch.roles import Scope
from bridge.patch.shape import Shape
from bridge.schema import PatchTable
from universes.spec import SLOTS

ONLY_MODE = ""  # of a block that names no modes


@dataclass(frozen=True, eq=False)
class Entry:
    """A [[patch]] table or a sheet's row. With `count` it gives a block for each copy."""

    row: int  # from 0, counting the tables and then the sheet
    place: Place
    table: PatchTable
    targets: tuple[str, ...]
    own_mode: str  # the one that the rig chooses

    @cached_property
    def key(self) -> str:
        return ",".join("".join(target.split()) for target in self.targets)

    @cached_property
    def own_name(self) -> str:
        return printable(" ".join((self.table.name or "").split()))

    @property
    def name(self) -> str:
        if self.own_name:
            return self.own_name
        first = printable(self.targets[0])
        return f"{first}, ..." if len(self.targets) > 1 else first


@dataclass(frozen=True, eq=False)
class Block:
    entry: Entry
    copy: int | None  # from 1, if its entry has a `count`
    modes: Mapping[str, Mode]
    mode_name: str
    movable: bool = True
    label: str | None = None  # set by RDM, in place of the name
    moved_from: int | None = None  # the rig's own address, where RDM has set another
    zone: int = 0  # its place among the rig's zones, from 1
    shutter_is_idle: bool = False  # it stays open, as another block has that channel for other use

    @property
    def mode(self) -> Mode:
        return self.modes[self.mode_name]

    @property
    def table(self) -> PatchTable:
        return self.mode.table

    @property
    def shutter(self) -> int | None:
        """Its channel, counted from 0, unless it is idle."""
        return None if self.shutter_is_idle else self.mode.shutter

    @property
    def finest_shape(self) -> Shape:
        """Of the mode that has the most pixels."""
        return max((mode.shape for mode in self.modes.values()), key=lambda shape: shape.pixels)

    @cached_property
    def key(self) -> str:
        """What identifies it for good: no other block can feed the same targets."""
        return f"{self.entry.key}.{self.copy}" if self.copy else self.entry.key

    def numbered(self, name: str) -> str:
        return f"{name} {self.copy}" if self.copy else name

    @property
    def own_name(self) -> str:
        return self.entry.own_name and self.numbered(self.entry.own_name)

    @property
    def name(self) -> str:
        return self.label or self.numbered(self.entry.name)

    @property
    def universe(self) -> str:
        """The one in which it starts."""
        return self.mode.parts[0].universe

    @property
    def address(self) -> int:
        return self.mode.parts[0].slot + 1

    @property
    def footprint(self) -> int:
        return self.mode.footprint

    @property
    def fits(self) -> bool:
        return last_channel(self.mode) <= SLOTS

    @property
    def gives_light(self) -> bool:
        """False if it has only currents, brightness or gain."""
        return any(role.gives_light for role in self.mode.roles)

    @cached_property
    def has_colour(self) -> bool:
        return any(role.colour in ("R", "G", "B") for role in self.mode.roles)

    def channels(self) -> list[Channel]:
        return [channel for part in self.mode.parts for channel in self.mode.channels(part)]

    def controls(self) -> Numbers:
        """All that it feeds or keeps dark, which are the same in every mode."""
        shape = self.mode.shape
        outputs = shape.outputs_of(range(shape.pixels))
        return joined([outputs, shape.off_the_map, *self.mode.registers.values()])

    def fixtures(self) -> list["Fixture"]:
        """Made anew each time: were they kept here, the two would form a cycle."""
        return [Fixture(self, at) for at in range(len(self.mode.parts))]

    def in_mode(self, name: str) -> "Block":
        return self if name == self.mode_name else replace(self, mode_name=name)

    def moved(self, address: int) -> "Block":
        """For a block that is `movable`, whose modes all lie in one universe."""
        modes = {
            name: replace(mode, parts=(mode.parts[0]._replace(slot=address - 1),))
            for name, mode in self.modes.items()
        }
        moved_from = None if address == self.address else self.address
        return replace(self, modes=modes, moved_from=moved_from)


def in_each_mode(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """All the blocks in their first mode, then in their second, and so on."""
    for turn in range(max((len(block.modes) for block in blocks), default=1)):
        turned = [block.in_mode(list(block.modes)[turn % len(block.modes)]) for block in blocks]
        yield [block if block.fits else block.moved(1) for block in turned]


@dataclass(frozen=True, eq=False)
class Fixture:
    """The part of a block that lies in one universe. Most blocks have one."""

    block: Block
    part: int  # from 0

    @property
    def _span(self) -> Part:
        return self.block.mode.parts[self.part]

    @property
    def key(self) -> str:
        return f"{self.block.key}#{self.part}" if self.part else self.block.key

    @property
    def name(self) -> str:
        is_whole = len(self.block.mode.parts) == 1
        return self.block.name if is_whole else f"{self.block.name} part {self.part + 1}"

    @property
    def universe(self) -> str:
        return self._span.universe

    @property
    def address(self) -> int:
        return self._span.slot + 1

    @property
    def footprint(self) -> int:
        return self.block.mode.size(self._span)

    @property
    def last_by_mode(self) -> dict[str, int]:
        """Its last channel in each mode that reaches it."""
        return {
            name: part.slot + mode.size(part)
            for name, mode in self.block.modes.items()
            for part in mode.parts[self.part : self.part + 1]
        }

    @property
    def last_in_any_mode(self) -> int:
        """The highest channel of its universe that its block can take."""
        return min(max(self.last_by_mode.values()), SLOTS)

    @cached_property
    def channels(self) -> list[Channel]:
        return self.block.mode.channels(self._span)

    @cached_property
    def pixel_numbers(self) -> range:
        """In its block."""
        return self.block.mode.pixels(self._span)

    @property
    def starts_within_a_pixel(self) -> bool:
        pixels, channels = self.pixel_numbers, self.block.mode.pixel_channels
        return bool(pixels) and channels[pixels[0], 0] < self._span.channels.start

    @property
    def columns(self) -> int:
        return self.block.mode.shape.width or len(self.pixel_numbers) or 1

    @property
    def first_column(self) -> int:
        """From 0. A later part of a matrix may start within a row."""
        is_matrix = self.block.mode.shape.width and self.pixel_numbers
        return self.pixel_numbers[0] % self.columns if is_matrix else 0

    def controls(self) -> Numbers:
        return joined([self._pixel_outputs(), self._registers()])

    def outputs(self) -> Numbers:
        """Every output that it feeds, or else those that its group registers act on."""
        if self.pixel_numbers:
            return self._pixel_outputs()
        return self.block.mode.controls.outputs_under(self._registers())

    def _pixel_outputs(self) -> Numbers:
        return self.block.mode.shape.outputs_of(self.pixel_numbers)

    def _registers(self) -> Numbers:
        registers = self.block.mode.registers.items()
        return joined(numbers for channel, numbers in registers if channel in self._span.channels)

    @cached_property
    def labels(self) -> list[str]:
        """A distinct name for each channel."""
        names = [_label(channel, self.pixel_numbers.start) for channel in self.channels]
        repeats, seen = Counter(names), Counter[str]()
        for at, name in enumerate(names):
            if repeats[name] > 1:
                seen[name] += 1
                names[at] = f"{name} ({seen[name]})"
        return names


def span_of(parts: Sequence[Fixture]) -> str:
    """The channels from the first of these to the last, such as "stage 1-24"."""
    first, last = parts[0], parts[-1]
    end = last.address + last.footprint - 1
    if first.universe != last.universe:
        return f"{first.universe} {first.address} to {last.universe} {end}"
    return f"{first.universe} {first.address}" + (f"-{end}" if end > first.address else "")


def _label(channel: Channel, first_pixel: int) -> str:
    if channel.role.scope is Scope.PIXEL:
        return f"{channel.role.label} {channel.pixel - first_pixel + 1}"
    return channel.role.label
