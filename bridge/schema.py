"""The keys of the tables that every rig may have, with their types, limits and defaults."""

from functools import cache
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, Field, create_model

from drivers.chips import CHIP_TYPES
from drivers.description.chip import REQUIRED, GpioOffset, Level, Settings, described
from drivers.spec import REFRESH_SECONDS
from universes.protocols.record import PortNumber, Priority, Text
from universes.protocols.registry import PROTOCOLS
from universes.spec import SLOTS

RIG_VERSION = 1
MOST_UNIVERSES = 4096
MOST_BLOCKS = 20_000
MOST_MODES = 16
MOST_CHIPS = 40_960
PIXELS_A_CHIP = 6  # toward that limit
LONGEST_CHAIN = max(chip.longest_chain for chip in CHIP_TYPES.values())


def naming(*kinds: str, **details: Any) -> Any:
    """Marks a key whose value names a table of one of these kinds. `Section.naming` reads it."""
    return Field(json_schema_extra={"names": {"kinds": list(kinds), **details}})


def using(resource: str) -> Any:
    """Marks a key that names a device, a port or a file. `editing/permissions.py` has the kinds."""
    return Field(json_schema_extra={"uses": resource})


ChannelNumber = Annotated[int, Field(ge=1, le=SLOTS)]
Percent = Annotated[float, Field(ge=0, le=100)]
LONGEST_FADE = 3600  # seconds
FadeSeconds = Annotated[float, Field(ge=0, le=LONGEST_FADE)]
LOWEST_KELVINS = 1000
Kelvins = Annotated[int, Field(ge=LOWEST_KELVINS, le=40_000)]
LookSetting = Level | Annotated[list[Level], Field(max_length=SLOTS)] | dict[str, Level] | Text
COLOUR_PATTERN = r"^#([0-9a-fA-F]{3}|([0-9a-fA-F]{2}){3,5})$"
Colour = Annotated[str, Field(pattern=COLOUR_PATTERN)]
OscRange = (
    Literal["0-1", "0-100", "0-255"] | Annotated[list[float], Field(min_length=2, max_length=2)]
)
Targets = Annotated[
    Annotated[str, Field(min_length=1)] | Annotated[list[Text], Field(min_length=1)],
    naming("chips"),
]
Percents = Annotated[list[Percent], Field(min_length=1, max_length=6)]
Curve = Literal["linear", "raw", "square", "cie"] | Annotated[float, Field(ge=0.1, le=10)]
Json = dict[str, Any]
Raw = dict[str, Any]


class Table(BaseModel):
    model_config = Settings.model_config
    usual: ClassVar[tuple[str, ...]] = ()  # the keys that a form shows first


class Tint(Table):
    colour: Colour
    dimmer: Percent = 100
    temperature: Kelvins | None = None


class ModeLevels(Table):
    mode: Text
    levels: list[Level]


Paint = Colour | Level | list[Level] | Tint | ModeLevels


class TopLevelKeys(Table):
    version: int = RIG_VERSION
    patch_file: Annotated[Text, using("sheet")] | None = None
    state_file: Text | None = None
    on_exit: Literal["blackout", "hold"] = "blackout"
    keep_look: bool = False


def _table_of(name: str, keys: dict[str, Any]) -> Any:
    return create_model(name, __base__=Table, **keys)


InputsTable = _table_of("InputsTable", dict.fromkeys(PROTOCOLS, (Raw, {})))
_InputKeys = _table_of(
    "InputKeys",
    {
        name: kind
        for protocol in PROTOCOLS.values()
        for name, kind in protocol.universe_keys().items()
    },
)


class UniverseTable(_InputKeys):  # type: ignore[misc, valid-type]
    usual: ClassVar = ("sacn", "artnet", "count", "on_loss", "power_on_look")

    count: Annotated[int, Field(ge=1, le=MOST_UNIVERSES)] | None = described(
        None,
        "How many universes",
        "Makes a run of universes with consecutive numbers, as for a pixel wall.",
    )
    split_pixels: bool = described(
        False,
        "Split pixels between universes",
        "Turn this on if the sender fills all 512 channels, and not 510.",
    )
    short_frames: Literal["zero", "hold"] = described(
        "zero",
        "Channels after a short frame",
        "Channels that a short frame leaves out go to zero, or hold their last level.",
    )
    merge: Literal["htp", "ltp"] = described(
        "htp",
        "Merge",
        "Among sources of one priority, the highest level (htp) or latest change (ltp) wins.",
    )
    priority: Priority | dict[str, Priority] | None = described(
        None,
        "Priority",
        "From 0 to 200, for Art-Net, OSC, DMX512, DDP and an OLA port. sACN carries its own.",
    )
    max_rate: Annotated[float, Field(ge=0.01, le=100_000)] | None = described(
        None, "Most updates a second", "Frames in between are skipped. The newest always goes out."
    )
    smooth: Annotated[float, Field(ge=1, le=1000)] | None = described(
        None,
        "Smoothing, in updates a second",
        "Glides between a slow console's frames. It delays the light by one frame.",
    )
    on_loss: Literal["hold", "blackout", "fade", "failsafe", "resume"] | None = described(
        None,
        "When the signal is lost",
        "Hold the last look, black out, fade to black, show the failsafe look, or resume the"
        " scheduled or recalled look.",
    )
    fade_seconds: FadeSeconds | None = described(
        None,
        "Fade on loss, in seconds",
        "How long the fade to black, to the failsafe look or to the resumed look takes.",
    )
    failsafe_look: Annotated[
        LookSetting | None, naming("looks", "shows", drops=["on_loss", "fade_seconds"])
    ] = described(None, "Failsafe look", "A look, a show or a level, for when the signal is lost.")
    power_on_look: Annotated[LookSetting, naming("looks", "shows", drops=[])] = described(
        0,
        "Power-on look",
        "A look, a show or a level that is shown from power-on until a console sends.",
    )
    osc_timeout: Annotated[float, Field(gt=0, le=86400)] | None = described(
        None,
        "OSC timeout, in seconds",
        "After this much silence, OSC counts as lost. If empty, OSC never times out.",
    )
    ola_timeout: Annotated[float, Field(gt=0, le=86400)] | None = described(
        None,
        "OLA timeout, in seconds",
        "After this much silence, olad counts as lost. If empty, olad never times out.",
    )
    osc_range: OscRange | None = described(
        None, "OSC range", "The values that mean off and full, such as 0-1 or 0-255."
    )


class BindingTable(Table):
    usual: ClassVar = ("address", "universe", "channel", "count")

    address: Annotated[str, Field(min_length=1, max_length=200)] = described(
        REQUIRED, "OSC address", "Such as /kick."
    )
    universe: Annotated[Text, naming("universes")] = described(
        REQUIRED, "Universe", "The universe whose channels it sets."
    )
    channel: ChannelNumber = described(REQUIRED, "First channel", "Where the first value goes.")
    count: ChannelNumber = described(
        1, "How many values", "Further values go to the channels that follow."
    )
    range: OscRange | None = described(
        None,
        "Range",
        "The values that mean off and full. If empty, the universe's OSC range applies.",
    )


class BusTable(Table):
    usual: ClassVar = ("type", "device", "clock", "data", "select", "latch", "budget_ma")

    type: Literal["spi", "i2c", "gpio", "sim"] = described(
        REQUIRED,
        "Type",
        "How the chips are wired to this board. With sim, they are only simulated.",
    )
    device: Annotated[Text, using("bus")] | None = described(
        None, "Device", "The board's controller that the chips are wired to."
    )
    speed_hz: Annotated[int, Field(ge=1000, le=10**10)] | None = described(
        None, "Clock, in Hz", "If it is empty, a clock that is safe for the chips is used."
    )
    budget_ma: Annotated[float, Field(gt=0)] | None = described(
        None, "Current budget, in mA", "A look that would draw more than this is dimmed evenly."
    )
    broadcast: bool = described(
        False,
        "Broadcast",
        "Sends data once if all chips need the same. It also lights chips that are not in the rig.",
    )
    dither: bool = described(
        False, "Dither", "Alternates two steps quickly, to give the light between them."
    )
    whole_pictures: bool = described(
        True,
        "Wait for whole pictures",
        "Waits up to 10 ms until all universes of a wall have arrived.",
    )
    refresh_seconds: Annotated[float, Field(ge=0.05, le=86400)] | Literal[0] = described(
        REFRESH_SECONDS,
        "Refresh, in seconds",
        "How often every register is written again. 0 turns that off.",
    )
    select_inverted: bool = described(
        False,
        "Inverter on chip select",
        "Turn this on if the chip select line has an inverter between the board and the chips.",
    )
    clock: GpioOffset | None = described(None, "Clock line", "The number of its GPIO.")
    data: GpioOffset | None = described(None, "Data line", "The number of its GPIO.")
    select: GpioOffset | None = described(
        None, "Chip select line", "Its GPIO, for the THL350x and for the LV52511 on 3-wire."
    )
    latch: GpioOffset | None = described(None, "Latch line", "The GPIO on the MBI5045's LE pin.")
    read: GpioOffset | None = described(
        None, "Read line", "The GPIO on the chips' SDO pin, for diagnosis."
    )


class ChipsTable(Table):
    usual: ClassVar = ("type", "bus", "count", "address", "interface", "gclk_hz", "pwm_chip")

    type: Text = described(REQUIRED, "Type", "The part number of the chips or pixels.")
    bus: Annotated[Text, naming("buses")] = described(
        REQUIRED, "Bus", "The bus that the chips are wired to."
    )
    address: int | None = described(
        None,
        "First address",
        "The address that is set on the first chip. The other chips have the next addresses.",
    )
    count: Annotated[int, Field(ge=1, le=LONGEST_CHAIN)] = described(
        1, "How many", "The number of chips, or of pixels on a strip."
    )


@cache
def chips_table(settings: type) -> type[ChipsTable]:
    """The keys that every chip has, with a family's own."""
    return type(f"{settings.__name__}Table", (settings, ChipsTable), {})


class PatchTable(Table):
    usual: ClassVar = ("name", "to", "count", "universe", "channel", "order", "curve", "master")

    name: Annotated[str, Field(max_length=200)] | None = described(
        None,
        "Name",
        "The name is shown here and on the console, and is the OSC address of the block.",
    )
    universe: Annotated[
        Text | Annotated[list[Text], Field(min_length=1, max_length=MOST_UNIVERSES)],
        naming("universes"),
    ] = described(
        REQUIRED,
        "Universe",
        "The universe or run of universes that the block is in. Separate several with commas.",
    )
    channel: ChannelNumber | Literal["next"] = described(
        1,
        "First channel",
        "The block's DMX address. Type next to start right after the block before it.",
    )
    to: Targets = described(
        REQUIRED,
        "Outputs",
        "The name of the chips, or a part of them such as panel[2] or panel.out[0-11].",
    )
    bits: Literal[8, 16] = described(
        8, "Bits", "With 16, each output takes a coarse and a fine channel."
    )
    curve: Curve = described(
        "linear",
        "Dimmer curve",
        "How a level becomes light: a named curve, or a gamma such as 2.2.",
    )
    order: Text | None = described(
        None,
        "Colour order, as wired",
        "Such as GRB, or single for plain dimmers. The console always sends RGB.",
    )
    reverse: bool = described(
        False, "Reversed", "The console's first pixel is the last one on the wire."
    )
    repeat: Annotated[int, Field(ge=1, le=100_000)] | Literal["all"] = described(
        1,
        "Pixels in a group",
        "How many pixels follow one pixel of the console. With all, the whole block follows one.",
    )
    master: bool = described(
        False, "Master dimmer", "Adds a channel in front that dims the whole block."
    )
    min: Percent = described(0, "Lowest light, in %", "The light at level 1. Level 0 stays off.")
    max: Percent = described(100, "Highest light, in %", "The light at full.")
    white_balance: Percents | None = described(
        None, "White balance", "A percentage for each colour, such as 100 80 70."
    )
    width: Annotated[int, Field(ge=1, le=100_000)] | None = described(
        None, "Matrix width", "Makes the block a matrix with this many pixels in each row."
    )
    corner: Literal["top-left", "top-right", "bottom-left", "bottom-right"] = described(
        "top-left",
        "First pixel",
        "The corner in which the wiring of a matrix starts, seen from the front.",
    )
    direction: Literal["rows", "columns"] = described(
        "rows", "Wired along", "Whether the wiring of a matrix runs along its rows or its columns."
    )
    serpentine: bool = described(
        False, "Serpentine", "Every other row or column is wired backwards."
    )
    strobe: bool = described(False, "Shutter", "Adds a channel that strobes the block.")
    white: Literal["direct", "auto", "off"] = described(
        "direct",
        "White",
        "With auto, white is mixed from red, green and blue. With off, it stays dark.",
    )
    cct: Annotated[list[Kelvins], Field(min_length=2, max_length=2)] | None = described(
        None,
        "Warm and cool white, in K",
        "Such as 2700 6500. The console then sends a level and a temperature.",
    )
    model: Annotated[str, Field(max_length=60)] | None = described(
        None, "Model", "The name of the fixture type in exported files and over RDM."
    )
    count: Annotated[int, Field(ge=1, le=MOST_BLOCKS)] | None = described(
        None, "How many copies", "Divides the outputs among this many fixtures that are alike."
    )
    step: ChannelNumber | None = described(
        None,
        "Channels from one copy to the next",
        "If it is empty, each copy follows right after the last.",
    )
    modes: Annotated[Raw, Field(max_length=MOST_MODES)] = described(
        {}, "Modes", "A table of keys for each mode that the console can choose."
    )
    mode: Text | None = described(
        None, "Default mode", "The mode that applies until RDM or this page chooses another."
    )
    map: Annotated[str, Field(min_length=1)] | None = described(
        None,
        "Map",
        "Draw the picture, with the number of a pixel or a tile in each cell, or - for a gap.",
    )
    tile: (
        Annotated[list[Annotated[int, Field(ge=1, le=4096)]], Field(min_length=2, max_length=2)]
        | None
    ) = described(
        None,
        "Width and height of a tile",
        "In pixels, such as 8 8. The cells of the map are then tiles.",
    )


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
    usual: ClassVar = ("to", "percent")

    to: Targets = described(REQUIRED, "Outputs", "Such as panel[2] or panel.out[0-11].")
    percent: Percent | Percents = described(
        REQUIRED, "Light, in %", "One number, or one for each colour, such as 100 85 100."
    )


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
    **{"lat": "latitude", "lon": "longitude", "lng": "longitude", "tz": "time_zone"},
    **{"date": "dates", "except": "not_on", "holidays": "not_on"},
    **{"time": "at", "day": "days", "show": "look", "wait": "hold", "recording": "file"},
}
