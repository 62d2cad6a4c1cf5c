"""The patch as a sheet that `patch_file` reads back."""

import csv
import io
from itertools import groupby
from operator import attrgetter

from bridge.exports import Export, Options
from bridge.mistakes import quoted
from bridge.patch.block import Block
from bridge.rig.rig import Rig
from bridge.rig.sheets.cells import as_cell
from bridge.rig.sheets.columns import heading_of
from bridge.schema import PatchTable

ALWAYS = ("name", "universe", "channel", "to", "bits", "curve")


def export(rig: Rig, options: Options) -> Export:
    entries = [list(copies) for _, copies in groupby(rig.blocks, attrgetter("entry"))]
    written = {block.key: block for block in rig.written_blocks}
    rows, warnings = [], []
    for copies in entries:
        if copies[0].copy and any(block.key in rig.state.fixtures for block in copies):
            cause = "one row cannot hold what was set live for single copies"
            warnings.append(f"{quoted(copies[0].entry.name)} is listed as the rig has it: {cause}")
            copies = [written[block.key] for block in copies]
        rows.append(_row(copies))
    keys = [key for key in PatchTable.model_fields if key in ALWAYS or any(key in r for r in rows)]
    text = io.StringIO()
    writer = csv.DictWriter(text, keys)
    writer.writerow({key: heading_of(key) for key in keys})
    writer.writerows(rows)
    # Without the mark, Excel reads accents in its own code page.
    return Export({f"{rig.path.stem}-patch.csv": text.getvalue().encode("utf-8-sig")}, warnings)


def _row(copies: list[Block]) -> dict[str, str]:
    block, table = copies[0], copies[0].entry.table
    values = table.model_dump(exclude_defaults=True) | {"bits": table.bits, "curve": table.curve}
    modes = (mode for copy in copies for mode in copy.modes.values())
    values |= {
        "universe": list(dict.fromkeys(part.universe for mode in modes for part in mode.parts)),
        "name": block.label or block.entry.own_name,
        "channel": block.address,
        "to": list(block.entry.targets),
    }
    if block.mode_name != block.entry.own_mode:
        values["mode"] = block.mode_name
    return {key: as_cell(key, value) for key, value in values.items()}
