"""Input whose cost once grew with its square."""

import tomllib
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.editing.document import Document
from bridge.mistakes import Mistake, Names, as_known
from bridge.rig.sheets import sheet
from bridge.rig.sheets.cells import typed_value
from bridge.store.syntax import toml_tables
from bridge.store.text import composed
from tests.support.workbooks import with_shared_texts

DOTS = ".".join("a" * 50)


@given(st.text("ae \n\u0301\u0323\u0308\xe9\u1112\u1161\u11ab\u304b\u3099<\u0338"))
def test_accents_are_joined_as_unicode_says(text):
    assert composed(text) == unicodedata.normalize("NFC", text)


def test_a_pile_of_accents_is_joined_in_short_pieces(monkeypatch):
    sizes, pile = [], "a" + "\u0301\u0323" * 25_000
    monkeypatch.setattr(unicodedata, "normalize", lambda _, text: sizes.append(len(text)) or text)
    assert (composed(pile), max(sizes) < 600) == (pile, True)


@pytest.mark.parametrize(
    "line",
    [f"{DOTS} = 1", f"[{DOTS}]", f"x = {{ {DOTS} = 1 }}", " . ".join(['"#"', "'b'"] * 20) + " = 1"],
)
def test_a_key_with_many_dots_is_refused_with_its_line(line):
    with pytest.raises(Mistake, match="line 3 has a key with over 8 dots"):
        toml_tables(f'note = """a "quote"\n"""\n{line}')


def test_and_so_is_one_in_a_cell():
    with pytest.raises(Mistake, match="over 8 dots"):
        typed_value([{"type": "object"}], f"{{ {DOTS} = 1 }}")


@pytest.mark.parametrize(
    "text",
    [
        f"# {DOTS}",
        f'x = "\\"{DOTS}"',
        f"x = '{DOTS}'",
        f'x = """\n""{DOTS}""""',
        f"x = '''\n{DOTS}'''",
    ],
)
def test_dots_in_texts_and_comments_do_not_count(text):
    assert toml_tables(text) == tomllib.loads(text)


def test_a_note_that_many_rows_share_is_held_once():
    given = [["a", f"{channel}", "leds", " e\u0301 " * 1000] for channel in range(1, 4)]
    book = with_shared_texts([["universe", "channel", "to", "note"], *given])
    _, *rows = sheet._workbook(book, None, None).rows.values()
    assert len({id(row[3]) for row in rows}) == 1


def test_names_in_another_case_are_found_unless_two_fit():
    names = Names(dict.fromkeys(["Left", "right", "RIGHT"]))
    assert [as_known(name, names) for name in ("LEFT", "Right", "up")] == ["Left", "Right", "up"]


def test_a_look_is_replaced_with_a_few_readings_of_its_text(monkeypatch):
    look = {f"block {at}": {"colour": "#ff0000", "dimmer": at % 100} for at in range(200)}
    (document := Document("")).add("looks", "warm", look)
    readings, loads = [], tomllib.loads
    monkeypatch.setattr(tomllib, "loads", lambda text: readings.append(text) or loads(text))
    document.replace(("looks", "warm"), new := {key: {"colour": "#00ff00"} for key in look})
    assert len(readings) < 5
    assert loads(document.text) == {"looks": {"warm": new}}
