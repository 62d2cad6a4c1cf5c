"""The [shows.*] tables."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistakes, Names, Place, as_known, quoted, suggestion
from bridge.rig.tables import check_table
from bridge.schema import RigTable, ShowTable, StepTable
from bridge.wording import listed
from universes.shows.recording import Opening, RecordedShow, opening_of
from universes.shows.steps import Step, StepShow
from universes.spec import Show

SHORTEST_STEP = 0.02  # seconds, on average
FILE_CURE = "the show plays only as far as that, so mend the file or record it again"


class WrittenShow(NamedTuple):
    loops: bool
    steps: Sequence[StepTable] = ()
    file: Path | None = None
    opening: Opening = Opening({}, None)


def read_shows(
    top: RigTable, folder: Path, place: Place, mistakes: Mistakes
) -> dict[str, WrittenShow]:
    looks, shows = Names(top.looks), dict[str, WrittenShow]()
    folded_looks = {look.casefold() for look in looks}
    for name, raw in top.shows.items():
        own = place.key(name)
        if name.casefold() in folded_looks:
            mistakes.add(own, "a look has this name too", "give the show a name of its own")
        table, refused = check_table(ShowTable, raw, own, mistakes)
        if table is None or refused:
            continue
        if table.steps and table.file:
            mistakes.add(own, "it has both steps and a file", "remove one of them")
        elif table.steps:
            steps = list(_read_steps(table.steps, looks, top.shows, own.key("steps"), mistakes))
            shows[name] = WrittenShow(table.loop, steps)
        elif table.file:
            path = folder / table.file
            shows[name] = WrittenShow(table.loop, file=path, opening=opening_of(path))
        else:
            mistakes.add(own, "it has nothing to play", "give it steps or a file")
    return shows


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


def warn_of_recordings(
    shows: Mapping[str, WrittenShow],
    file_numbers: Mapping[str, int],
    place: Place,
    mistakes: Mistakes,
) -> None:
    recorded = {name: show.opening for name, show in shows.items() if show.file}
    numbers = list(dict.fromkeys(file_numbers.values()))
    for name, opening in recorded.items():
        own = place.key(name).key("file")
        if opening.fault:
            cure = FILE_CURE if opening.frames else "the show is dark until you mend that"
            mistakes.warn(own, opening.fault, cure)
        elif numbers and opening.frames.keys().isdisjoint(numbers):
            theirs, ours = listed([*map(str, opening.frames)]), listed([*map(str, numbers)])
            cause = f"it begins with universe {theirs}, and in a recording this rig has {ours}"
            mistakes.warn(own, cause, "record it again, or change the rig's universe numbers")


def playable(
    written: Mapping[str, WrittenShow],
    numbers: Mapping[str, int],
    frames_of: Callable[[str], Mapping[str, bytes]],
) -> dict[str, Show]:
    """`numbers` are those of the universes in a recording, and `frames_of` gives a look's."""
    names: dict[int, list[str]] = {}
    for name, number in numbers.items():
        names.setdefault(number, []).append(name)

    def show_of(show: WrittenShow) -> Show:
        if show.file:
            return RecordedShow(show.file, show.loops, show.opening, numbers, names)
        steps = (Step(frames_of(step.look), step.fade, step.hold) for step in show.steps)
        return StepShow(tuple(steps), show.loops)

    return {name: show_of(show) for name, show in written.items()}
