"""Slots to codes through tables, in the quickest way that a patch's shape allows."""

from collections.abc import Callable, Sequence

import numpy as np

# A slot and its table of 256 codes, or no slot and one fixed code. A code is one byte or two.
Entry = tuple[int | None, bytes]
LookUp = Callable[[bytes], bytes]
MOST_RUNS = 32  # beyond this, one pass of NumPy is quicker than a translation for each run


def compile_look_up(entries: Sequence[Entry]) -> LookUp:
    if all(slot is None for slot, _ in entries):
        fixed = b"".join(code for _, code in entries)
        return lambda slots: fixed
    width = next(len(table) for slot, table in entries if slot is not None) // 256
    if width == 1 and len(runs := _runs(entries)) <= MOST_RUNS:
        return _translation(runs)
    return _gather(entries, np.dtype(f"u{width}"))


def _translation(runs: list[tuple[slice | None, bytes]]) -> LookUp:
    def translate(slots: bytes) -> bytes:
        codes = b""
        for where, table in runs:
            codes += table if where is None else slots[where].translate(table)
        return codes

    return translate


def _runs(entries: Sequence[Entry]) -> list[tuple[slice | None, bytes]]:
    """Consecutive slots with one table, or consecutive fixed codes."""
    runs: list[tuple[slice | None, bytes]] = []
    for slot, table in entries:
        last, last_table = runs[-1] if runs else (slice(0), b"")
        if slot is None and last is None:
            runs[-1] = None, last_table + table
        elif slot is not None and last and last.stop == slot and last_table is table:
            runs[-1] = slice(last.start, slot + 1), table
        else:
            runs.append((None if slot is None else slice(slot, slot + 1), table))
    return runs


def _gather(entries: Sequence[Entry], code: "np.dtype[np.unsignedinteger]") -> LookUp:
    rows = {table: 256 * at for at, table in enumerate(dict.fromkeys(t for _, t in entries))}
    tables = np.concatenate([np.resize(np.frombuffer(table, code), 256) for table in rows])
    sources = np.array([slot or 0 for slot, _ in entries], np.intp)
    offsets = np.array([rows[table] for _, table in entries], np.intp)
    return lambda slots: tables.take(
        np.frombuffer(slots, np.uint8).take(sources) + offsets
    ).tobytes()
