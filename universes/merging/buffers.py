"""The buffers in which levels travel, so that a frame makes no new object."""

from hotpath.runs import copy, fill, renew
from universes.spec import FRAME_SIZE, SLOTS


class Frame:
    """512 levels, and then their offsets, which are 0 unless it glides."""

    def __init__(self, levels: bytes = b"") -> None:
        self.data = bytearray(levels.ljust(FRAME_SIZE, b"\0"))
        self.is_gliding = len(levels) > SLOTS
        self.version = 0  # rises with each change

    def load(self, levels: bytes | bytearray) -> None:
        """With or without offsets. This does not count as a change."""
        if self.is_gliding:
            fill(self.data, SLOTS, SLOTS, 0)
        self.is_gliding = len(levels) > SLOTS
        copy(self.data, 0, levels, 0, len(levels))

    def follow(self, other: "Frame") -> bool:
        """Become like it. Return whether that is a change."""
        size = FRAME_SIZE if self.is_gliding or other.is_gliding else SLOTS
        has_changed = renew(self.data, other.data, 0, size)
        self.is_gliding = other.is_gliding
        self.version += has_changed
        return has_changed

    def as_bytes(self) -> bytes:
        return bytes(self.data[: FRAME_SIZE if self.is_gliding else SLOTS])
