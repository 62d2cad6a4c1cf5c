"""What the page and the bridge must agree on."""

import pytest

from bridge.dashboard.views.search import found
from bridge.editing.forms import WITH_FORMS, chip_forms, fields_of


def test_every_field_of_a_form_has_a_label_and_says_what_it_means():
    tables = [*map(fields_of, WITH_FORMS), *(chip["fields"] for chip in chip_forms().values())]
    fields = [field for table in tables for field in table]
    assert len(fields) > 100
    assert [
        own["key"] for own in fields if own["label"] == own["key"] or own["meaning"][-1:] != "."
    ] == []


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
