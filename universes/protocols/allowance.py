"""Limits how much work packets may cause."""

import math

SLACK = 1e-6  # for a float's last bits


class Allowance:
    """A token bucket, for work that anyone on the network can ask for."""

    def __init__(self, a_second: float, at_once: float | None = None) -> None:
        self._a_second = a_second
        self._left = self._most = at_once or a_second
        self._counted = -math.inf

    def available(self, now: float) -> bool:
        if now > self._counted:
            self._left = min(self._most, self._left + (now - self._counted) * self._a_second)
            self._counted = now
        return self._left >= 1

    def available_at(self) -> float:
        """After `available` has said no."""
        return self._counted + (1 + SLACK - self._left) / self._a_second

    def spend(self, amount: float) -> None:
        self._left -= amount
