import time

import pytest

PATIENCE = 20.0  # only a failing test waits this long, so a busy machine fails none


def until(condition, what="the condition", patience=PATIENCE):
    """Return the condition's first true value."""
    deadline = time.perf_counter() + patience
    while not (value := condition()):
        assert time.perf_counter() < deadline, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        time.sleep(0.01)
    return value


def near(levels, count=None):
    """These levels and then darkness, to within the coarsest step of any chip."""
    return pytest.approx([*levels, *[0] * ((count or 0) - len(levels))], abs=1.1)


def shows(wire, levels, meanwhile=None):
    """Wait until a bus's first outputs give these levels and the rest are dark."""
    wanted = near(levels, len(wire.levels()))

    def is_shown():
        if meanwhile:
            meanwhile()
        return wire.levels() == wanted

    until(is_shown, lambda: f"{levels}; the chips show {[round(x) for x in wire.levels()]}")
