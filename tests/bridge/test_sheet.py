import csv
import io
import unicodedata
from pathlib import Path

import pytest

from tests.support.offline import one_bus

RIG = 'patch_file = "patch.csv"\n' + one_bus('type = "thl3502"\ncount = 30')
HEADER = ["name", "universe", "channel", "to", "curve", "reverse", "white_balance"]
ROWS = [
    ["Bühne €", "a", "1", "leds.brightness, leds.out[0-5]", "2.2", "true", "100 87.5 90"],
    ["Wall; left", "a, b", "100", "leds[1-20]", "", "", ""],
]


def sheet(header=HEADER, rows=ROWS, above=(), delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows([*above, header, *rows])
    return text.getvalue()


def changed(change):
    return [[change(cell) for cell in row] for row in ROWS]


@pytest.fixture
def check(cli):
    def run(data, *flags):
        Path("rig.toml").write_text(RIG)
        Path("patch.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return cli("check", "rig.toml", *flags)

    return run


VARIANTS = {
    "mark": sheet().encode("utf-8-sig"),
    "utf-16 with tabs": sheet(delimiter="\t").encode("utf-16"),
    "windows-1252": sheet().encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", sheet()),
    "capitals": sheet(rows=changed(lambda cell: {"a": "A", "a, b": "A, B"}.get(cell, cell))),
    "old mac": sheet(lineterminator="\r"),
    "decimal commas": sheet(
        rows=changed(lambda c: c.replace("2.2", "2,2").replace("7.5", "7,5")), delimiter=";"
    ),
    "sep line": "sep=;\r\n" + sheet(delimiter=";"),
    "headings": sheet([f" {each.replace('_', ' ').title()} " for each in HEADER]),
    "title": sheet(above=[["Patch, hall 2; spring"], [], ["", "", ""]]),
    "empty rows": sheet(rows=[[], ROWS[0], [""] * 7, ["Upstage"], HEADER, ROWS[1], []]),
    "notes": sheet(["Notes", *HEADER, ""], [['a "note",\nin two lines', *row, ""] for row in ROWS]),
    "all quoted": sheet(quoting=csv.QUOTE_ALL),
    "spaces": sheet(rows=changed(lambda cell: f" {cell}\xa0")),
    "numbers": sheet(rows=changed(lambda cell: {"1": "1.0", "true": "WAHR"}.get(cell, cell))),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_sheet_as_spreadsheets_save_it_reads_like_the_clean_one(check, variant):
    clean = check(sheet(), "--channels")
    assert "Bühne €" in clean.stdout
    assert "gamma 2.2, reversed, balance 100/87.5/90 %" in clean.stdout
    assert check(VARIANTS[variant], "--channels").output == clean.output


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("name,universe,to\nx,a,leds[0]", 'no header with a column "channel"'),
        ("universe,channel,to,Channel\na,1,leds[0],2", 'row 1: two columns are named "channel"'),
        (
            "universe,channel,to,curve\n\na,1,leds[0],2,2",
            "row 3: it has more cells than the header's 4",
        ),
        ("universe,channel,to\na,1.000,leds[0]", 'row 2, channel: "1.000" may be a decimal or'),
        ("universe,channel,to\na,1.5,leds[0]", "row 2, channel: 1.5 is not allowed"),
        ("universe,channel,to\na,,leds[0]", "row 2, channel: is empty"),
        ("universe,channel,to,reverse\na,1,leds[0],maybe", 'row 2, reverse: "maybe" is not'),
        ('universe,channel,to\na,1,"leds[0]\na,30,leds[1]', "row 2: a quote is not closed"),
        ("universe,channel,to\na,1,leds[0]\na,40,leds.out[3]", "fed twice: here and by row 2"),
        ("name,universe,channel,to\nB;a;30;leds[1]", "row 2: the whole row is in one cell"),
        (
            'universe,channel,to,x\na,1,leds[0],"up\na,30,leds[1],2"',
            "row 2: a quote in this row swallows",
        ),
        (sheet().encode() + b"\xe9\x81\x8d\n\xd8\xd8", "save it as UTF-8"),
        (b"PK\x03\x04", "save it as .xlsx or CSV"),
        (b"\0\x01\0\0\x02" * 99, "is not text"),
        (b"x" * (5 << 20), "larger than the limit of 4 MiB"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_wrong_or_ambiguous_gets_its_row_and_cause(check, data, words):
    result = check(data)
    assert (result.exit_code, result.stderr[:11]) == (2, "patch.csv: ")
    assert words.lower() in result.stderr.lower()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("universe,channel,to,curv\na,1,leds[0],cie", '"curv" is ignored. Did you mean "curve"?'),
        ("universe,channel,to,Bit depth\na,1,leds[0],16", 'Did you mean "bits"?'),
        ("universe,channel,to,curve,notes\na,1,leds[0],2,2", '"2,2" is two cells'),
        ("universe,channel,to,notes\na,1,leds[0],leds[1]", '"leds[0],leds[1]" is two cells'),
    ],
)
def test_what_is_probably_a_slip_is_not_passed_over_in_silence(check, data, words):
    result = check(data)
    assert (result.exit_code, words in result.stderr) == (0, True)


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-2", "@x", "'quoted", "'=x", "007", 'a "b", c', ""]
)
def test_an_exported_sheet_reads_back_the_same_and_holds_no_formula(cli, check, name):
    everything = f"""name = '''{name} '''\nuniverse = ["a", "b"]\nchannel = 7
        to = ["leds.enable", "leds[0-11]"]
        bits = 16\ncurve = 2.25\norder = "GRB"\nreverse = true\nmaster = true\nmin = 1.125\nmax = 90
        white_balance = [100, 87.5, 90]\nwidth = 8\ncorner = "bottom-right"\nserpentine = true"""
    Path("own.toml").write_text(
        one_bus(
            'type = "thl3502"\ncount = 30',
            everything,
            'channel = 400\nuniverse = "b"\nto = "leds[12]"\nrepeat = 2',
        )
    )
    assert cli("export", "own.toml", "--format", "csv", "--output", "out").exit_code == 0
    data = Path("out/own-patch.csv").read_bytes()
    cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert check(data, "--channels").output == cli("check", "own.toml", "--channels").output


def test_an_export_never_replaces_the_rigs_own_sheet(cli):
    Path("rig.toml").write_text(RIG.replace("patch.csv", "rig-patch.csv"))
    Path("rig-patch.csv").write_bytes(before := VARIANTS["notes"].encode())
    assert cli("export", "rig.toml", "--format", "csv", "--output", ".").exit_code == 2
    assert Path("rig-patch.csv").read_bytes() == before
