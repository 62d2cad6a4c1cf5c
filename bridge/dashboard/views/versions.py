"""The earlier versions, each with the change that came after it."""

from bridge.dashboard.views.types import Lines, VersionRow, lines
from bridge.editing.current_files import CurrentFiles
from bridge.editing.differences import differences
from bridge.editing.draft import all_tables
from bridge.mistakes import Mistake
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.store.files import RigFiles
from bridge.store.versions import Versions

MOST_CHANGES = 4


class VersionList:
    def __init__(self, versions: Versions) -> None:
        self._versions = versions
        self._known: dict[tuple[str, str], Lines] = {}  # by the two tags, as comparing is slow

    def view(self, current: CurrentFiles, rig: Rig) -> dict[str, list[VersionRow]]:
        known, self._known = self._known, {}
        listed: list[VersionRow] = []
        numbers = UniverseNumbers(rig.network.universes)
        later = current.stored if rig.stand_in else rig.files
        for number, saved_at in self._versions.earlier_than(None if rig.stand_in else rig.files):
            files = self._versions.read(number)
            pair = files.tag, later.tag
            changes = self._known[pair] = known.get(pair) or _changes(files, later, numbers)
            listed.append({"number": number, "saved_at": saved_at, "changes": changes})
            later = files
        return {"versions": listed}


def _changes(old: RigFiles, new: RigFiles, numbers: UniverseNumbers) -> Lines:
    tables = []
    for files, words in (
        (old, "Replaces this version, which is broken."),
        (new, "Breaks the rig's file."),
    ):
        try:
            tables.append(all_tables(files, numbers))
        except Mistake:
            return lines([words], MOST_CHANGES)
    texts = [difference.text for difference in differences(tables[0], tables[1])]
    if old.state is not None:
        texts.append("Changes addresses, names or modes that were set live.")
    return lines(texts or ["Changes only comments or the layout."], MOST_CHANGES)
