"""The patch as a sheet that `patch_file` reads back."""

import csv
import io
import json

from bridge.exports import Export
from bridge.patch.block import Block
from bridge.rig.rig import Rig
from bridge.rig.sheets.cells import as_text_cell
from bridge.schema import PatchTable

ALWAYS = ("name", "universe", "channel", "to", "bits", "curve")


def export(rig: Rig, host: str) -> Export:
    rows = [_row(block) for block in rig.blocks]
    keys = [key for key in PatchTable.model_fields if key in ALWAYS or any(key in r for r in rows)]
    text = io.StringIO()
    writer = csv.DictWriter(text, keys)
    writer.writeheader()
    writer.writerows(rows)
    # Without the mark, Excel reads accents in its own code page.
    return Export({f"{rig.path.stem}-patch.csv": text.getvalue().encode("utf-8-sig")})


def _row(block: Block) -> dict[str, str]:
    table = block.table
    values = table.model_dump(exclude_defaults=True) | {"bits": table.bits, "curve": table.curve}
    universes = list(dict.fromkeys(channel.universe for channel in block.channels))
    if len(universes) > 1 or universes[0].startswith("["):
        values["universe"] = json.dumps(universes, ensure_ascii=False)
    else:
        values["universe"] = universes[0]
    values |= {
        "name": block.label or block.own_name,
        "channel": block.address,
        "to": ", ".join(block.targets),
    }
    return {key: as_text_cell(_cell(value)) for key, value in values.items()}


def _cell(value: object) -> str:
    if isinstance(value, list):
        return " ".join(map(_cell, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)
