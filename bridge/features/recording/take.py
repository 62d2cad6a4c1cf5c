"""What a recording takes from the stage. Its fixtures stay where they were when it began."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from bridge.features.shows.layout import RecordedLayout, in_file
from bridge.patch.moves import Moves, Placed, Placements
from bridge.rig.rig import Rig
from universes.merging.universe import Universe
from universes.spec import SLOTS


class Take:
    def __init__(self, layout: RecordedLayout, rig: Rig) -> None:
        """`layout` is the recording's so far. New blocks join it, if their channels are free."""
        known = layout.places_in(rig)
        self.layout = layout.with_blocks((own for own in rig.blocks if own not in known), rig)
        self.lengths: dict[int, int] = {}  # of the frames of each universe in the file
        pairs, place = (
            defaultdict[int, list[tuple[Placed[str], Placed[int]]]](list),
            Placements().of,
        )
        changed = set()
        for block, recorded in self.layout.places_in(rig).items():
            for number, slot, size in recorded.spans:
                self.lengths[number] = max(self.lengths.get(number, 0), slot + size)
                pairs[number].append((place(block), recorded))
                if recorded != (place(block).layout, in_file(block, rig)):
                    changed.add(number)
        self._moves = {number: Moves(pairs[number]) for number in changed}
        self._numbers = defaultdict[str, list[int]](list)  # that each of the rig's universes feeds
        unchanged = pairs.keys() - changed
        for name in rig.patched_slots:  # of universes that share a number, the first is recorded
            if (number := rig.file_numbers[name]) in unchanged:
                unchanged.remove(number)
                self._numbers[name].append(number)
        for number, moves in self._moves.items():
            for name in moves.sources:
                self._numbers[name].append(number)
        self._stage: dict[str, bytes] = {}

    def frames(self, universes: Iterable[Universe]) -> Iterator[tuple[int, bytes]]:
        """Of the file's universes that these feed."""
        fed: dict[int, str] = {}
        for universe in universes:
            self._stage[universe.name] = universe.whole_frame.as_bytes()[:SLOTS]
            fed |= dict.fromkeys(self._numbers.get(universe.name, ()), universe.name)
        for number, name in fed.items():
            moves = self._moves.get(number)
            yield number, moves.frames(self._stage)[number] if moves else self._stage[name]
