"""The [chips.*] tables: which chips there are."""

import os
from pathlib import Path
from typing import NamedTuple, cast

from bridge.mistakes import Mistakes, Place, quoted
from bridge.rig.tables import check_table
from bridge.schema import MOST_CHIPS, PIXELS_A_CHIP, ChipsTable, Raw, chips_table
from drivers.chips import CHIP_TYPES
from drivers.chips.near_names import likely_type
from drivers.description.chip import Chip, Settings

CONTROLLER_KEYS = ("gpio_chip", "pwm_chip")
RESERVED_IN_NAMES = ".[],;"


class Group(NamedTuple):
    """The chips of one table."""

    chips: list[Chip]
    bus: str
    place: Place


def label_or_path(controller: str, folder: Path) -> str:
    """A GPIO or PWM controller. A relative path starts at the rig's folder."""
    is_path = os.sep in controller or os.path.lexists(folder / controller)
    return str(folder / controller) if is_path else controller


def read_groups(
    tables: Raw, folder: Path, top: Place, mistakes: Mistakes
) -> dict[str, Group | None]:
    """None stands for a table too broken to say which chips it has."""
    groups: dict[str, Group | None] = {}
    total = 0.0
    for name, raw in tables.items():
        place = top.key(name)
        if any(mark in name for mark in RESERVED_IN_NAMES):
            cause = f"this name has one of the marks {RESERVED_IN_NAMES} that targets use"
            mistakes.add(place, cause, "rename the table")
        if isinstance(raw, dict):
            paths = (key for key in CONTROLLER_KEYS if isinstance(raw.get(key), str))
            raw = raw | {key: label_or_path(raw[key], folder) for key in paths}
        groups[name] = group = _read_group(name, raw, place, mistakes)
        if group:
            total += len(group.chips) / (PIXELS_A_CHIP if group.chips[0].is_pixel else 1)
        if total > MOST_CHIPS:
            cause = f"the rig has over {MOST_CHIPS} chips, counting {PIXELS_A_CHIP} pixels as one"
            raise mistakes.fail(place, cause, "split the rig over several boards")
    return groups


def unknown_type(name: str) -> tuple[str, str]:
    """The cause and the cure."""
    likely = likely_type(name)
    cure = f'did you mean "{likely}"?' if likely else f"use one of: {', '.join(CHIP_TYPES)}"
    return f"{quoted(name)} is not a type of chip", cure


def _chip_type(named: object) -> type[Chip] | None:
    return CHIP_TYPES.get(named.strip().lower()) if isinstance(named, str) else None


def chips_model(named: object) -> type[ChipsTable] | None:
    """For a table with this `type`."""
    chip_type = _chip_type(named)
    return chips_table(chip_type.settings_type) if chip_type else None


def _read_group(name: str, raw: object, place: Place, mistakes: Mistakes) -> Group | None:
    named = raw.get("type") if isinstance(raw, dict) else None
    if (chip_type := _chip_type(named)) is None:
        if isinstance(named, str):
            mistakes.add(place.key("type"), *unknown_type(named))
        if isinstance(raw, dict):
            own = {key for known in CHIP_TYPES.values() for key in known.settings_type.model_fields}
            raw = {key: value for key, value in raw.items() if key not in own}
        check_table(ChipsTable, raw, place, mistakes)
        return None
    table, refused = check_table(chips_table(chip_type.settings_type), raw, place, mistakes)
    if table is None or "count" in refused:
        return None
    addresses = _addresses(chip_type, table, place, mistakes) if "address" not in refused else None
    chips = [
        chip_type(name, at, addresses[at] if addresses else None, cast(Settings, table))
        for at in range(table.count)
    ]
    return Group(chips, table.bus, place)


def _addresses(
    chip_type: type[Chip], table: ChipsTable, place: Place, mistakes: Mistakes
) -> range | None:
    possible, part = chip_type.addresses, chip_type.type_name.upper()
    if possible is None:
        if table.address is not None:
            cure = "remove it: a chain is counted from its nearest chip"
            mistakes.add(place.key("address"), f"the {part} has no address", cure)
        return None
    first = possible[0] if table.address is None else table.address
    wanted, allowed = range(first, first + table.count), f"{possible[0]} to {possible[-1]}"
    if first not in possible:
        cause = f"the {part} cannot have address {quoted(first)}"
        mistakes.add(place.key("address"), cause, f"use {allowed}, as strapped on the board")
    elif wanted[-1] not in possible:
        cause = f"{table.count} chips from address {first} would end at address {wanted[-1]}"
        cure = f"keep within {allowed}, and put further chips on another bus"
        mistakes.add(place.key("count"), cause, cure)
    else:
        return wanted
    return None
