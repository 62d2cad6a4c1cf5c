"""Channels that control something other than a fixture, such as a master."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

from bridge.mistakes import Place, as_known, quoted
from bridge.patch.block import Fixture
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

    def in_rig_after(self, new_names: Mapping[str, str]) -> "DeskChannel":
        """`new_names` are those of the universes that go on."""
        return self._replace(universe=new_names.get(self.universe, ""))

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
        self._fixtures_in = defaultdict[str, list[Fixture]](list)
        for fixture in (fixture for block in loading.blocks for fixture in block.fixtures()):
            self._fixtures_in[fixture.universe].append(fixture)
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
        for fixture in self._fixtures_in[channel.universe]:
            if fixture.address <= number <= fixture.last_in_any_mode:
                cause = f"{channel} is also a channel of {quoted(fixture.name)}"
                self._mistakes.warn(place.key("channel"), cause, "use a channel that no block has")
        return channel
