"""A sheet's header: which row it is, and what each column holds."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from bridge.mistakes import Mistake, Mistakes, Place, nearest, quoted
from bridge.schema import OTHER_WORDS, PatchTable

HEADER_WITHIN_ROWS = 50
# Consoles write columns such as Mode and Count, so every other key needs this before its name.
OWN_PREFIX = "chiplight"
BARE_KEYS = (
    *("name", "universe", "channel", "to", "bits", "curve", "order", "reverse", "repeat", "master"),
    *("min", "max", "white_balance", "width", "corner", "direction", "serpentine"),
)
NEEDED = ("universe", "channel", "to")
ADDRESS = re.compile(
    r"(dmx|u|univ|universe|abs|absolute|start|dmxstart)?(address|addr|adresse|patch)|dmx(start|channel)?"
)
# Such a column is not read, as a sheet with a Channel column may mean something else by it.
LIKE_AN_ADDRESS = re.compile(r"^(?!ip|mac|chip|i2c|osc|email).*add?r|(start|first)channel")
SIXTEEN_BITS = ("16bit", "16bits")


class Columns(NamedTuple):
    header: list[str]
    keys: dict[int, str]
    addresses: list[int]
    sixteen_bits: int | None  # a column of yes and no

    @property
    def headings(self) -> dict[str, str]:
        return {key: self.header[at] for at, key in self.keys.items()}


def heading_of(key: str) -> str:
    return key if key in BARE_KEYS else f"{OWN_PREFIX} {key}"


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).lower()


KEYS = {_folded(heading_of(key)): key for key in PatchTable.model_fields}


def find_header(readings: Iterable[Iterable[list[str]]]) -> tuple[int, int]:
    """Of several ways to read a file, the first that has a header, and that row's place."""
    best, by_address = set[str | None](), None
    for reading, rows in enumerate(readings):
        for at, cells in enumerate(islice(rows, HEADER_WITHIN_ROWS)):
            words = [_folded(cell) for cell in cells]
            found = set(map(KEYS.get, words)).intersection(NEEDED)
            if len(found) == len(NEEDED):
                return reading, at
            if "to" in found and any(map(ADDRESS.fullmatch, words)):
                by_address = by_address or (reading, at)
            best = max(best, found, key=len)
    if by_address:
        return by_address
    lacking = " or ".join(f'"{key}"' for key in NEEDED if key not in best)
    cause = f"its first {HEADER_WITHIN_ROWS} rows have no header with a column {lacking}"
    raise Mistake(
        cause, f"add a row of headings, such as name,{','.join(NEEDED)} or name,address,to"
    )


def read_columns(header: list[str], place: Place, mistakes: Mistakes) -> Columns:
    words = dict(enumerate(map(_folded, header)))
    keys = {at: KEYS[word] for at, word in words.items() if word in KEYS}
    named = list(keys.values())
    for key in dict.fromkeys(key for key in named if named.count(key) > 1):
        mistakes.add(place, f'two columns are named "{heading_of(key)}"', "rename or remove one")
    addresses = [at for at, word in words.items() if ADDRESS.fullmatch(word)]
    sixteen_bits = next((at for at, word in words.items() if word in SIXTEEN_BITS), None)
    if sixteen_bits is not None and "bits" in named:
        cause = f'column {quoted(header[sixteen_bits])} is ignored, as there is a column "bits"'
        mistakes.warn(place, cause, "remove one")
    absent = [heading_of(key) for key in KEYS.values() if key not in named]
    for at, word in islice(words.items(), 256):
        if at in (*keys, *addresses, sixteen_bits):
            continue
        is_like_an_address = not addresses and LIKE_AN_ADDRESS.search(word)
        if meant := "address" if is_like_an_address else _meant(word, absent):
            mistakes.warn(
                place, f"column {quoted(header[at])} is ignored", f'did you mean "{meant}"?'
            )
    return Columns(header, keys, addresses, None if "bits" in named else sixteen_bits)


def _meant(word: str, absent: list[str]) -> str | None:
    if word.startswith(OWN_PREFIX):
        keys = {heading.removeprefix(f"{OWN_PREFIX} "): heading for heading in absent}
        return keys.get(nearest(word.removeprefix(OWN_PREFIX), keys) or "")
    absent = [heading for heading in absent if heading in BARE_KEYS]
    key = "bits" if re.search(r"(8|16)bit", word) else OTHER_WORDS.get(word)
    return key if key in absent else nearest(word, absent, cutoff=0.8)
