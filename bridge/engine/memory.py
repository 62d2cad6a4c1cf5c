"""Keeps the garbage collector away from rigs. Walking a large one would stop the light.

A rig has no reference cycles, so it is freed as soon as the next one replaces it.
"""

import gc
from collections.abc import Iterator, ValuesView
from contextlib import contextmanager
from itertools import chain

from bridge.rig.rig import Rig


def freeze_heap() -> None:
    """No collection will look again at what lives now."""
    gc.collect()
    gc.freeze()


@contextmanager
def replacing(rig: Rig) -> Iterator[None]:
    gc.collect()  # quick, as the running rig is frozen
    pieces = _pieces_of(rig)
    del rig
    gc.disable()
    try:
        yield
    finally:
        while pieces:  # freeing a large rig in one step would keep the other threads waiting
            pieces.pop()
        gc.freeze()
        gc.enable()


def _pieces_of(rig: Rig) -> list[object]:
    parts = [*vars(rig).values(), rig.buses]
    collections = [part.values() if isinstance(part, dict) else part for part in parts]
    return list(chain.from_iterable(c for c in collections if isinstance(c, list | ValuesView)))
