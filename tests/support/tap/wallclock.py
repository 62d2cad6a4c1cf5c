"""The time of day of the programs that a test starts."""

import struct
import time

from tests.support.tap import bustap

DAY = 24 * 3600


class WallClock:
    def __init__(self, folder):
        self.library, self.path = bustap.build(folder, "wallclock"), folder / "clock"
        self.path.write_bytes(bytes(8))

    def run_ahead(self, seconds):
        """Of the true time."""
        with self.path.open("r+b") as file:
            file.write(struct.pack("=q", round(seconds)))

    def set_to(self, moment):
        self.run_ahead(moment.timestamp() - time.time())
