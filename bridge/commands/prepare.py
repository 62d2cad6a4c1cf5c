"""`chiplight prepare`: write what a rig needs into a Raspberry Pi's boot files."""

import difflib
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

import click

from bridge.commands.terminal import show_warnings
from bridge.mistakes import printable
from bridge.rig.checks.boot_needs import BootNeeds
from bridge.rig.load import load_rig
from bridge.store.drafts import drafted
from drivers.pi import config_txt
from drivers.pi.models import this_model

REBOOT_FLAG = Path("/run/reboot-required")  # Debian's, which a reboot clears


def prepare(path: Path, is_confirmed: bool) -> int:
    """Return the exit status: 1 if the rig needs something that these files cannot give."""
    rig = load_rig(path)
    if (model := this_model()) is None:
        raise OSError("This is not a Raspberry Pi. Run the command on the Pi itself.")
    if not config_txt.path().is_file():
        raise OSError(f"{config_txt.path()} is missing. Mount the boot partition.")
    needs = BootNeeds(rig, model)
    if files := needs.changed_files():
        print(*_differences(files), sep="\n", flush=True)
        if not all(os.access(file.parent, os.W_OK) for file in files):
            raise OSError("Nothing is changed, as the boot partition cannot be written. Use sudo.")
        if not is_confirmed:
            click.confirm("Make this change?", abort=True)
        _write(files)
        with suppress(OSError):
            REBOOT_FLAG.touch()
        print("Reboot now, with `sudo reboot`, for this to take effect.")
    elif REBOOT_FLAG.exists():
        print("There is nothing to change, but an earlier change still waits for a reboot.")
    elif rig.board_warnings:
        show_warnings(rig.board_warnings)
        print("There is nothing to change. If you have changed these files by hand, reboot.")
    else:
        print("There is nothing to change, and no need to reboot.")
    show_warnings(dict.fromkeys(needs.beyond_reach))
    return 1 if needs.beyond_reach else 0


def _differences(files: Mapping[Path, bytes]) -> Iterator[str]:
    for file, data in files.items():
        old, new = (own.decode(errors="replace").splitlines() for own in (file.read_bytes(), data))
        lines = difflib.unified_diff(old, new, str(file), str(file), lineterm="", n=1)
        yield from map(printable, lines)


def _write(files: Mapping[Path, bytes]) -> None:
    """Nothing is replaced until every backup and every draft is on the card."""
    for file in files:
        names = (file.with_name(f"{file.name}.backup-{number}") for number in count(1))
        backup = next(name for name in names if not name.exists())
        with drafted(backup, file.read_bytes(), like=file) as put_in_place:
            put_in_place()
        print(f"{file} is kept as {backup.name}.")
    with ExitStack() as stack:
        for put_in_place in [
            stack.enter_context(drafted(file, data, like=file)) for file, data in files.items()
        ]:
            put_in_place()
