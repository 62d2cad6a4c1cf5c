"""From a rig file to a Rig, or to a RigError that lists every mistake."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from bridge.mistakes import Mistake, Mistakes, Names, Place, RigError, quoted
from bridge.patch.controls import Controls
from bridge.rig.bindings import read_bindings, with_patch
from bridge.rig.blocks import BlockReader
from bridge.rig.buses import read_buses
from bridge.rig.checks.board import check_board
from bridge.rig.checks.conflicts import check_conflicts, check_lines, lines_of
from bridge.rig.checks.pins import check_shared_pins
from bridge.rig.checks.ports import check_ports
from bridge.rig.checks.ties import check_tied_trims, check_ties
from bridge.rig.checks.timing import check_timing
from bridge.rig.checks.uarts import check_uarts
from bridge.rig.checks.warnings import add_warnings
from bridge.rig.chips import read_groups
from bridge.rig.control_index import ControlIndex
from bridge.rig.network import read_network
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.rig.section import Loading, Section
from bridge.rig.sections import SECTIONS, RigTable
from bridge.rig.sheets.sheet import read_sheet
from bridge.rig.tables import check_table, optional_table
from bridge.rig.trims import factors_of, read_trims
from bridge.schema import MOST_BLOCKS, RIG_VERSION, DashboardTable, Raw
from bridge.store.drafts import as_saved
from bridge.store.files import LARGEST_RIG, LARGEST_SHEET, RigFiles, usual_state_name
from bridge.store.state import read_state
from bridge.store.syntax import toml_tables
from bridge.store.text import read_data
from bridge.store.versions import Versions

LONGEST_NAME = 100


def load_rig(path: Path, files: RigFiles | None = None) -> Rig:
    """`files` stand in for those on the disk."""
    try:
        files = files or RigFiles(read_data(path, LARGEST_RIG))
        text = files.text
    except Mistake as mistake:
        cause = mistake.cause  # which is about the file as a whole, and quotes none of it
        raise Mistakes().fail(Place(str(path)), cause, mistake.cure, gist=cause) from None
    return _read_rig(text, path, files, SECTIONS.values())


def parse_rig(
    text: str,
    path: Path,
    sheet_data: bytes | None = None,
    sections: Iterable[Section[Any]] = SECTIONS.values(),
) -> Rig:
    """`sheet_data` stands in for the sheet's file. Of the features, only `sections` are read."""
    return _read_rig(text, path, RigFiles(text.encode(errors="replace"), sheet_data), sections)


def _read_rig(text: str, path: Path, files: RigFiles, sections: Iterable[Section[Any]]) -> Rig:
    """`path` names the rig in messages, and relative paths start beside it."""
    mistakes = Mistakes()
    file = Place(str(path))
    folder = path.absolute().parent
    top = _read_top(parse_toml(text, file, mistakes), file, mistakes)
    network = read_network(top, folder, file, mistakes)
    sheet = path.parent / top["patch_file"] if top["patch_file"] else None
    tables = ((file.row("patch", at), raw) for at, raw in enumerate(top["patch"]))
    numbers = UniverseNumbers(network.universes)
    sheet_data = _sheet_data(sheet, path, files, mistakes) if sheet else None
    listed = (
        read_sheet(sheet, sheet_data, numbers, mistakes) if sheet and sheet_data is not None else ()
    )
    rows = _within_limit(chain(tables, listed), mistakes)
    groups = read_groups(top["chips"], folder, file.key("chips"), mistakes)
    sound = {name: group for name, group in groups.items() if group}
    buses = read_buses(top["buses"], sound.values(), folder, file.key("buses"), mistakes)
    check_conflicts(buses, mistakes)
    controls = Controls(Names({name: group.chips for name, group in sound.items()}))
    blocks = BlockReader(groups, controls, network.universes, mistakes).read(rows)
    names = [spec.name for spec in network.universes]
    blocks = check_ties(blocks, controls, names, file.key("chips"), mistakes)
    trims = read_trims(top["trim"], blocks, controls, file, mistakes)
    check_tied_trims(factors_of(trims, controls), controls, file.key("chips"), mistakes)
    bindings = read_bindings(top["osc"], with_patch(network, blocks), file, mistakes)
    parts: dict[Section[Any], Any] = {}
    loading = Loading(top, file, folder, mistakes, blocks, network, list(lines_of(buses)), parts)
    for section in sections:
        if section.read:
            parts[section] = section.read(loading)
            loading = section.amend(parts[section], loading)
    blocks, network = list(loading.blocks), loading.network
    check_lines(loading.lines, mistakes)
    check_shared_pins(buses, loading.lines, network.universes, file, mistakes)
    dashboard = optional_table(DashboardTable, top["dashboard"], file.key("dashboard"), mistakes)
    check_ports(with_patch(network, (), bindings), dashboard, file, mistakes)
    if not (top["chips"] or dashboard.edit or mistakes.errors):
        mistakes.add(file, "the rig has no chips", "add a [chips.*] table; `chiplight init` helps")
    mistakes.raise_any()
    state_path = path.parent / (top["state_file"] or usual_state_name(path))
    on_this_board = Mistakes()
    rig = Rig(
        path,
        text,
        RigFiles(files.rig, sheet_data),
        sheet,
        ControlIndex(controls, buses, blocks),
        blocks,
        trims,
        network,
        bindings,
        parts,
        read_state(state_path, blocks, mistakes, files.state or as_saved(state_path, path)),
        dashboard,
        waits_for_pictures={name for name, bus in buses.items() if bus.table.whole_pictures},
        hold_on_exit=top["on_exit"] == "hold",
        keeps_look=top["keep_look"],
        warnings=mistakes.warnings,
        board_warnings=on_this_board.warnings,
    )
    check_board(buses, loading.lines, on_this_board)
    for name, hazard in check_timing(rig.buses.values(), file, mistakes, on_this_board).items():
        rig.buses[name] = replace(rig.buses[name], hazard=hazard)
    check_uarts(network.universes, file, mistakes, on_this_board)
    mistakes.warnings += on_this_board.warnings
    add_warnings(rig, file, mistakes)
    for section in parts:
        section.warn(rig, file.key(section.key), mistakes)
    return rig


def _sheet_data(sheet: Path, rig: Path, files: RigFiles, mistakes: Mistakes) -> bytes | None:
    try:
        return (
            read_data(as_saved(sheet, rig), LARGEST_SHEET) if files.sheet is None else files.sheet
        )
    except Mistake as mistake:
        mistakes.add(Place(str(sheet)), mistake.cause, mistake.cure)
        return None


def parse_toml(text: str, file: Place, mistakes: Mistakes) -> Raw:
    try:
        return toml_tables(text)
    except Mistake as mistake:
        raise mistakes.fail(file, mistake.cause, mistake.cure, mistake.gist) from None


def _within_limit(
    rows: Iterable[tuple[Place, object]], mistakes: Mistakes
) -> list[tuple[Place, object]]:
    """Counted before any is laid out, which is what takes time and memory."""
    first = list(islice(rows, MOST_BLOCKS + 1))
    if len(first) > MOST_BLOCKS:
        cause = f"the patch has over {MOST_BLOCKS} blocks"
        raise mistakes.fail(first[-1][0], cause, "let one block take several outputs")
    return first


def _read_top(raw: Raw, file: Place, mistakes: Mistakes) -> Raw:
    if (version := raw.get("version", RIG_VERSION)) != RIG_VERSION:
        cure = f"write version = {RIG_VERSION}, or upgrade chiplight if the rig is from a later one"
        raise mistakes.fail(file.key("version"), f"{quoted(version)} is not known", cure)
    for key, section in SECTIONS.items():
        if section.is_list and not section.is_single and isinstance(raw.get(key), dict):
            mistakes.add(file.key(key), f"[{key}] has single brackets", f"write [[{key}]]")
            raw[key] = [raw[key]]
    top, refused = check_table(RigTable, raw, file, mistakes)
    if top is None or refused & {"universes", "buses", "chips"}:
        mistakes.raise_any()
    assert top is not None
    tables = dict(top)
    for kind in (kind for kind, own in SECTIONS.items() if own.title and not own.is_list):
        for name in tables[kind]:
            if not (name.isprintable() and name == name.strip() and 0 < len(name) <= LONGEST_NAME):
                cure = f"use 1 to {LONGEST_NAME} printable characters, with no space at the ends"
                mistakes.add(file.key(kind), f"{quoted(name)} is not a usable name", cure)
    return tables


def last_rig(rig: Rig) -> Rig:
    """The one that ran before this start, as far as the versions tell."""
    with suppress(RigError):
        if (files := Versions(rig.path).latest()) and files[:2] != rig.files[:2]:
            return load_rig(rig.path, files)
    return rig
