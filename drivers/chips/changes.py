"""Finds what changed between two strings of bytes, with no loop over the bytes."""

_TO_FLAG = bytes([0] + [1] * 255)


def changed_runs(before: bytes, after: bytes, bridge: int) -> list[tuple[int, int]]:
    """The start and end of each run. Runs at most `bridge` unchanged bytes apart are joined."""
    quiet = bytes(bridge + 1)
    difference = int.from_bytes(before, "little") ^ int.from_bytes(after, "little")
    find = difference.to_bytes(len(after) + len(quiet), "little").translate(_TO_FLAG).find
    runs, end = [], 0
    while (start := find(1, end)) >= 0:
        runs.append((start, end := find(quiet, start)))
    return runs
