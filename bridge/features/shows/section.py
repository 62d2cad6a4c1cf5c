"""The [shows.*] tables."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from bridge.features.shows.following import FilePatch, patch_for
from bridge.mistakes import Mistake, Mistakes, Names, Place, as_known, quoted, suggestion
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.rig.section import Choices, Loading, Section
from bridge.rig.tables import check_table, tables_of
from bridge.schema import MOST_UNIVERSES, Raw, Table, naming, using
from bridge.wording import listed
from drivers.description.chip import described
from universes.playback.ola_format import LONGEST_NUMBER
from universes.playback.recording import Opening, RecordedShow, opening_of
from universes.playback.steps import Step, StepShow
from universes.protocols.record import Text
from universes.spec import DARK, InputsSpec, Show, UniverseSpec

SHORTEST_STEP = 0.02  # seconds, on average
FILE_CURE = "the show plays only as far as that, so mend the file or record it again"
MOST_STEPS = 1000

Seconds = Annotated[float, Field(ge=0, le=86400)]
Steps = Annotated[
    list[Any], Field(min_length=1, max_length=MOST_STEPS), naming("looks", in_rows="look")
]


class StepTable(Table):
    look: Text
    fade: Seconds = 0
    hold: Seconds = 0


class ShowTable(Table):
    usual: ClassVar = ("steps", "file", "loop")

    steps: Steps | None = described(
        None,
        "Steps",
        'Each look with its times in seconds, such as [{ look = "warm", fade = 5, hold = 30 }].',
    )
    file: Annotated[Text, using("recording")] | None = described(
        None, "Recording", "A show has either steps or a recording."
    )
    loop: bool = described(
        True, "Loop", "A show that does not loop plays once, and the look before it comes back."
    )
    universes: Annotated[Raw, Field(max_length=MOST_UNIVERSES), naming("universes", drops=[])] = (
        described(
            {},
            "Universes of the file",
            'Which of the rig\'s universes each one lights, such as { 0 = "stage" }.',
        )
    )


class WrittenShow(NamedTuple):
    loops: bool
    steps: Sequence[StepTable] = ()
    file: Path | None = None
    opening: Opening = Opening({}, None)
    numbers: Mapping[str, int] = {}  # in the file, of the universes that the table names


def patch_of(show: WrittenShow, rig: Rig) -> FilePatch:
    assert show.file
    return patch_for(show.file, rig, show.opening.frames.keys(), show.numbers)


def show_files(rig: Raw) -> dict[str, object]:
    """By show, in a rig that need not be sound."""
    return {name: show["file"] for name, show in tables_of(rig, "shows").items() if "file" in show}


def title_of_look(rig: Rig, name: str) -> str:
    return f"{'show' if name in SHOWS.of(rig) else 'look'} {quoted(name)}"


def look_named(name: str, known: Collection[str]) -> str:
    """For a table's key `look`. `known` has the shows too."""
    if (look := as_known(name, known)) not in known:
        cure = suggestion(look, known, "add a [looks.*] or a [shows.*] table")
        raise Mistake(f"there is no look or show {quoted(look)}", cure, "look")
    return look


def _read(loading: Loading) -> dict[str, WrittenShow]:
    tables, place, mistakes = loading.tables["shows"], loading.file.key("shows"), loading.mistakes
    looks, shows = Names(loading.tables["looks"]), dict[str, WrittenShow]()
    folded_looks = {look.casefold() for look in looks}
    for name, raw in tables.items():
        own = place.key(name)
        if name.casefold() in folded_looks:
            mistakes.add(own, "a look has this name too", "give the show a name of its own")
        table, refused = check_table(ShowTable, raw, own, mistakes)
        if table is None or refused:
            continue
        if table.steps and table.file:
            mistakes.add(own, "it has both steps and a file", "remove one of them")
        elif table.steps and table.universes:
            mistakes.add(own.key("universes"), "this key is for a file", "remove it")
        elif table.steps:
            steps = list(_read_steps(table.steps, looks, tables, own.key("steps"), mistakes))
            shows[name] = WrittenShow(table.loop, steps)
        elif table.file:
            path = loading.folder / table.file
            numbers = _read_numbers(table.universes, loading, own.key("universes"))
            shows[name] = WrittenShow(table.loop, (), path, opening_of(path), numbers)
        else:
            mistakes.add(own, "it has nothing to play", "give it steps or a file")
    return shows


def _read_numbers(given: Raw, loading: Loading, place: Place) -> dict[str, int]:
    """A run takes the numbers that follow."""
    if not given:
        return {}
    known, numbers = UniverseNumbers(loading.network.universes), dict[str, int]()
    for number, written in given.items():
        name = as_known(str(written), known.names)
        if not (number.isascii() and number.isdecimal() and len(number) <= LONGEST_NUMBER):
            cure = 'write the file\'s number first, as in { 0 = "stage" }'
            loading.mistakes.add(place, f"{quoted(number)} is not a universe's number", cure)
        elif name not in known.names:
            loading.mistakes.add(
                place, f"there is no universe {quoted(name)}", suggestion(name, known.names)
            )
        elif numbers.keys() & (run := known.runs.get(name, [name])):
            loading.mistakes.add(place, f"{quoted(name)} has two numbers", "give it one")
        else:
            numbers |= {own: int(number) + at for at, own in enumerate(run)}
    return numbers


def _read_steps(
    rows: Sequence[object],
    looks: Collection[str],
    shows: Collection[str],
    place: Place,
    mistakes: Mistakes,
) -> Iterator[StepTable]:
    seconds, errors = 0.0, len(mistakes.errors)
    for at, raw in enumerate(rows):
        own = Place(place.file, f"{place.table}, step {at + 1}", ", ", f"{place.path}.{at}")
        if not isinstance(raw, dict):
            cure = 'write each one as { look = "warm", fade = 5, hold = 30 }'
            mistakes.add(own, f"{quoted(raw)} is not a step", cure)
            return
        if step := check_table(StepTable, raw, own, mistakes).table:
            look, seconds = as_known(step.look, looks), seconds + step.fade + step.hold
            if look in shows:
                mistakes.add(own.key("look"), f"{quoted(look)} is a show", "name a look")
            elif look not in looks:
                cure = suggestion(look, looks, "add a [looks.*] table")
                mistakes.add(own.key("look"), f"there is no look {quoted(look)}", cure)
            yield step.model_copy(update={"look": look})
    if round(seconds / len(rows), 6) < SHORTEST_STEP and len(mistakes.errors) == errors:
        cure = f"give each a hold or a fade of {SHORTEST_STEP} seconds or more"
        mistakes.add(place, "the steps pass too quickly to be seen", cure)


def _warn(rig: Rig, place: Place, mistakes: Mistakes) -> None:
    for name, show in SHOWS.of(rig).items():
        if show.file is None:
            continue
        own, opening, patch = place.key(name).key("file"), show.opening, patch_of(show, rig)
        if opening.fault:
            cure = FILE_CURE if opening.frames else "the show is dark until you mend that"
            mistakes.warn(own, opening.fault, cure)
        elif patch.trouble:
            mistakes.warn(own, *patch.trouble)
        elif patch.fed_by and opening.frames.keys().isdisjoint(patch.fed_by):
            theirs, ours = listed([*map(str, opening.frames)]), listed([*map(str, patch.fed_by)])
            cause = f"it begins with universe {theirs}, and in a recording this rig has {ours}"
            first = f"{min(opening.frames)} = {quoted(rig.network.universes[0].table)}"
            mistakes.warn(own, cause, f"say what it lights, as with universes = {{ {first} }}")


def _add_inputs(rig: Rig, inputs: InputsSpec) -> InputsSpec:
    frames_of = cache(lambda look: inputs.looks[look]())

    def playable(show: WrittenShow) -> Show:
        if show.file:
            return RecordedShow(show.file, show.loops, show.opening, patch_of(show, rig))
        steps = (Step(frames_of(step.look), step.fade, step.hold) for step in show.steps)
        return StepShow(tuple(steps), show.loops)

    shows = {name: playable(show) for name, show in SHOWS.of(rig).items()}
    openings = {name: cache(show.first_frames) for name, show in shows.items()}

    def dressed(spec: UniverseSpec) -> UniverseSpec:
        if spec.power_on_name in shows:
            spec = replace(spec, power_on_is_show=True)
        if spec.loss_name in shows:
            first = openings[spec.loss_name]().get(spec.name, DARK)
            seconds = max(spec.fade_seconds, shows[spec.loss_name].first_fade)
            spec = replace(spec, loss_look=first, loss_is_show=True, fade_seconds=seconds)
        return spec

    universes = tuple(map(dressed, inputs.universes))
    return replace(inputs, universes=universes, looks={**inputs.looks, **openings}, shows=shows)


def _first_values(choices: Choices) -> dict[str, str]:
    looks = (json.dumps(look, ensure_ascii=False) for look in choices["looks"][:2])
    steps = "".join(f"{{ look = {look}, fade = 5, hold = 30 }},\n" for look in looks)
    return {"steps": steps and f"[\n{steps}]"}


SECTION = SHOWS = Section(
    key="shows",
    model=ShowTable,
    most=200,
    noun="show",
    one="a show",
    title="Shows",
    about="A show is a look that moves. Give it steps here, or record one on the overview.",
    first_name="show",
    first_values=_first_values,
    read=_read,
    add_inputs=_add_inputs,
    warn=_warn,
)
