"""Which SPI controller to move a bus to."""

from collections.abc import Collection, Sequence

from drivers.pi import header
from drivers.pi.models import EARLIER, this_model

UP_TO_PI_4 = (header.PI_4, EARLIER)


def another_spi(
    used: Collection[str],
    needs_even_clock: bool,
    generations: Sequence[str] = (header.PI_5, *UP_TO_PI_4),
) -> str:
    """For this Raspberry Pi, or on any other machine for each of these generations."""
    if model := this_model():
        generations = [model.generation]
    free = {pi: header.free_spi(pi, used, needs_even_clock) for pi in generations}
    devices = [f"{device} on a {pi}" for pi, device in free.items() if device]
    if not devices:
        return "move its chips to another bus, as the Pi has no suitable SPI controller free"
    if len(set(free.values())) == 1:
        return f"move it to {free[generations[0]]}"
    lacking = "".join(
        f"; a {pi} has no suitable SPI controller free" for pi, device in free.items() if not device
    )
    return f"move it to {', or to '.join(devices)}{lacking}"
