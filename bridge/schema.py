"""Every table and key of a rig file, with its type, limits and default."""

from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, create_model

from drivers.chips import CHIP_TYPES
from drivers.description.chip import GpioOffset, Level, Settings
from drivers.spec import REFRESH_SECONDS
from universes.protocols.record import PortNumber, Priority, Text
from universes.protocols.registry import PROTOCOLS
from universes.spec import SLOTS

RIG_VERSION = 1
MOST_UNIVERSES = 4096
MOST_BUSES = 1024
MOST_BLOCKS = 20_000
MOST_TRIMS = 50_000
MOST_MODES = 16
MOST_LOOKS = 1000
MOST_CHIPS = 40_960
PIXELS_A_CHIP = 6  # toward that limit
LONGEST_CHAIN = max(each.longest_chain for each in CHIP_TYPES.values())

ChannelNumber = Annotated[int, Field(ge=1, le=SLOTS)]
Percent = Annotated[float, Field(ge=0, le=100)]
Kelvins = Annotated[int, Field(ge=1000, le=40_000)]
LookSetting = Level | Annotated[list[Level], Field(max_length=SLOTS)] | dict[str, Level] | Text
Colour = Annotated[str, Field(pattern=r"^#([0-9a-fA-F]{3}|([0-9a-fA-F]{2}){3,5})$")]
OscRange = (
    Literal["0-1", "0-100", "0-255"] | Annotated[list[float], Field(min_length=2, max_length=2)]
)
Targets = Annotated[str, Field(min_length=1)] | Annotated[list[Text], Field(min_length=1)]
Percents = Annotated[list[Percent], Field(min_length=1, max_length=6)]
Json = dict[str, Any]
Raw = dict[str, Any]


class Table(BaseModel):
    model_config = Settings.model_config


class Tint(Table):
    colour: Colour
    dimmer: Percent = 100
    temperature: Kelvins | None = None


class ModeLevels(Table):
    mode: Text
    levels: list[Level]


Paint = Colour | Level | list[Level] | Tint | ModeLevels


class RigTable(Table):
    version: int = RIG_VERSION
    patch_file: Text | None = None
    state_file: Text | None = None
    on_exit: Literal["blackout", "hold"] = "blackout"
    universes: Raw = Field(default={}, max_length=MOST_UNIVERSES)
    inputs: Raw = Field(default={})
    buses: Raw = Field(default={}, max_length=MOST_BUSES)
    chips: Raw = Field(default={}, max_length=MOST_CHIPS)
    patch: list[Any] = Field(default=[])  # counted along with the sheet's rows
    trim: list[Any] = Field(default=[], max_length=MOST_TRIMS)
    osc: list[Any] = Field(default=[], max_length=MOST_BLOCKS)
    looks: Raw = Field(default={}, max_length=MOST_LOOKS)
    dashboard: Raw = Field(default={})


def _table_of(name: str, keys: dict[str, Any]) -> Any:
    return create_model(name, __base__=Table, **keys)


InputsTable = _table_of("InputsTable", dict.fromkeys(PROTOCOLS, (Raw, {})))
_InputKeys = _table_of(
    "InputKeys",
    {
        key: kind
        for protocol in PROTOCOLS.values()
        for key, kind in protocol.universe_keys().items()
    },
)


class UniverseTable(_InputKeys):  # type: ignore[misc, valid-type]
    count: Annotated[int, Field(ge=1, le=MOST_UNIVERSES)] | None = None
    split_pixels: bool = False
    short_frames: Literal["zero", "hold"] = "zero"
    merge: Literal["htp", "ltp"] = "htp"
    priority: Priority | dict[str, Priority] | None = None
    max_rate: Annotated[float, Field(ge=0.01, le=100_000)] | None = None
    smooth: Annotated[float, Field(ge=1, le=1000)] | None = None
    on_loss: Literal["hold", "blackout", "fade", "failsafe"] = "hold"
    fade_seconds: Annotated[float, Field(ge=0, le=3600)] | None = None
    failsafe_look: LookSetting | None = None
    power_on_look: LookSetting = 0
    osc_timeout: Annotated[float, Field(gt=0, le=86400)] | None = None
    ola_timeout: Annotated[float, Field(gt=0, le=86400)] | None = None
    osc_range: OscRange | None = None


class BindingTable(Table):
    address: Annotated[str, Field(min_length=1, max_length=200)]
    universe: Text
    channel: ChannelNumber
    count: ChannelNumber = 1
    range: OscRange | None = None


class BusTable(Table):
    type: Literal["spi", "i2c", "gpio", "sim"]
    device: Text | None = None
    speed_hz: Annotated[int, Field(ge=1000, le=10**10)] | None = None
    budget_ma: Annotated[float, Field(gt=0)] | None = None
    broadcast: bool = True
    dither: bool = False
    whole_pictures: bool = True
    refresh_seconds: Annotated[float, Field(ge=0.05, le=86400)] | Literal[0] = REFRESH_SECONDS
    select_inverted: bool = False
    clock: GpioOffset | None = None
    data: GpioOffset | None = None
    select: GpioOffset | None = None
    latch: GpioOffset | None = None
    read: GpioOffset | None = None


class ChipsTable(Table):
    type: Text
    bus: Text
    address: int | None = None
    count: Annotated[int, Field(ge=1, le=LONGEST_CHAIN)] = 1


@cache
def chips_table(settings: type) -> type[ChipsTable]:
    """The keys that every chip has, with a family's own."""
    return type(f"{settings.__name__}Table", (settings, ChipsTable), {})


class PatchTable(Table):
    name: Annotated[str, Field(max_length=200)] | None = None
    universe: Text | Annotated[list[Text], Field(min_length=1, max_length=MOST_UNIVERSES)]
    channel: ChannelNumber | Literal["next"] = 1
    to: Targets
    bits: Literal[8, 16] = 8
    curve: Literal["linear", "raw", "square", "cie"] | Annotated[float, Field(ge=0.1, le=10)] = (
        "linear"
    )
    order: Text | None = None
    reverse: bool = False
    repeat: Annotated[int, Field(ge=1, le=100_000)] | Literal["all"] = 1
    master: bool = False
    min: Percent = 0
    max: Percent = 100
    white_balance: Percents | None = None
    width: Annotated[int, Field(ge=1, le=100_000)] | None = None
    corner: Literal["top-left", "top-right", "bottom-left", "bottom-right"] = "top-left"
    direction: Literal["rows", "columns"] = "rows"
    serpentine: bool = False
    strobe: bool = False
    white: Literal["direct", "auto", "off"] = "direct"
    cct: Annotated[list[Kelvins], Field(min_length=2, max_length=2)] | None = None
    model: Annotated[str, Field(max_length=60)] | None = None
    count: Annotated[int, Field(ge=1, le=MOST_BLOCKS)] | None = None
    step: ChannelNumber | None = None
    modes: Raw = Field(default={}, max_length=MOST_MODES)
    mode: Text | None = None
    map: Annotated[str, Field(min_length=1)] | None = None
    tile: (
        Annotated[list[Annotated[int, Field(ge=1, le=4096)]], Field(min_length=2, max_length=2)]
        | None
    ) = None


# A mode may override every other key.
SAME_IN_EVERY_MODE = (
    "name",
    "model",
    "universe",
    "channel",
    "to",
    "count",
    "step",
    "modes",
    "mode",
)


class TrimTable(Table):
    to: Targets
    percent: Percent | Percents


class DashboardTable(Table):
    enabled: bool = True
    address: Text = "127.0.0.1"
    port: PortNumber = 8080
    token: Annotated[str, Field(min_length=8, max_length=256)] | None = None
    edit: bool = False
    hosts: list[Text] = Field(default=[], max_length=32)


# What people call a key, without spaces or underscores.
OTHER_WORDS = {
    **dict.fromkeys(["gamma", "dimmercurve"], "curve"),
    **dict.fromkeys(["colourorder", "colororder", "pixelorder"], "order"),
    **dict.fromkeys(["bitdepth", "resolution"], "bits"),
    **dict.fromkeys(["address", "dmxaddress", "start", "startchannel"], "channel"),
    **dict.fromkeys(["zigzag", "snake"], "serpentine"),
    **dict.fromkeys(["pixels", "length", "copies"], "count"),
    **{"shutter": "strobe", "personality": "mode", "personalities": "modes"},
    **{"masterdimmer": "master", "target": "to", "grouping": "repeat", "speed": "speed_hz"},
    **{"maximum": "max", "minimum": "min", "balance": "white_balance", "e131": "sacn"},
}
