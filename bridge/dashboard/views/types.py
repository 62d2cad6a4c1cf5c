"""What the views send.

`make lint` turns these into the types that the page is checked against.
"""

from typing import Literal, TypedDict

from bridge.editing.effects import Consequence
from bridge.editing.forms import ChipForm, FormField
from bridge.features.osc_control.listing import OscAddress
from bridge.features.overrides.service import OverridesState
from bridge.features.recording.service import RecordingState
from bridge.features.schedule.service import ScheduleState
from bridge.features.triggers.service import TriggerState

Tone = Literal["good", "warn", "bad"]


class Badge(TypedDict):
    words: str
    tone: Tone


class MasterRow(TypedDict):
    zone: str | None
    percent: float
    look: str | None
    desk: str | None  # its channel
    follows_desk: bool


class Header(TypedDict):
    revision: int
    clock: float  # the bridge's, by which a command has its deadline
    name: str
    health: Badge
    stand_in: str | None
    patterns: list[str]
    overrides: OverridesState
    flashing: list[str]
    faders: int
    dimmed: list[MasterRow]
    control: str
    edit: bool


class Lines(TypedDict):
    first: list[str]
    count: int


class UnpatchedRow(TypedDict):
    protocol: str
    what: str
    name: str
    address: str
    near: list[str]


class Tiles(TypedDict):
    counts: list[tuple[Badge, int]]
    tiles: list[tuple[str, Badge]]


class LookButton(TypedDict):
    name: str
    shows: Literal["all", "partly", "nowhere"]
    is_recalled: bool
    only_in: str | None  # the zones that have it, unless all do
    is_show: bool
    roles: list[str]


class Run(TypedDict):
    """A part of a day with one scheduled look."""

    look: str | None
    swatch: int | None  # None if it is dark
    minutes: int


class DayPlan(TypedDict):
    date: str
    runs: list[Run]
    entries: Lines


class ZonePlan(TypedDict):
    title: str
    minute: int  # of the first day, that it is now
    days: list[DayPlan]


class DroppedCount(TypedDict):
    protocol: str
    cause: str
    count: int


class TrafficCounts(TypedDict):
    packets: dict[str, int]
    dropped: list[DroppedCount]


class FixtureCard(TypedDict):
    id: str
    name: str
    place: str
    colours: list[str | None]


class Overview(TypedDict):
    version: str
    problems: Lines
    warnings: Lines
    unpatched: list[UnpatchedRow]
    unpatched_count: int
    universes: Tiles
    buses: Tiles
    fixtures: list[FixtureCard]
    fixture_count: int
    looks: list[LookButton]
    masters: list[MasterRow]
    triggers: list[TriggerState]
    recording: RecordingState | None
    schedule: ScheduleState | None
    today: list[ZonePlan]
    protocols: dict[str, str]
    formats: list[str]
    traffic: TrafficCounts


class Fader(TypedDict):
    universe: str
    channel: int
    bits: int
    level: int
    held: bool
    origin: str


class TargetRow(TypedDict):
    name: str
    bus: str
    light: float | None  # in percent; a group register has none


class Use(TypedDict):
    label: str
    fixture: str | None
    fixture_id: str | None
    fader: Fader | None
    targets: list[TargetRow]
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


class ModeRow(TypedDict):
    name: str
    footprint: int
    fits: bool


class TintRow(TypedDict):
    colour: str
    dimmer: float
    temperature: int | None


class FixtureView(TypedDict):
    id: str
    name: str
    universe: str
    place: str
    zone: str | None
    set_by_rdm: bool
    reason: str
    colours: list[str | None]
    columns: int | None  # of a matrix
    others: list[tuple[int, str]]
    has_colour: bool
    has_white: bool
    kelvins: list[int] | None
    mode: str
    modes: list[ModeRow]
    tint: TintRow
    is_held: bool
    osc: list[OscAddress]
    inspector: Inspector | None


class TableRow(TypedDict):
    name: str | int
    title: str
    summary: str
    is_in_sheet: bool
    is_running: bool


class TableKind(TypedDict):
    title: str
    one: str
    about: str
    is_list: bool
    most: int | None


class TableRows(TypedDict):
    kind: TableKind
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


class FormView(TypedDict):
    kind: TableKind
    title: str
    fields: list[FormField]
    chips: dict[str, ChipForm]
    values: dict[str, str] | None  # None if the table is not in the rig
    first_name: str
    first_values: dict[str, str]
    count: int
    is_in_sheet: bool
    set_live: list[str]
    dependents: str | None
    successors: list[str]
    choices: dict[str, list[str]]
    how_to_get: dict[str, str]
    boards_time_zone: str


class Remark(TypedDict):
    text: str
    at: str  # the key, such as "chips.panel.count"
    advice: str  # what to show beside it


class EditAnswer(TypedDict):
    ok: bool
    warnings: list[Remark]
    effects: list[Consequence]
    to_confirm: list[str]


class VersionRow(TypedDict):
    number: int
    saved_at: float
    changes: Lines  # that came after it


def lines(texts: list[str], most: int) -> Lines:
    return {"first": texts[:most], "count": len(texts)}
