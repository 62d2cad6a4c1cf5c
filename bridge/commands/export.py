"""`chiplight export`: files for a console, straight into one folder."""

from pathlib import Path

from bridge.commands.terminal import load_with_warnings, show_warnings
from bridge.exports import Options, export_rig
from bridge.mistakes import Mistakes, Place, quoted, unwritable
from bridge.store.text import set_aside
from universes.net.interfaces import is_address


def export(path: Path, format_: str, folder: Path, options: Options) -> None:
    mistakes, host = Mistakes(), options.host
    if not is_address(host):
        raise mistakes.fail(Place("--host"), f"{quoted(host)} is not an IPv4 address", "give one")
    rig = load_with_warnings(path)
    result = export_rig(rig, format_, options)
    show_warnings(result.warnings)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in result.files.items():
            target = folder / name
            if rig.sheet and target.exists() and target.samefile(rig.sheet):
                cause = "is the rig's own patch sheet, and would lose its notes"
                raise mistakes.fail(Place(str(target)), cause, "choose another folder")
            if target.suffix == ".qxw" and target.is_file() and target.read_bytes() != data:
                kept = set_aside(target, "old")  # it may hold a show that was programmed in it
                show_warnings([f"the earlier {target} is kept as {kept}"])
            target.write_bytes(data)
            print(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(folder, error) from None
