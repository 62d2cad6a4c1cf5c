"""Users' files: read as editors and spreadsheets really save them, and never lost."""

import math
import re
import unicodedata
from itertools import count
from pathlib import Path

import charset_normalizer

from bridge.mistakes import Mistake

# Among all code pages, a short Western file is often taken for another.
NARROW, WIDE = ["utf_8", "cp1252"], ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
FOREIGN_WORD = re.compile(r"[ -~]?[^\x00-\x7f]{1,500}")
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_data(path: Path, most_bytes: int) -> bytes:
    """One byte past the limit at most, so that `text_of` can tell."""
    try:
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Mistake(f"cannot be read ({cause})", "check the path and its permissions") from None


def check_size(data: bytes, most_bytes: int) -> None:
    if len(data) > most_bytes:
        raise Mistake(f"is larger than the limit of {most_bytes >> 20} MiB", "split or shorten it")


def text_of(data: bytes, most_bytes: int) -> str:
    check_size(data, most_bytes)
    if data.startswith(ZIP):
        cure = 'save a rig as plain text, and name a workbook in it with patch_file = "..."'
        raise Mistake("is a workbook, a document or an archive, not text", cure)
    if data.startswith(OLD_OFFICE):
        cure = "save a sheet as .xlsx or CSV with no password, and a rig as plain text"
        raise Mistake("is an old or a locked Office file", cure)
    encodings = WIDE if b"\0" in data[:400].rstrip(b"\0") else NARROW
    # With no threshold and UTF-8 first, a name with unusual characters is not taken for a mess.
    readings = charset_normalizer.from_bytes(data, cp_isolation=encodings, threshold=math.inf)
    reading = min(readings, key=lambda own: "utf_8" not in own.could_be_from_charset, default=None)
    if reading is None:
        raise Mistake("is not text in UTF-8, UTF-16 or Windows-1252", "save it as UTF-8")
    text = composed(str(reading)).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise Mistake("is not text", "save it as UTF-8")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def composed(text: str) -> str:
    """With each accent joined to its letter, however the keyboard made it.

    It goes piece by piece, as the time for a pile of accents grows with its square, and no other
    thread runs meanwhile. Only a word of hundreds of foreign letters is cut, and then anywhere.
    """
    if text.isascii():
        return text
    return FOREIGN_WORD.sub(lambda word: unicodedata.normalize("NFC", word[0]), text)


def set_aside(path: Path, why: str) -> Path:
    spares = (path.with_name(f"{path.name}.{why}-{number}") for number in count(1))
    return path.rename(next(spare for spare in spares if not spare.exists()))
