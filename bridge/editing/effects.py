"""What a new rig will do to the one that runs, for its editor to read before saving."""

from collections import Counter
from collections.abc import Iterator
from typing import TypedDict

from bridge.editing.differences import differences
from bridge.features.looks.section import LOOKS
from bridge.features.shows.section import SHOWS
from bridge.mistakes import quoted
from bridge.patch.block import Block, Fixture, span_of
from bridge.rig.change import Change
from bridge.rig.sections import SECTIONS
from bridge.store.recordings import layout_path
from bridge.store.syntax import toml_tables
from bridge.wording import listed

MOST_OF_A_KIND = 8
TOLD_APART = {"name", "universe", "channel"}


class Consequence(TypedDict):
    text: str
    is_grave: bool  # such that the editor should be asked


class Comparison:
    def __init__(self, change: Change) -> None:
        self._change, self._old, self._new = change, change.old, change.new
        self._successors = change.blocks
        self._old_look_names = {now: was for was, now in change.names(LOOKS).items()}

    def effects(self) -> list[Consequence]:
        """The grave ones first."""
        old = self._old
        new = self._new
        successors = self._successors
        staying, moves = set(successors.values()), list(self._moves())
        kinds = [kind for kind in SECTIONS if kind not in ("patch", "looks")]
        tables = differences(
            toml_tables(old.text), toml_tables(new.text), kinds, self._change.tables
        )
        gone = (block for block in old.blocks if block not in successors)
        added = (block for block in new.blocks if block not in staying)
        effects = [
            *some([f"Removes {quoted(block.name)} from {_span(block)}." for block in gone], True),
            *some([f"Adds {quoted(block.name)} at {_span(block)}." for block in added]),
            *some(moves, len(moves) > 1),
            *some(list(self._overlaps()), True),
            *some(self._outdated_recordings(bool(moves)), True),
            *some(list(self._other_changes())),
            *some(self.lost_colours(), True),
            *some(list(self._look_changes())),
            *some([difference.text for difference in tables]),
            # While nothing is patched, a rig is only unfinished.
            *some(list(self._new_warnings()), bool(old.blocks or new.blocks)),
        ]
        return sorted(effects, key=lambda effect: not effect["is_grave"])

    def _moves(self) -> Iterator[str]:
        for was, now in self._successors.items():
            is_same_universe = self._change.universes.get(was.universe) == now.universe
            has_same_channels = (was.address, was.footprint) == (now.address, now.footprint)
            if not (is_same_universe and has_same_channels):
                verb = "Moves" if was.footprint == now.footprint else "Resizes"
                yield f"{verb} {quoted(now.name)} from {_span(was)} to {_span(now)}."

    def _outdated_recordings(self, has_moves: bool) -> list[str]:
        old, new = self._old, self._new
        files = {show.file for show in SHOWS.of(old).values()}
        names = [
            quoted(name)
            for name, show in SHOWS.of(new).items()
            if show.file and show.file in files and not layout_path(show.file).exists()
        ]
        if not names:
            return []
        was, now = old.file_numbers, new.file_numbers
        successors = self._successors.items()
        if has_moves or any(
            was[before.universe] != now[after.universe] for before, after in successors
        ):
            cure = f"you may have to record {listed(names)} again"
            return [f"A recording with no stored layout does not follow its fixtures, so {cure}."]
        return []

    def _overlaps(self) -> Iterator[str]:
        formers = {now: was for was, now in self._successors.items()}
        for universe, fixtures in self._new.fixtures_in.items():
            farthest, *others = sorted(fixtures, key=lambda fixture: fixture.address)
            for fixture in others:
                pair = formers.get(farthest.block), formers.get(fixture.block)
                if fixture.address < _end(farthest) and not _share_channels(*pair):
                    names = f"{quoted(farthest.name)} overlap {quoted(fixture.name)}"
                    yield f"Makes {names}, from {universe} {fixture.address}."
                farthest = max(farthest, fixture, key=_end)

    def _other_changes(self) -> Iterator[str]:
        for was, now in self._successors.items():
            if was.name != now.name:
                yield f"Renames {quoted(was.name)} to {quoted(now.name)}."
            before, after = dict(was.entry.table), dict(now.entry.table)
            keys = [key for key in after if key not in TOLD_APART and before[key] != after[key]]
            if keys and now.copy in (None, 1):
                yield f"Changes {listed([*map(quoted, keys)])} of {quoted(now.entry.name)}."

    def lost_colours(self) -> list[str]:
        """Of blocks that are gone."""
        gone = [block for block in self._old.blocks if block not in self._successors]
        return [
            f"The look {quoted(look)} loses the colours of {listed(names)}."
            for look, paints in LOOKS.of(self._old).items()
            if look in self._old_look_names.values()
            if (names := [quoted(b.name) for b in gone if b.key in paints and b.gives_light])
        ]

    def _look_changes(self) -> Iterator[str]:
        old, new = LOOKS.of(self._old), LOOKS.of(self._new)
        staying = self._old_look_names.values()
        yield from (f"Removes the look {quoted(look)}." for look in old if look not in staying)
        for look, paints in new.items():
            if (former := self._old_look_names.get(look)) is None:
                yield f"Adds the look {quoted(look)}."
                continue
            if former != look:
                yield f"Renames the look {quoted(former)} to {quoted(look)}."
            pairs = self._successors.items()
            names = [
                now.name for was, now in pairs if old[former].get(was.key) != paints.get(now.key)
            ]
            if names:
                yield f"Changes the look {quoted(look)} for {listed([*map(quoted, names)])}."

    def _new_warnings(self) -> Iterator[str]:
        """A warning that has only moved to another row is not new."""
        known = Counter(getattr(warning, "advice", warning) for warning in self._old.warnings)
        for warning in self._new.warnings:
            advice = getattr(warning, "advice", warning)
            known[advice] -= 1
            if known[advice] < 0:
                yield f"Warning: {warning.removeprefix(f'{self._new.path.parent}/')}"


def some(texts: list[str], is_grave: bool = False) -> list[Consequence]:
    if (more := len(texts) - MOST_OF_A_KIND) > 1:
        texts = [*texts[:MOST_OF_A_KIND], f"There are {more} more like that."]
    return [Consequence(text=text, is_grave=is_grave) for text in texts]


def _span(block: Block) -> str:
    return span_of(block.fixtures())


def _end(fixture: Fixture) -> int:
    return fixture.address + fixture.footprint


def _share_channels(one: Block | None, other: Block | None) -> bool:
    parts = {part.universe: part for part in one.fixtures()} if one else {}
    return other is not None and any(
        (own := parts.get(part.universe)) and own.address < _end(part) and part.address < _end(own)
        for part in other.fixtures()
    )
