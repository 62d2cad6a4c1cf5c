"""A list that is filled and emptied for every frame, and so keeps its room."""

from typing import Any


class Shortlist:
    def __init__(self) -> None:
        self.items: list[Any] = []  # None from `count` on
        self.count = 0

    def add(self, item: object) -> None:
        if self.count == len(self.items):
            self.items.append(None)
        self.items[self.count] = item
        self.count += 1

    def cut(self, count: int) -> None:
        """Keep only the first so many."""
        for at in range(count, self.count):
            self.items[at] = None
        self.count = count

    def as_list(self) -> list[Any]:
        return self.items[: self.count]
