"""What the views send. `static/types.js` says the same for the page, as a test checks."""

from typing import Literal, TypedDict

from bridge.schema import Json

Tone = Literal["good", "warn", "bad"]


class State(TypedDict):
    words: str
    tone: Tone


class Header(TypedDict):
    revision: int
    clock: float  # the bridge's, by which a command has its deadline
    name: str
    health: State
    stand_in: str | None
    patterns: list[str]
    overrides: Json
    flashing: list[str]
    faders: int
    control: str
    edit: bool


class Lines(TypedDict):
    first: list[str]
    count: int


class Sighting(TypedDict):
    protocol: str
    what: str
    name: str
    address: str
    near: list[str]


class Tiles(TypedDict):
    counts: list[tuple[State, int]]
    tiles: list[tuple[str, State]]


class LookButton(TypedDict):
    name: str
    shows: Literal["all", "partly", "nowhere"]
    is_recalled: bool
    is_show: bool
    roles: list[str]


class Recording(TypedDict):
    name: str
    running: bool
    seconds: float
    bytes: int
    trouble: str | None  # why it ended early


class ScheduleState(TypedDict):
    time: str
    zone: str
    clock: Literal["set", "unset", "wrong"]
    next_time: str
    next_look: str


class FixtureCard(TypedDict):
    id: str
    name: str
    place: str
    colours: list[str | None]


class Overview(TypedDict):
    version: str
    problems: Lines
    warnings: Lines
    unpatched: list[Sighting]
    unpatched_count: int
    universes: Tiles
    buses: Tiles
    fixtures: list[FixtureCard]
    fixture_count: int
    looks: list[LookButton]
    recording: Recording | None
    schedule: ScheduleState | None
    protocols: dict[str, str]
    formats: list[str]
    traffic: Json


class Fader(TypedDict):
    universe: str
    channel: int
    bits: int
    level: int
    held: bool
    origin: str


class Target(TypedDict):
    name: str
    bus: str
    light: float | None  # in percent; a group register has none


class Use(TypedDict):
    label: str
    fixture: str | None
    fixture_id: str | None
    fader: Fader | None
    targets: list[Target]
    more: int


class TrimChoice(TypedDict):
    label: str
    to: str
    colours: list[str]
    percent: list[float]


class Inspector(TypedDict):
    title: str
    reason: str | None
    uses: list[Use]
    trims: list[TrimChoice]


class FixtureView(TypedDict):
    id: str
    name: str
    universe: str
    place: str
    set_by_rdm: bool
    reason: str
    colours: list[str | None]
    columns: int | None  # of a matrix
    others: list[tuple[int, str]]
    has_colour: bool
    has_white: bool
    kelvins: list[int] | None
    mode: str
    modes: list[Json]
    tint: Json
    is_held: bool
    inspector: Inspector | None


class TableRow(TypedDict):
    name: str | int
    title: str
    summary: str
    is_in_sheet: bool
    is_running: bool


class TableRows(TypedDict):
    first: list[TableRow]
    found: int
    count: int


class Listing(TypedDict):
    kinds: dict[str, TableRows]
    sheet: str | None
    sheet_blocks: int
    looks: list[str]
    power_on_looks: list[str]
    unused_recordings: dict[str, int]  # the size of each
    hand_edits: Lines
    running_version: int | None


class Version(TypedDict):
    number: int
    saved_at: float
    changes: Lines  # that came after it


def lines(texts: list[str], most: int) -> Lines:
    return {"first": texts[:most], "count": len(texts)}
