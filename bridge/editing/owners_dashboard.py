"""The [dashboard] table that counts while the rig's file is not the rig that runs.

An owner who replaces the token or closes the dashboard means it, even if the file has a mistake
elsewhere. But a file that is only lost or cut off must not lock its editor out.
"""

import re
import secrets
from contextlib import suppress

import tomlkit

from bridge.editing.document import Document
from bridge.mistakes import Mistake, Mistakes, Place, RigError
from bridge.rig.tables import optional_table
from bridge.schema import DashboardTable
from bridge.store.files import RigFiles
from bridge.store.syntax import toml_tables

SECTION = re.compile(r"^[ \t]*\[dashboard\].*(?:\n(?![ \t]*\[).*)*", re.MULTILINE)
TOKEN_LINE = re.compile(r"^[ \t]*token[ \t]*=.*", re.MULTILINE)
LOCK = "no token can be read "  # with something random behind it, it is a token that nobody has


def owners_dashboard(
    stored: RigFiles, last: str, before: DashboardTable | None = None
) -> DashboardTable:
    """`last` is the text of the last rig that ran. `before` is by default that rig's table."""
    text, before = _text_of(stored), before or _table_in(last) or DashboardTable()
    is_cut_off = last.startswith(text) and last.strip() != text.strip()
    if is_cut_off or "dashboard" not in text:
        return before
    table = _table_in(text)
    # A line of its own still counts if its heading is gone, or another line of the table is broken.
    lines = set(TOKEN_LINE.findall(text))
    new_lines = lines - set(TOKEN_LINE.findall(last))
    candidates = [table, *(_table_in(f"[dashboard]\n{line}") for line in sorted(new_lines))]
    token = next((own.token for own in candidates if own and own.token), None)
    if table is None and len(lines) > 1:  # nothing says which of them is meant
        token = _lock(before)
    elif token is None and before.token and _still_counts(before.token, text):
        token = before.token
    elif token is None and (before.token or new_lines):
        token = _lock(before)
    return (table or before).model_copy(update={"token": token})


def with_dashboard(files: RigFiles, table: DashboardTable) -> RigFiles:
    """Raises Mistake if the rig is not TOML."""
    if table == (_table_in(files.text) or DashboardTable()):
        return files
    toml_tables(files.text)
    keys, document = table.model_dump(exclude_unset=True, exclude_none=True), Document(files.text)
    document.take("dashboard", Document(tomlkit.dumps({"dashboard": keys})))
    return files._replace(rig=document.text.encode())


def _lock(before: DashboardTable) -> str:
    """The same one again, or each start would make a new version of the rig."""
    token = before.token or ""
    return token if token.startswith(LOCK) else LOCK + secrets.token_urlsafe()


def _still_counts(token: str, text: str) -> bool:
    """It does while some line has it as its value, even with a slip in the quotes."""
    as_value = rf"""^[^#\n]*[=:]\s*["']?{re.escape(token)}(["']|\s*$)"""
    return bool(re.search(as_value, text, re.MULTILINE))


def _text_of(files: RigFiles) -> str:
    with suppress(Mistake):
        return files.text
    return files.rig.decode(errors="replace")  # a few bad bytes must not hide a new token


def _table_in(text: str) -> DashboardTable | None:
    """Its sound keys, whatever is wrong with the rest of the text."""
    for part in *SECTION.findall(text)[:1], text:
        with suppress(Mistake, RigError, KeyError):
            raw = toml_tables(part)["dashboard"]
            return optional_table(DashboardTable, raw, Place(""), Mistakes())
    return None
