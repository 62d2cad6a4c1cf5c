"""The terms on which chips and buses meet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol


class Framing(Enum):
    """How frames, each a string of bytes, reach the chips."""

    STREAM = auto()  # clock and data only: frames may be joined or split at any byte
    SELECT = auto()  # one chip-select pulse for each frame
    LATCH_PAIRS = auto()  # a stream with two bits for each chip clock: latch line, then data
    I2C = auto()  # one write for each frame, whose first byte is the slave byte
    PAUSE = auto()  # no select: each frame is one unbroken transfer, and a pause shows it


class LineCode(Enum):
    PLAIN = auto()
    NINE_BIT_WORDS = auto()  # a frame starts with nine ones and a zero; a zero follows every byte
    # These two have no clock line: a bit is a short or a long pulse, made of the bus's clocks.
    FOUR_CLOCK_PULSES = auto()  # every byte ends low, so a gap after it splits no pulse
    FIVE_CLOCK_PULSES = auto()

    @property
    def is_pulses(self) -> bool:
        return self in (LineCode.FOUR_CLOCK_PULSES, LineCode.FIVE_CLOCK_PULSES)


@dataclass(frozen=True)
class Wiring:
    """A chip's serial interface."""

    name: str
    framing: Framing
    default_hz: int
    max_hz: int
    select_high: bool = False
    line_code: LineCode = LineCode.PLAIN
    min_hz: int = 0
    gap_seconds: float = 0.0  # the least time from one frame's end to the next one's start
    needs_even_clock: bool = False  # a stall of some microseconds spoils the frame
    at_other_clocks: tuple["Wiring", ...] = ()  # the same wires, with another line code

    def allows(self, speed_hz: int) -> bool:
        return self.min_hz <= speed_hz <= self.max_hz

    def at(self, speed_hz: int | None) -> "Wiring":
        """As it is driven where a rig states this clock."""
        for wiring in self.at_other_clocks:
            if speed_hz and wiring.allows(speed_hz):
                return wiring
        return self

    @property
    def bus_types(self) -> tuple[str, ...]:
        if self.framing is Framing.PAUSE:
            return "spi", "sim"
        return ("i2c", "sim") if self.framing is Framing.I2C else ("spi", "gpio", "sim")

    @property
    def hears_everything(self) -> bool:
        """True of chips with no select line, which need an SPI controller to themselves."""
        return self.framing in (Framing.STREAM, Framing.PAUSE)


class DiagnosticBus(Protocol):
    """An open bus, as a chip's diagnostics see it."""

    @property
    def budget_ma(self) -> float | None: ...

    @property
    def can_read(self) -> bool:
        """False if the rig has no line on which chips could answer."""

    def patched(self, place: int) -> list[bool]:
        """For each output of the bus's chip in this place. The others may have no LED."""

    def show(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        """Light the chips, within the budget."""

    def write(self, frames: Sequence[bytes]) -> None: ...

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        """Send `data` no faster than `speed_hz`; return the read line's level at each clock."""

    def pause(self, seconds: float) -> None: ...

    @property
    def unanswered(self) -> frozenset[int]:
        """I2C addresses that did not acknowledge their latest write."""


class LineRole(Enum):
    ENABLE = auto()  # an output, held active while the chips show valid levels
    RESET = auto()  # an output, pulsed once at start
    FAULT = auto()  # an input, active while a chip reports a fault


@dataclass(frozen=True)
class ControlLine:
    """A chip pin wired to a GPIO line beside the bus."""

    pin: str
    role: LineRole
    controller: str | None  # a path or a label; None is the Raspberry Pi's header
    offset: int
    active_low: bool = False


@dataclass(frozen=True)
class PwmClock:
    """A free-running clock that hardware PWM gives to the chips."""

    controller: str  # a path or a device name
    channel: int
    period_ns: int


class ContactLine(NamedTuple):
    """The GPIO line of a button or a sensor."""

    controller: str | None
    offset: int
    active_low: bool
