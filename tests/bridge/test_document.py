"""A form's change touches its own lines of the rig, and no others."""

import tomllib
from difflib import ndiff
from pathlib import Path

import pytest

from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.form_change import FormChange
from bridge.editing.forms import as_typed
from bridge.mistakes import Mistake, Place, RigError
from bridge.rig.numbers import UniverseNumbers

RIG = """# The hall

[universes.stage]   # left
sacn = 1            # from the desk
power_on_look = [
    # warm
    255, 180, 90,
]

[universes.stage.priority]
osc = 90

# The first block
[[patch]]
name = "Panel"
to = "panel"
# order = "GRB"

# About what follows

# The chips
[chips.panel]
parallel = [
[0, 1],
]
speed = 5_000_000

[[patch]]
name = "Bar"

[looks.warm]
Panel = "#ffb45a"
Bar = 7"""
CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.toml"))


def changed(text, kind, name, values, is_new=False):
    draft = Draft(Document(text), None, UniverseNumbers(()))
    change = FormChange(kind=kind, name=name, values=values, is_new=is_new)
    if values is None:
        draft.remove((kind, name))
    else:
        change.apply(draft, Place("rig"))
    return draft.document.text


def difference(*change, **options):
    lines = ndiff(RIG.splitlines(), changed(RIG, *change, **options).splitlines())
    return [line for line in lines if line[0] in "+-" and line[1:].strip()]


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        (
            ("universes", "stage", {"sacn": "2"}),
            ["- sacn = 1            # from the desk", "+ sacn = 2            # from the desk"],
        ),
        (("universes", "stage", {"artnet": "0:1:2"}), ['+ artnet = "0:1:2"']),
        (("universes", "stage", {"priority": "{ dmx = 5 }"}), ["+ dmx = 5", "- osc = 90"]),
        (
            ("universes", "stage", {"priority": "5"}),
            ["+ priority = 5", "- [universes.stage.priority]", "- osc = 90"],
        ),
        (("patch", 1, {"master": "true", "curve": "2,2"}), ["+ master = true", "+ curve = 2.2"]),
        (("patch", 0, {"to": ""}), ['- to = "panel"']),
        (("patch", 1, None), ["- [[patch]]", '- name = "Bar"']),
        (("patch", 1, {"name": "12"}), ['- name = "Bar"', '+ name = "12"']),
        (("chips", "panel", {"count": "1_000"}), ["+ count = 1000"]),
        (("looks", "warm", {"Bar": "1, 2"}), ["- Bar = 7", "+ Bar = [1, 2]"]),
    ],
)
def test_only_its_lines_change(change, lines):
    assert sorted(difference(*change)) == sorted(lines)


@pytest.mark.parametrize(
    "table",
    [
        "# Who wins\n[universes.a.priority]\n# The tablet\nosc = 90  # low\ndmx = 5\n",
        "# The tablet\npriority.osc = 90  # low\nsacn = 1\npriority.dmx = 5  # the desk\n",
        "priority = {osc = 90, dmx = 5}  # both\n",
    ],
    ids=["heading", "dotted", "inline"],
)
def test_a_table_within_a_table_keeps_its_form_and_its_comments(table):
    text = f"[universes.a]\n{table}"
    typed = {"priority": "{ osc = 91, dmx = 5 }"}
    assert changed(text, "universes", "a", typed) == text.replace("90", "91")


def test_a_table_in_dotted_keys_can_swap_its_only_key():
    text = "[universes.a]\npriority.osc = 90\nsacn = 1\n"
    typed = {"priority": "{ dmx = 5 }"}
    assert changed(text, "universes", "a", typed) == text.replace("osc = 90", "dmx = 5")


def test_a_table_within_a_table_goes_without_the_comments_that_stand_apart():
    text = "[universes.a]\n[universes.a.priority]\nosc = 90\n\n# Later\n\n[buses.b]\n"
    assert changed(text, "universes", "a", {"priority": ""}) == (
        "[universes.a]\n# Later\n\n[buses.b]\n"
    )


def test_a_new_key_stays_with_its_table_and_a_new_table_with_its_kind():
    text = changed(RIG, "patch", 0, {"bits": "16"})
    assert 'to = "panel"\nbits = 16\n# order' in text
    text = changed(text, "universes", 'a "b".c', {"sacn": "2", "osc": ""}, is_new=True)
    assert 'osc = 90\n\n[universes."a \\"b\\".c"]\nsacn = 2\n\n# The first block\n' in text
    text = changed(text, "buses", "wall", {"type": "sim"}, is_new=True)
    assert 'sacn = 2\n\n[buses.wall]\ntype = "sim"\n\n# The first block\n' in text


def test_a_removed_table_takes_its_own_comments_and_leaves_the_others():
    text = changed(RIG, "patch", 0, None)
    assert "osc = 90\n\n# About what follows\n\n# The chips\n[chips.panel]" in text


def test_a_top_level_key_goes_below_the_opening_comment():
    document = Document(RIG)
    document.set((), "patch_file", "a.csv")
    assert document.text.startswith('# The hall\npatch_file = "a.csv"\n\n[universes.stage]')


def test_inline_tables_are_changed_where_they_stand_or_left_to_the_text_view():
    text = 'patch = [{ to = "a" }, { to = "b" }]\nuniverses.x.sacn = 1\n'
    assert tomllib.loads(changed(text, "patch", 1, {"to": "c"}))["patch"][1] == {"to": "c"}
    assert tomllib.loads(changed(text, "patch", 0, None))["patch"] == [{"to": "b"}]
    assert "universes.x.sacn = 2" in changed(text, "universes", "x", {"sacn": "2"})
    with pytest.raises(Mistake, match="text view"):
        changed(text, "patch", None, {"to": "c"}, is_new=True)


@pytest.mark.parametrize("name", ["stage", " ", None])
def test_a_new_table_needs_a_name_of_its_own(name):
    with pytest.raises(RigError, match="Choose a name that is not in use"):
        changed(RIG, "universes", name, {}, is_new=True)


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_every_table_of_the_examples_can_be_taken_out_and_typed_in_again(path):
    text = path.read_text()
    rig = tomllib.loads(text)
    for kind in "universes", "buses", "chips", "looks":
        for name, table in rig.get(kind, {}).items():
            typed = {key: as_typed(value) for key, value in table.items()}
            again = changed(changed(text, kind, name, None), kind, name, typed, is_new=True)
            assert tomllib.loads(again) == rig


def test_the_opening_comment_and_a_key_in_reserve_outlast_the_table_below_them():
    text = "# The hall\n[buses.a]\n[buses.b]\n# dither = true\n[buses.c]\n"
    text = changed(changed(text, "buses", "c", None), "buses", "a", None)
    assert text == "# The hall\n[buses.b]\n# dither = true\n"


def test_a_look_whose_name_is_a_number_is_no_level():
    text = changed("[universes.a]\n[looks.200]\n", "universes", "a", {"power_on_look": "200"})
    assert 'power_on_look = "200"' in text


@pytest.mark.parametrize("heading", ["", "[looks]\n"])
@pytest.mark.parametrize(
    ("keys", "emptied"), [("A", "A"), ("AB", "AB"), ("ABC", "AC"), ("ABC", "AB")]
)
def test_a_look_in_dotted_keys_can_lose_any_of_them(heading, keys, emptied):
    prefix = "" if heading else "looks."
    lines = [*(f"blue.{key} = 1" for key in keys), "red.A = 2"]
    text = heading + "".join(f"{prefix}{line}\n" for line in lines) + "[buses.b]\n"
    text = changed(text, "looks", "blue", dict.fromkeys(emptied, ""))
    blue = {key: 1 for key in keys if key not in emptied}
    assert tomllib.loads(text)["looks"] == {"blue": blue, "red": {"A": 2}}


@pytest.mark.parametrize(
    "steps",
    [
        'steps = [\n  {look = "red", hold = 3},  # first\n  {look="b"}, # last\n]\n',
        '[[shows.day.steps]]\nlook = "red"  # warm\n# Last\n[[shows.day.steps]]\nlook = "b"\n',
    ],
    ids=["inline", "headings"],
)
def test_a_list_keeps_its_comments_when_an_entry_is_renamed(steps):
    text = f"[looks.red]\n[shows.day]\n{steps}"
    draft = Draft(Document(text), None, UniverseNumbers(()))
    FormChange(kind="looks", name="red", new_name="rot", values={}).apply(draft, Place("rig"))
    assert draft.document.text == text.replace("red", "rot")


def test_a_number_that_is_none_is_left_for_the_check_to_name():
    assert "hold = nan" in changed("[shows.a]\n", "shows", "a", {"steps": "[{ hold = nan }]"})


def test_an_entry_that_stays_keeps_its_spelling():
    text = "[[patch]]\nwhite_balance = [100.0, 80, 70]\n"
    assert changed(text, "patch", 0, {"white_balance": "100 85 70"}) == text.replace("80", "85")


@pytest.mark.parametrize(("rows", "steps"), [(1, 2), (2, 2), (2, 1), (2, 3)])
def test_steps_with_headings_of_their_own_and_none_for_their_show(rows, steps):
    text = '[[shows.s.steps]]\nlook = "a"\n' * rows
    text = changed(text, "shows", "s", {"steps": "[" + '{ look = "b" },' * steps + "]"})
    assert tomllib.loads(text) == {"shows": {"s": {"steps": [{"look": "b"}] * steps}}}
