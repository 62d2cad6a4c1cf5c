"""Every key acts, and acts alike from the rig's text, a form, a mode and a sheet."""

import csv
import io
import tomllib
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pytest
import tomlkit

from bridge import schema
from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.form_change import FormChange
from bridge.editing.forms import WITH_FORMS, as_typed, typed_fields
from bridge.exports import Options, export_rig
from bridge.features.looks.frames import looks_on
from bridge.features.looks.section import LOOKS
from bridge.features.masters.section import MASTER
from bridge.features.schedule.section import SCHEDULE
from bridge.features.shows.section import SHOWS, StepTable
from bridge.features.site.section import SITE
from bridge.features.triggers.section import TRIGGERS
from bridge.features.zones.section import ZONES
from bridge.mistakes import Place
from bridge.patch.renderer import Renderer
from bridge.rig.load import parse_rig
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.sections import RigTable
from bridge.rig.sheets.columns import heading_of
from drivers.chips import CHIP_TYPES
from tests.support.key_samples import PATCH, RIG, SECTIONS
from universes.protocols.registry import PROTOCOLS

KEYS = [(name, key) for name, section in SECTIONS.items() for key in section.samples]
FORM_KEYS = [(name, key) for name, key in KEYS if {*SECTIONS[name].path[:1]} & {*WITH_FORMS}]
MODE_KEYS = [key for key in PATCH if key not in schema.SAME_IN_EVERY_MODE]
SLOTS = bytes((37 * slot + 11) % 251 for slot in range(512))
EMPTY_SHEET = b"universe,channel,to\n"


def merge(tables, changes):
    """A number among the changes picks a row of a list."""
    for key, change in (changes or {}).items():
        is_there = isinstance(tables, list) or key in tables
        if is_there and isinstance(change, dict):
            merge(tables[key], change)
        else:
            tables[key] = deepcopy(change)


def table_at(tables, path):
    for step in path:
        tables = tables[step]
    return tables


def without_and_with(name, key):
    """The tables of a rig that is ready for the sample, and of one that has it."""
    section, before = SECTIONS[name], deepcopy(RIG)
    sample = section.samples[key]
    merge(before, section.changes)
    merge(before, sample.elsewhere)
    merge(table_at(before, section.path), sample.beside)
    after = deepcopy(before)
    table_at(after, section.path)[key] = sample.value
    return before, after


def loaded(tables, sheet=EMPTY_SHEET):
    return parse_rig(tomlkit.dumps(tables), Path("nowhere/rig.toml"), sheet)


def fixtures_and_light(rig):
    fixtures = [
        (fixture.name, fixture.universe, fixture.address, fixture.footprint)
        for fixture in rig.fixtures
    ]
    codes = [
        list(Renderer(patch).state_for([SLOTS] * len(patch.universes)).codes)
        for patch in rig.patches.values()
    ]
    return fixtures, codes


def meaning(rig):
    """What the engine and the exports are given."""
    looks = looks_on(rig.blocks, LOOKS.of(rig), rig.stencil)
    buses = [
        (
            {key: value for key, value in vars(spec).items() if key != "bank"},
            spec.bank.budget_ma,
            [(chip.type_name, chip.address, chip.settings) for chip in spec.bank.chips],
        )
        for spec in rig.buses.values()
    ]
    return [
        fixtures_and_light(rig),
        [(block.table.model, block.mode_name, list(block.modes)) for block in rig.blocks],
        {name: look.frames() for name, look in looks.items()},
        (buses, rig.waits_for_pictures),
        (
            replace(rig.inputs, looks={}, shows={}, zones={}),
            (ZONES.of(rig), MASTER.of(rig), TRIGGERS.of(rig)),
            SHOWS.of(rig),
            ([own.table for own in SCHEDULE.of(rig).entries], SITE.of(rig)),
            rig.dashboard,
        ),
        (rig.hold_on_exit, rig.keeps_look, rig.state.path),
    ]


def filled_in(draft, kind, name, values):
    FormChange(kind=kind, name=name, values=values).apply(draft, Place("rig"))
    return draft


def form_path(path):
    return (*path, 0) if WITH_FORMS[path[0]].is_single else path


def typed_into(tables, kind, name, values):
    draft = Draft(Document(tomlkit.dumps(tables)), None, UniverseNumbers(()))
    return tomllib.loads(filled_in(draft, kind, name, values).document.text)


def with_patch_in_a_sheet(tables):
    return tables | {"patch": [], "patch_file": "patch.csv"}


def sheet_of(block, **typed):
    cells = {"channel": "1"} | {key: as_typed(value) for key, value in block.items()} | typed
    text = io.StringIO()
    csv.writer(text).writerows([map(heading_of, cells), cells.values()])
    return text.getvalue().encode()


def test_every_key_of_every_table_has_a_sample():
    tables = {
        *(model for model in vars(schema).values() if model in schema.Table.__subclasses__()),
        *(section.model for section in WITH_FORMS.values() if section.model),
        RigTable,
        StepTable,
        *(protocol.settings for protocol in PROTOCOLS.values()),
        *(chip.settings_type for chip in CHIP_TYPES.values()),
    }
    # The keys of the first are tables, and those of the second are a universe's.
    tables -= {schema.InputsTable, schema.TopLevelKeys, *schema.UniverseTable.__bases__}
    sampled = {(SECTIONS[name].model, key) for name, key in KEYS}
    sampled |= {(RigTable, section.path[0]) for section in SECTIONS.values() if section.path}
    sampled.add((RigTable, "version"))  # it has only one value
    assert {(model, key) for model in tables for key in model.model_fields} == sampled


@pytest.mark.parametrize(("name", "key"), KEYS)
def test_it_changes_what_the_rig_means(name, key):
    before, after = without_and_with(name, key)
    sheet = EMPTY_SHEET + b"spare,1,leds[1]\n"
    without = meaning(loaded(before, sheet))
    assert meaning(loaded(before, sheet)) == without  # or anything would count as a change
    assert meaning(loaded(after, sheet)) != without


@pytest.mark.parametrize(("name", "key"), FORM_KEYS)
def test_typing_it_into_its_form_writes_it_into_the_rig(name, key):
    (before, after), section = without_and_with(name, key), SECTIONS[name]
    kind, table, field, *_ = *form_path(section.path), key
    assert typed_into(before, kind, table, {field: section.samples[key].typed}) == after


@pytest.mark.parametrize(("name", "key"), FORM_KEYS)
def test_what_its_form_shows_can_be_typed_in_again(name, key):
    (before, after), (kind, table, *_) = without_and_with(name, key), form_path(SECTIONS[name].path)
    old, new = (
        typed_fields(kind, WITH_FORMS[kind].tables_in(own)[table]) for own in (before, after)
    )
    # The page sends only the fields that have changed.
    changed = {field: text for field, text in new.items() if text != old.get(field)}
    assert typed_into(before, kind, table, changed) == after


@pytest.mark.parametrize("key", MODE_KEYS)
def test_it_acts_in_a_mode_as_in_its_block(key):
    before, after = without_and_with("patch", key)
    typed = {"modes.only": as_typed({key: PATCH[key].value})}
    in_mode = typed_into(before, "patch", 0, typed)
    assert fixtures_and_light(loaded(in_mode)) == fixtures_and_light(loaded(after))


@pytest.mark.parametrize("key", PATCH)
def test_it_acts_in_a_sheet_as_in_the_rig(key):
    before, after = without_and_with("patch", key)
    sheet = sheet_of(before["patch"][0], **{key: PATCH[key].typed})
    assert meaning(loaded(with_patch_in_a_sheet(before), sheet)) == meaning(loaded(after))


@pytest.mark.parametrize("key", PATCH)
def test_the_form_of_a_sheets_row_writes_it_into_the_sheet(key):
    before, after = without_and_with("patch", key)
    tables, numbers = (
        with_patch_in_a_sheet(before),
        UniverseNumbers(loaded(before).network.universes),
    )
    draft = Draft(Document(tomlkit.dumps(tables)), sheet_of(before["patch"][0]), numbers)
    sheet = filled_in(draft, "patch", 0, {key: PATCH[key].typed}).sheet.as_csv()
    assert meaning(loaded(tables, sheet)) == meaning(loaded(after))


@pytest.mark.parametrize("key", PATCH)
def test_an_exported_sheet_keeps_it(key):
    _, tables = without_and_with("patch", key)
    (sheet,) = export_rig(loaded(tables), "csv", Options()).files.values()
    assert meaning(loaded(with_patch_in_a_sheet(tables), sheet)) == meaning(loaded(tables))
