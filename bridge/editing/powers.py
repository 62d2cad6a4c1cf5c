"""What an editor may not do. The tables are judged before anything that they name is looked at."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bridge.editing.offers import Offers
from bridge.mistakes import Mistakes, Place, quoted
from bridge.rig.recordings import Recordings
from bridge.rig.tables import tables_of
from bridge.schema import Raw
from drivers.buses.advice import how_to_get
from drivers.buses.base import GpioPins
from drivers.pi import header
from universes.protocols.ola.settings import OlaSettings

OWNERS_KEYS = ("dashboard", "state_file")
CONTROLLER_KINDS = {"gpio_chip": "gpio", "pwm_chip": "pwm"}
FIRST_FREE_PORT = 1024
BY_HAND = "edit the rig's file on the machine itself"


class _Use(NamedTuple):
    kind: str  # one of those offered, or "line", "port" or "olad"
    what: object


class Files(NamedTuple):
    """Those that an editor may name, besides what the owner's rig does."""

    sheets: Collection[object]
    shows: Collection[object]
    recordings: Recordings


def check_powers(
    owners: Sequence[Raw], new: Raw, files: Files, offers: Offers, file: Place, mistakes: Mistakes
) -> None:
    """What any of the `owners` rigs has may stay."""
    sheets, recordings = files.sheets, files.recordings
    shows_files = [*files.shows, *(own for old in owners for own in show_files(old).values())]
    for key in OWNERS_KEYS:
        if new.get(key) not in [old.get(key) for old in owners]:
            mistakes.add(file.key(key), "the dashboard cannot change this", BY_HAND)
    if device_dir(new) not in map(device_dir, owners):
        mistakes.add(file.key("inputs.ola.device_dir"), "the dashboard cannot change this", BY_HAND)
    if new.get("patch_file") not in (None, *(old.get("patch_file") for old in owners), *sheets):
        mistakes.add(file.key("patch_file"), "the dashboard cannot name a file", "upload the sheet")
    for name, file_name in show_files(new).items():
        if file_name not in shows_files and not recordings.is_own(file_name):
            cause = "the dashboard can name only the bridge's own recordings"
            cure = f"record the show, or copy its file into {recordings.folder.name} on the machine"
            mistakes.add(file.key(f"shows.{name}.file"), cause, cure)
    had = [use for old in owners for use, _ in _uses(old)]
    for use, key in _uses(new):
        if use not in had and (refusal := _refusal(use, offers)):
            mistakes.add(file.key(key), *refusal)


def show_files(rig: Raw) -> dict[str, object]:
    """By show."""
    return {name: show["file"] for name, show in tables_of(rig, "shows").items() if "file" in show}


def device_dir(rig: Raw) -> object:
    return tables_of(rig, "inputs").get("ola", {}).get("device_dir")


def _refusal(use: _Use, offers: Offers) -> tuple[str, str] | None:
    kind, what = use
    if kind == "line":
        cure = f"use 0 to {header.LINES[-1]}"
        return None if what in header.LINES else (f"GPIO {quoted(what)} is not on the header", cure)
    if kind == "port":
        is_low = isinstance(what, int | float) and 0 < what < FIRST_FREE_PORT
        return (
            ("this port is reserved for the system", f"use {FIRST_FREE_PORT} or more")
            if is_low
            else None
        )
    if kind == "olad":
        is_usual = what == OlaSettings().port
        return None if is_usual else ("the dashboard cannot change olad's port", BY_HAND)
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
    for name, bus in tables_of(rig, "buses").items():
        kind = str(bus.get("type")).strip().lower()
        if "device" in bus:
            yield _Use(kind, bus["device"]), f"buses.{name}.device"
        lines = [key for key in bus if key in GpioPins._fields]
        yield from _lines(bus, lines, bus.get("device"), f"buses.{name}")
    for name, chips in tables_of(rig, "chips").items():
        for key in chips.keys() & CONTROLLER_KINDS.keys():
            yield _Use(CONTROLLER_KINDS[key], chips[key]), f"chips.{name}.{key}"
        lines = [key for key in chips if key.endswith("_gpio")]
        yield from _lines(chips, lines, chips.get("gpio_chip"), f"chips.{name}")
    for name, universe in tables_of(rig, "universes").items():
        if "dmx" in universe:
            yield _Use("serial", universe["dmx"]), f"universes.{name}.dmx"
    for name, table in tables_of(rig, "inputs").items():
        if "port" in table:
            yield _Use("olad" if name == "ola" else "port", table["port"]), f"inputs.{name}.port"


def _lines(
    table: Raw, keys: list[str], controller: object, place: str
) -> Iterator[tuple[_Use, str]]:
    """The header's controller also has the lines of the SD card and the radio."""
    if header.is_header_gpio(None if controller is None else str(controller)):
        yield from ((_Use("line", table[key]), f"{place}.{key}") for key in keys)
