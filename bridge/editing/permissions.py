"""What an editor may not do. The tables are checked before anything that they name is opened.

A key's type says what it uses: a kind of device that `offers.py` has, "bus" for the device of the
table's type, "line", "port", "olad", "sheet", "recording", or "owner". Any other kind is refused.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel

from bridge.editing.offers import Offers
from bridge.mistakes import Mistakes, Place, quoted
from bridge.rig.sections import SECTIONS
from bridge.rig.tables import marked_keys, tables_of
from bridge.schema import Raw, TopLevelKeys
from bridge.store.recordings import Recordings
from drivers.buses.advice import how_to_get
from drivers.pi import header
from universes.protocols.ola.settings import OlaSettings

OWNERS_KEYS = ("dashboard", "state_file")
FIRST_FREE_PORT = 1024
BY_HAND = "edit the rig's file on the machine itself"


class _Use(NamedTuple):
    kind: str
    what: object


class AllowedFiles(NamedTuple):
    """Those that an editor may name, besides what the owner's rig does."""

    sheets: Collection[object]
    shows: Collection[object]
    recordings: Recordings


def check_permissions(
    owners: Sequence[Raw],
    new: Raw,
    files: AllowedFiles,
    offers: Offers,
    file: Place,
    mistakes: Mistakes,
) -> None:
    """What any of the `owners` rigs has may stay."""
    for key in OWNERS_KEYS:
        if new.get(key) not in [old.get(key) for old in owners]:
            mistakes.add(file.key(key), "the dashboard cannot change this", BY_HAND)
    if device_dir(new) not in map(device_dir, owners):
        mistakes.add(file.key("inputs.ola.device_dir"), "the dashboard cannot change this", BY_HAND)
    had = [use for old in owners for use, _ in _uses(old)]
    had += [_Use("sheet", own) for own in files.sheets]
    had += [_Use("recording", own) for own in files.shows]
    for use, key in _uses(new):
        if use not in had and (refusal := _refusal(use, offers, files.recordings)):
            mistakes.add(file.key(key), *refusal)


def device_dir(rig: Raw) -> object:
    return tables_of(rig, "inputs").get("ola", {}).get("device_dir")


def _refusal(use: _Use, offers: Offers, recordings: Recordings) -> tuple[str, str] | None:
    match use:
        case "line", line if line not in header.LINES:
            return f"GPIO {quoted(line)} is not on the header", f"use 0 to {header.LINES[-1]}"
        case "port", int() | float() as number if 0 < number < FIRST_FREE_PORT:
            return "this port is reserved for the system", f"use {FIRST_FREE_PORT} or more"
        case "olad", port if port != OlaSettings().port:
            return "the dashboard cannot change olad's port", BY_HAND
        case "recording", file if not recordings.is_own(file):
            cure = f"record the show, or copy its file into {recordings.folder.name} on the machine"
            return "the dashboard can name only the bridge's own recordings", cure
        case "line" | "port" | "olad" | "recording", _:
            return None
        case "sheet", _:
            return "the dashboard cannot name a file", "upload the sheet"
        case "owner", _:
            return "the dashboard cannot change this", BY_HAND
    return _refusal_of_device(*use, offers)


def _refusal_of_device(kind: str, what: object, offers: Offers) -> tuple[str, str] | None:
    if what in (choices := offers.get(kind, [])):
        return None
    cure = (
        f"use one of: {', '.join(choices)}"
        if choices
        else "the bridge has found no device of this kind"
    )
    if kind in header.USUAL_DEVICES and header.peripherals_of(str(what)):
        cure += f". {how_to_get(kind, str(what)).rstrip('.')}"
    return f"{quoted(what)} is not a device that the bridge offers", cure


def _uses(rig: Raw) -> Iterator[tuple[_Use, str]]:
    """Each with its key."""
    yield from _uses_in(rig, TopLevelKeys, "")
    for kind, section in SECTIONS.items():
        for name, table in section.tables_in(rig).items():
            if model := section.model_for(name, table):
                yield from _uses_in(table, model, f"{kind}.{name}.")


def _uses_in(table: Raw, model: type[BaseModel], place: str) -> Iterator[tuple[_Use, str]]:
    kinds = {key: kind for key, kind in marked_keys(model, "uses").items() if key in table}
    controller = next((str(table[key]) for key in kinds if kinds[key] in ("gpio", "bus")), None)
    for key, kind in kinds.items():
        own_kind = str(table.get("type")).strip().lower() if kind == "bus" else kind
        # The header's controller also has the lines of the SD card and the radio.
        if kind != "line" or header.is_header_gpio(controller):
            yield _Use(own_kind, table[key]), place + key
