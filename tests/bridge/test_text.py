"""A file reads the same in each encoding that editors and spreadsheets use."""

import pytest

from bridge.mistakes import Mistake
from bridge.store.text import text_of

WESTERN = ["B\xfchne", "K\xfc\xe7\xfck \xc9", "\xe9\xe0\xe8", "\u20ac \u2014 \u201cx\u201d"]
OTHERS = ["\u821e\u53f0\u706f", "\U0001f4a1\U0001f3ad", "a\u200bb", "\u2500\u253c", "\u05e9\u05dc"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("rows", [1, 50])
@pytest.mark.parametrize("name", WESTERN + OTHERS, ids=ascii)
def test_a_name_is_read_as_it_was_written(name, rows):
    text = "name,universe,channel,to\n" + f"{name},a,1,leds\n" * rows
    encodings = UNICODE + ["cp1252"] * (name in WESTERN)
    assert [own for own in encodings if text_of(text.encode(own), 1 << 20) != text] == []


@pytest.mark.parametrize("data", [b"# \x81\x81\n", b"# \x81\x81\x81\n"])
def test_bytes_that_are_in_none_of_them_are_refused(data):
    with pytest.raises(Mistake, match="ave it as UTF-8"):
        text_of(data, 1 << 20)
