"""An export as the dashboard gives it. It is made in a worker process, from the rig's files."""

from pathlib import Path
from typing import NamedTuple

from bridge.exports import Options, export_rig
from bridge.exports.archive import archive
from bridge.rig.load import load_rig
from bridge.store.files import RigFiles


class Download(NamedTuple):
    name: str
    data: bytes
    warnings: list[str]


def as_one_file(path: Path, files: RigFiles, format_: str, options: Options) -> Download:
    export = export_rig(load_rig(path, files), format_, options)
    if len(export.files) == 1:
        return Download(*export.files.popitem(), export.warnings)
    return Download(f"{path.stem}-{format_}.zip", archive(export.files), export.warnings)
