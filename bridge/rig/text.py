"""Users' files: read as editors and spreadsheets really save them, and never lost."""

import codecs
import re
import unicodedata
from contextlib import suppress
from itertools import count
from pathlib import Path

from bridge.mistakes import Mistake

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
NOT_WESTERN = re.compile(rb"[\x80-\xff]{5}|[\xc2\xc3][\x80-\xbf]")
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
    text = composed(_decode(data)).lstrip("\ufeff").rstrip("\x1a\0")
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


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    even, odd = data[0:400:2], data[1:400:2]
    if encoding is None and abs(even.count(0) - odd.count(0)) > len(even) / 2:
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    # Windows-1252 has lone accents. Other runs are another code page, or UTF-8 with a slip.
    if encoding is None and not NOT_WESTERN.search(data):
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252")
    raise Mistake(f"line {line} is not {encoding or 'UTF-8 or Windows-1252'}", "save it as UTF-8")
