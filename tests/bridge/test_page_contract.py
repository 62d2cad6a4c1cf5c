"""What the page and the bridge must agree on."""

import re
from pathlib import Path
from typing import is_typeddict

import pytest

from bridge.dashboard.views import types
from bridge.dashboard.views.search import found
from bridge.editing.effects import Effect
from bridge.editing.forms import described

PAGE_TYPES = Path(types.__file__).parents[1] / "static" / "types.js"


def test_both_sides_have_the_same_types_with_the_same_fields():
    text = re.sub(r"\n \*", "", PAGE_TYPES.read_text())
    typedefs = re.findall(r"@typedef \{\{(.*?)\}\} (\w+)", text)
    on_page = {name: set(re.findall(r"(\w+):", fields)) for fields, name in typedefs}
    sent = {name: own for name, own in vars(types).items() if is_typeddict(own)}
    sent["Effect"] = Effect
    assert on_page == {name: set(own.__annotations__) for name, own in sent.items()}


def test_every_field_of_a_form_has_a_label_and_says_what_it_means():
    forms = described()
    tables = [*forms["kinds"].values(), *(chip["fields"] for chip in forms["chips"].values())]
    fields = [field for table in tables for field in table]
    assert len(fields) > 100
    assert [own["key"] for own in fields if not own["label"] or own["meaning"][-1:] != "."] == []


@pytest.mark.parametrize(
    ("search", "places"),
    [
        ("sACN 7", [0]),
        ("7", [0, 2]),
        ("127.0.0.1", [1]),
        ("SIGNAL lost", [1]),
        ("lost 17", [1]),
        ("(", []),
        (" ", [0, 1, 2]),
    ],
)
def test_search_prefers_the_phrase_and_finds_numbers_whole(search, places):
    texts = ["sACN 7, Receiving", "sACN 17, from 127.0.0.1, Signal lost", "sACN 2, Art-Net 7"]
    assert found(texts, str, search) == [texts[at] for at in places]
