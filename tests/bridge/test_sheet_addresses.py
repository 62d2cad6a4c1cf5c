"""Sheets with addresses as consoles write them, as CSV and as workbooks."""

import csv
import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from bridge.mistakes import RigError
from bridge.rig.load import parse_rig

RIG = """patch_file = "patch"
[universes.stage]
sacn = 1
artnet = 0
[universes.truss]
sacn = 2
[universes.floor]
artnet = 1
[universes.hall]
artnet = 7
[universes.wall]
sacn = 11
count = 3
[buses.main]
type = "sim"
[chips.panel]
type = "thl3502"
bus = "main"
count = 40
"""


def read(data):
    return parse_rig(
        RIG, Path("nowhere/rig.toml"), data if isinstance(data, bytes) else data.encode()
    )


def places(rig):
    return [(each.universe, each.address) for each in rig.fixtures]


def workbook(*rows, change=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(file)
    return file.getvalue()


def as_workbook(text):
    return workbook(*csv.reader(io.StringIO(text)))


@pytest.mark.parametrize("form", [str, as_workbook])
@pytest.mark.parametrize(
    ("header", "row", "place", "warning"),
    [
        (
            "Channel,Name,Universe,DMX Address",
            "101,Cove,stage,1/1",
            ("stage", 1),
            '"DMX Address" and "Channel" differ',
        ),
        ("Channel,Name,Address", "1001,Cove,2/5", ("truss", 5), '"Address" is used'),
        ("Universe,Channel,Address", "stage,101,1/101", ("stage", 101), None),
        ("Universe,Channel,Address", "stage,101,3", ("stage", 101), '"Channel" is used'),
        ("Universe,Channel,Address", "stage,101,0x40", ("stage", 101), "is not an address"),
        ("Universe,Channel,Address", "stage,101,10.0.0.7", ("stage", 101), "is not an address"),
        ("Universe,Channel,Address", "stage,1,1-24", ("stage", 1), None),
        ("Universe,Channel,Address", "stage,101,", ("stage", 101), None),
        ("Universe,Channel,Address,DMX", "stage,7,9,1/9", ("stage", 9), '"DMX" is used'),
        ("Universe,Address,DMX", "stage,1/9,2/9", ("stage", 9), '"Address" is used'),
        *(
            ("CHANNEL,FIXTURE_TYPE,ADDRESS,Universe", f"7,Cove,{each},2", ("truss", 40), "differ")
            for each in ("2/40<42", "2/40 < 2/42", "2/40-42", "2/40 thru 42", "552<554", "40<42")
        ),
        ("CHANNEL,ADDRESS", "7,2/40<42", ("truss", 40), '"ADDRESS" is used'),
        ("Universe,Channel", "truss,40<42", ("truss", 40), None),
        ("Universe,Channel", "truss,Next", ("truss", 1), None),
        ("Universe,Address", "stage,2/101", ("stage", 101), '"Universe" and "Address" differ'),
        ("Universe,Address", "hall,8/101", ("hall", 101), None),
        ("Universe,Address", "truss,101", ("truss", 101), None),
        ("Universe,Address", "truss,613", ("truss", 101), None),
        *(
            ("Name,Address", f"Cove,{each}", ("truss", 101), None)
            for each in (
                "2/101",
                "2 / 101",
                "2.101",
                '"2,101"',
                "2:101",
                "2-101",
                "02-101",
                "U2/101",
                "613",
                "Truss/101",
            )
        ),
        ("Name,Patch", "Cove,2.001", ("truss", 1), None),
        ("Name,Patch", "Cove,2.01", ("truss", 10), None),
        ("Name,Patch", "Cove,2.1", ("truss", 1), "may have been 100"),
        ("Name,Address", "Cove,1/5", ("stage", 5), None),
        ("Name,Address", "Cove,7/5", ("hall", 5), "no universe has sacn = 7"),
        ("Universe,Channel", "2,5", ("truss", 5), None),
        ("Universe,Channel", "Universe 7,5", ("hall", 5), None),
        ("Universe,Channel", "12.0,5", ("wall-2", 5), None),
        ("Universe,Channel", ",2/5", ("truss", 5), None),
    ],
)
def test_where_a_row_starts(form, header, row, place, warning):
    rig = read(form(f"{header},To\n{row},panel[0]\n"))
    assert places(rig) == [place]
    assert [warning in each for each in rig.warnings] == [True] * bool(warning)


def test_an_address_that_has_lost_its_zeros_is_known_by_its_neighbours():
    rig = read("Address,To\n2.001,panel[0]\n2.1,panel[1]\n")
    assert (places(rig), rig.warnings) == ([("truss", 1), ("truss", 100)], [])


@pytest.mark.parametrize(
    "note", ["0.0", "1.0", "1:0-3", "1:4-7", "0.0-23", "2.4..7", "1/0-3", "1/600-610", "0<3"]
)
def test_a_note_of_chips_under_address_moves_no_block(note):
    rig = read(f"Universe,Channel,To,Address\nstage,5,panel[0],{note}\n")
    assert places(rig) == [("stage", 5)]
    assert '"Channel" is used' in "".join(rig.warnings)


@pytest.mark.parametrize(
    ("heading", "is_warned_of"),
    [
        *((heading, True) for heading in ("Fixture Address", "Addresses", "Start Channel")),
        *((heading, False) for heading in ("IP Address", "Chip address", "Notes")),
    ],
)
def test_a_column_that_may_hold_addresses_is_not_passed_over_in_silence(heading, is_warned_of):
    rig = read(f"CHANNEL,{heading},Universe,To\n7,2/40<63,2,panel[0]\n")
    assert places(rig) == [("truss", 7)]
    assert ('is ignored. Did you mean "address"?' in "".join(rig.warnings)) == is_warned_of


def test_such_a_cell_is_the_address_where_the_row_has_no_other():
    rig = read("Address,To\n2:40-63,panel[0]\n0.0,panel[1]\n")
    assert places(rig) == [("truss", 40)]


def test_rows_that_a_console_has_not_patched():
    rig = read("CHANNEL,ADDRESS,Universe,To\n1,2/1<24,2,panel[0]\n2,0/0,0,\n90,,2,panel[1]\n")
    assert places(rig) == [("truss", 1), ("truss", 90)]
    assert "row 3: its address is 0/0, so it is unpatched" in "".join(rig.warnings)
    assert 'row 4: it has no address, so "CHANNEL" is used' in "".join(rig.warnings)


def test_a_consoles_own_columns_are_not_keys():
    header = "Universe,Channel,To,Mode,Model,Count,White,Strobe,Step,CCT,Modes"
    rig = read(f"{header}\nstage,1,panel[0],3ch,Par,4,auto,yes,9,3200,2\n")
    assert ([fixture.footprint for fixture in rig.fixtures], rig.warnings) == ([24], [])
    rig = read("Universe,Channel,To,Chiplight Count,chiplight strob\nstage,1,panel[0],2,x\n")
    assert places(rig) == [("stage", 1), ("stage", 13)]
    assert 'Did you mean "chiplight strobe"?' in rig.warnings[0]


def test_a_block_goes_on_through_a_run_and_through_listed_numbers():
    assert places(read("Address,To\n12/1,panel\n")) == [("wall-2", 1), ("wall-3", 1)]
    assert places(read('Universe,Channel,To\n"2, 7",1,panel\n')) == [("truss", 1), ("hall", 1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Universe,Channel,To\n1,5,panel[0]",
            "have the number 1. Give its name in the Universe column: stage, floor",
        ),
        ("Address,To\n9/5,panel[0]", "row 2, Address: no universe has the number 9"),
        ("CHANNEL,ADDRESS,To\n7,soon,panel[0]", 'row 2, ADDRESS: "soon" is not an address'),
        ("CHANNEL,ADDRESS,To\n7,40,panel[0]", 'row 2, ADDRESS: "40" names no universe'),
        ("Address,To\n2/513,panel[0]", "513 is not allowed"),
        ("Address,To\n0,panel[0]", "row 2"),
        ("Address,To\nleft,panel[0]", 'row 2, Address: "left" is not an address'),
        ("Name,Address,To\nCove,,panel[0]", "is empty"),
        ("Universe,Channel,Address,To\nstage,101,01-Jan,panel[0]", "is a date"),
        ("Universe,Channel,Address,To\nstage,101,1/1/2026,panel[0]", "is a date"),
        ("Universe,Channel,Address,To\nstage,,3,panel[0]", "channel: is empty"),
        ("Address,To,16 bit\n1/1,panel[0],perhaps", '"perhaps" is not allowed'),
        (
            'Name,Address,To\n"Cove,1/1,panel[0]\nBar,1/30,panel[1]\nRod",1/60,panel[2]',
            "swallows",
        ),
    ],
)
def test_what_is_refused(text, words):
    with pytest.raises(RigError) as refusal:
        read(text)
    assert words in str(refusal.value)


def test_a_16_bit_column_is_read_and_its_kin_are_warned_of():
    rig = read("Address,To,16 bit\n1/1,panel[0],x\n1/101,panel[1],no\n1/201,panel[2],\n")
    assert [each.table.bits for each in rig.blocks] == [16, 8, 8]
    (warning,) = read("Address,To,8/16-bit mode\n1/1,panel[0],16\n").warnings
    assert 'Did you mean "bits"?' in warning


def test_a_workbook_is_read_as_its_cells_show():
    def dress(sheet):
        sheet["A3"].number_format, sheet["E3"].number_format = "0.000", "0%"
        sheet.merge_cells("C3:C4")
        sheet.parent.create_sheet("Cover", 0)["A1"] = "The hall"
        sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"

    header = ["Address", "To", "Curve", "Reverse", "Max"]
    rows = [2.1, "panel[0]", 2.2, True, 0.8, "a note"], [613, "panel[1]", None, False, 70]
    rig = read(workbook(["Patch"], header, *rows, change=dress))
    tables = [(each.table.curve, each.table.reverse, each.table.max) for each in rig.blocks]
    assert (places(rig), tables) == (
        [("truss", 100), ("truss", 101)],
        [(2.2, True, 80), (2.2, False, 70)],
    )


def test_a_second_patch_in_a_workbook_is_warned_of():
    data = workbook(
        ["Address", "To"], ["1/1", "panel[0]"], change=lambda s: s.parent.copy_worksheet(s)
    )
    assert ['"Sheet Copy" is a patch too' in each for each in read(data).warnings] == [True]


def repacked(data, name, content):
    file = io.BytesIO(data)
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr(name, content)
    return file.getvalue()


def far_apart(sheet):
    for row in range(3, 300):
        sheet.cell(row, 16_000, "x")


GOOD = ["Address", "To", "Curve"], ["1/1", "panel[0]"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: workbook(GOOD[0], [datetime.date(2026, 1, 1), "panel[0]"]), "is a date"),
        (lambda: workbook(GOOD[0], [*GOOD[1], "=1+1"]), "row 2, Curve: its formula has not been"),
        (
            lambda: repacked(workbook(*GOOD), "more", bytes(5 << 20)),
            "unpacks to more than the limit of 4 MiB",
        ),
        (
            lambda: repacked(workbook(*GOOD), "a.xml", '<!DOCTYPE a [<!ENTITY b "c">]>'),
            "XML entities",
        ),
        (lambda: workbook(*GOOD, change=far_apart), "spans over 2000000 cells"),
        (lambda: workbook(*GOOD)[:900], "is not a workbook that can be read"),
        (lambda: workbook(["nothing"]), "have no header"),
    ],
)
def test_a_workbook_that_is_refused(make, words):
    with pytest.raises(RigError) as refusal:
        read(make())
    assert words in str(refusal.value)
