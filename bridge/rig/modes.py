"""A block's `modes`: for each, the block's own table with the mode's keys laid over it."""

import re

from bridge.mistakes import Mistakes, Place, as_known, quoted, suggestion
from bridge.patch.block import ONLY_MODE
from bridge.rig.tables import check_table
from bridge.schema import SAME_IN_EVERY_MODE, PatchTable

# RDM has room for 32 characters, and GDTF forbids most marks.
MODE_NAME = re.compile(r"\w([\w +()-]{0,30}[\w+)])?")


def read_modes(table: PatchTable, place: Place, mistakes: Mistakes) -> dict[str, PatchTable] | None:
    """None if any has a mistake."""
    if not table.modes:
        return {ONLY_MODE: table}
    own = table.model_dump(exclude_unset=True, exclude={"modes"})
    modes = {}
    is_sound = True
    for name, keys in table.modes.items():
        at = place.key("modes").key(name)
        if not MODE_NAME.fullmatch(name):
            cure = "use up to 32 letters, digits, spaces and +-()"
            mistakes.add(at, "a console cannot show this name", cure)
        if not isinstance(keys, dict):
            cure = f'write it like modes.{name} = {{ repeat = "all" }}'
            mistakes.add(at, f"{quoted(keys)} is not a table", cure)
            is_sound = False
            continue
        for key in keys.keys() & SAME_IN_EVERY_MODE:
            mistakes.add(
                at.key(key), "this key cannot differ between modes", "move it to the block"
            )
        overrides = {key: value for key, value in keys.items() if key not in SAME_IN_EVERY_MODE}
        mode, refused = check_table(PatchTable, own | overrides, at, mistakes)
        is_sound = is_sound and not refused
        modes[name] = mode or table
    return modes if is_sound else None


def own_mode(table: PatchTable, place: Place, mistakes: Mistakes) -> str:
    """The one that the rig chooses."""
    first = next(iter(table.modes), ONLY_MODE)
    name = first if table.mode is None else as_known(table.mode, table.modes)
    if name == first or name in table.modes:
        return name
    cure = suggestion(name, table.modes, f"add modes.{name}, or remove this key")
    mistakes.add(place.key("mode"), f"the block has no mode {quoted(name)}", cure)
    return first
