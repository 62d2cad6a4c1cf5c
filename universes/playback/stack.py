"""A value that lasts, beneath others that are laid over it for a while."""

from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Stack(Generic[T]):
    """One thread may change it while others read it."""

    def __init__(self, lasting: T, passing: dict[Hashable, T] | None = None) -> None:
        self.lasting = lasting
        self.passing = passing or {}  # by whoever has laid each, the latest last

    @property
    def top(self) -> T:
        return next(reversed(self.passing.values()), self.lasting)

    def set(self, value: T, holder: Hashable = None, goes_beneath: bool = False) -> None:
        """It is on top until its `holder` lets go.

        With none it lasts, and takes the place of all unless it `goes_beneath` them.
        """
        if holder is None:
            self.lasting, self.passing = value, self.passing if goes_beneath else {}
        else:
            self.passing = self._without(holder) | {holder: value}

    def let_go(self, holder: Hashable) -> None:
        self.passing = self._without(holder)

    def _without(self, holder: Hashable) -> dict[Hashable, T]:
        return {own: value for own, value in self.passing.items() if own != holder}
