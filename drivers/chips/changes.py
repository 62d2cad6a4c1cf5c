"""Finds what changed between two strings of bytes, with no loop over the bytes."""

_as_number = int.from_bytes
_TO_FLAG = bytes([0] + [1] * 255)


def changed_runs(before: bytes, after: bytes, quiet: bytes) -> list[tuple[int, int]]:
    """The start and end of each run. `quiet` has a zero for each unchanged byte that ends one."""
    difference = _as_number(before) ^ _as_number(after)
    flags = difference.to_bytes(len(after)).translate(_TO_FLAG) + quiet
    runs, end = [], 0
    while (start := flags.find(1, end)) >= 0:
        runs.append((start, end := flags.find(quiet, start)))
    return runs
