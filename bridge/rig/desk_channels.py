"""Channels that control something other than a fixture, such as a master."""

from collections import defaultdict
from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

from bridge.mistakes import Place, as_known, quoted
from bridge.patch.block import Block
from bridge.patch.slots import spans_of
from bridge.rig.blocks import check_universe, without_numbers
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.section import Loading
from bridge.rig.tables import check_table
from bridge.schema import ChannelNumber, Table, naming
from drivers.description.chip import REQUIRED, described
from universes.protocols.record import Text


class DeskChannel(NamedTuple):
    universe: str
    slot: int

    def __str__(self) -> str:
        return f"{self.universe} {self.slot + 1}"


class MasterTable(Table):
    usual: ClassVar = ("universe", "channel")

    universe: Annotated[Text, naming("universes")] = described(
        REQUIRED, "Master's universe", "The universe in which a desk sends this master."
    )
    channel: ChannelNumber = described(
        REQUIRED, "Master's channel", "The master is full until a desk sends this channel."
    )


class DeskChannelReader:
    def __init__(self, loading: Loading) -> None:
        self._mistakes = loading.mistakes
        self._blocks_in = defaultdict[str, list[tuple[range, Block]]](list)
        for block in loading.blocks:
            for universe, slot, size in spans_of(block):
                self._blocks_in[universe].append((range(slot, slot + size), block))
        # A run has no one channel, so only its universes' names count.
        universes = [replace(spec, run=None) for spec in loading.network.universes]
        self._numbers = UniverseNumbers(universes)

    def without_numbers(self, raw: object, place: Place) -> object:
        return without_numbers(raw, self._numbers, place, self._mistakes)

    def master(self, raw: object, place: Place) -> DeskChannel | None:
        if raw is None:
            return None
        raw = self.without_numbers(raw, place)
        table = check_table(MasterTable, raw, place, self._mistakes).table
        return self.channel(table.universe, table.channel, place) if table else None

    def channel(self, universe: str, number: int, place: Place) -> DeskChannel:
        channel = DeskChannel(as_known(universe, self._numbers.names), number - 1)
        check_universe(channel.universe, self._numbers, place, self._mistakes)
        for slots, block in self._blocks_in[channel.universe]:
            if channel.slot in slots:
                cause = f"{channel} is also a channel of {quoted(block.name)}"
                self._mistakes.warn(place.key("channel"), cause, "use a channel that no block has")
        return channel
