"""Shows in OLA's format, written and read without chiplight's own code."""


def show_text(*items):
    """Each is a frame, as a universe and its levels, or a wait."""
    lines = (
        f"{item[0]} {','.join(map(str, item[1]))}" if isinstance(item, tuple) else str(item)
        for item in items
    )
    return "".join(f"{line}\n" for line in ("OLA Show", *lines))


def frames_in(path):
    """Each as its time in milliseconds, its universe and its levels."""
    header, *lines = path.read_text().splitlines()
    assert header == "OLA Show"
    frames, ms = [], 0
    for wait, frame in zip(["0", *lines[1::2]], lines[::2], strict=True):
        universe, levels = frame.split(" ")
        ms += int(wait)
        frames.append((ms, int(universe), [int(level) for level in levels.split(",")]))
    return frames
