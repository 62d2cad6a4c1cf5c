"""A bus's devices over time: opened again after a fault, and adapted to each new rig."""

import logging
from contextlib import suppress

from drivers.driver import BusDriver
from drivers.spec import DriverSpec

log = logging.getLogger(__name__)


class Connection:
    """For the bus's thread. Only a cold start may blank the chips."""

    def __init__(self, driver: BusDriver) -> None:
        self.driver = driver  # closed while the bus is down, but still knowing what the chips hold
        self._is_open = True
        self._has_started = False

    def serves(self, spec: DriverSpec) -> bool:
        return self._is_open and self._has_started and self.driver.spec is spec

    def prepare(self, spec: DriverSpec) -> None:
        """Raises OSError, after which `close` is due."""
        before = self.driver.spec
        is_same_board = before.has_same_family(spec) and before.bank.has_same_chips(spec.bank)
        if self._has_started and not is_same_board:
            if self._is_open or before.needs_same_devices(spec):
                self._open(before)
                self.driver.darken_unless_in(spec)
            self._has_started = before.has_same_family(spec)
        if not before.needs_same_devices(spec):
            self.close()
        self._open(spec)
        self.driver.adopt(spec)
        if not self._has_started:
            self.driver.start()
            self._has_started = True
        self.driver.set_up()

    def _open(self, spec: DriverSpec) -> None:
        if not self._is_open:
            self.driver = BusDriver(spec, running=self._has_started, after=self.driver)
            self._is_open = True

    def darken(self, spec: DriverSpec) -> None:
        try:
            self._open(spec)
            self.driver.darken()
        except OSError as error:
            log.warning("bus %s could not be turned off: %s", spec.name, error)

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            with suppress(OSError):
                self.driver.close()
