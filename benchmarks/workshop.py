"""A test bench whose tap takes wire time and asks no board."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.bench import Bench
from tests.support.tap import bustap


@contextmanager
def timed_bench(records_in=None):
    with tempfile.TemporaryDirectory(dir=records_in) as name:
        folder = Path(name)
        with Bench(folder, bustap.build(folder)) as bench:
            del bench.environment["BUSTAP_BOARD"]
            bench.environment["BUSTAP_WIRE"] = "1"
            yield bench
