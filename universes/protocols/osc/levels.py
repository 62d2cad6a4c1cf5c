"""From a message's arguments to levels."""

import math
from collections.abc import Iterator

from universes.protocols.osc.addresses import Match
from universes.protocols.osc.codec import Argument, Message, Share
from universes.spec import OscBinding, OscValue
from universes.traffic import Dropped


class Write:
    def __init__(self, universe: str, slot: int, level: int, binding: OscBinding) -> None:
        self.universe, self.slot, self.level = universe, slot, level
        self.is_by_name, self.is_by_role = binding.is_by_name, binding.is_by_role


def writes_for(target: Match, message: Message) -> Iterator[Write]:
    values, arguments = target.values, message.arguments
    if isinstance(blob := arguments[0], bytes):
        slots = (
            (value.universe, value.slot + at) for value in values for at in range(1 + value.wide)
        )
        if not blob:
            raise Dropped("no value")
        for (universe, slot), level in zip(slots, blob, strict=False):
            yield Write(universe, slot, level, target.binding)
        return
    if target.takes_as_pixel(message):
        values = target.pixels(message)
    elif not message.pixel_size and len(arguments) % len(values) == 0:
        arguments = arguments[-len(values) :]  # of a time slice, the newest
    for value, argument in zip(values, arguments, strict=False):
        share = _share(argument, target.binding.range, message.has_floats)
        if share is not None:
            yield from _slots(value, share, target.binding)


def shares_of(message: Message, limits: tuple[float, float] | None) -> list[float]:
    """Each argument from 0 to 1, or NaN for one that changes nothing."""
    if message.arguments and isinstance(blob := message.arguments[0], bytes):
        return [level / 0xFF for level in blob]
    shares = [_share(argument, limits, message.has_floats) for argument in message.arguments]
    return [math.nan if share is None else share for share in shares]


def _slots(value: OscValue, share: float, binding: OscBinding) -> Iterator[Write]:
    if value.wide:
        coarse, fine = divmod(round(share * 0xFFFF), 256)
        yield Write(value.universe, value.slot, coarse, binding)
        yield Write(value.universe, value.slot + 1, fine, binding)
    else:
        yield Write(value.universe, value.slot, round(share * 0xFF), binding)


def _share(
    argument: Argument, limits: tuple[float, float] | None, among_floats: bool
) -> float | None:
    if isinstance(argument, bytes):
        raise Dropped("blob among numbers")
    if isinstance(argument, Share):
        return argument.of_full
    if argument is None or not math.isfinite(argument):
        return None
    # JavaScript has one type of number, and sends 1.0 as an int.
    is_byte = isinstance(argument, int) and not (among_floats and argument == 1)
    low, high = limits or (0, 255 if is_byte else 1)
    return min(max((argument - low) / (high - low), 0.0), 1.0)
