"""What every model offers: the far end of a bus, and the light that comes out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple


class Violation(Exception):
    """The wire carried something that the datasheet forbids."""


class WireEvent(NamedTuple):
    """A register write or a command, as the chips understood it."""

    chip: int | None  # a place in the model's list of chips; None for all of them
    register: str
    value: int | None = None


class Model(ABC):
    """The chips on one bus. Bits are strings of 0 and 1, one for each rising clock edge."""

    max_hz: int
    acts_on_each_byte = True  # or only as a transfer ends

    def __init__(self, chips: Sequence[tuple[str, int | None]], interface: str = "") -> None:
        """`chips` has each chip's type and strapped address; a chain lists the nearest first."""
        self.types = [type_name for type_name, _ in chips]
        self.places = {address: place for place, (_, address) in enumerate(chips)}
        self.interface = interface
        self.events: list[WireEvent] | None = None  # set to a list to record
        self.open_leds: set[tuple[int, int]] = set()  # (chip, output), set by tests
        self.power_up()

    @abstractmethod
    def power_up(self) -> None:
        """Every register back to its reset value, as after a brown-out."""

    def select(self, high: bool) -> None:  # noqa: B027 - some chips have no such pin
        """The level on the chip-select line."""

    @abstractmethod
    def shift(self, bits: str) -> str:
        """Clock `bits` in. Return what the read line showed just before each edge."""

    @property
    def sdo(self) -> bool:
        return False

    @abstractmethod
    def duty(self, chip: int) -> list[float]:
        """The share of time for which each output is on."""

    def light(self, chip: int) -> list[float]:
        """Each output's light, where 1 is always on at the nominal current."""
        return self.duty(chip)

    def check_clock(self, hz: int) -> None:
        if hz > self.max_hz:
            raise Violation(f"a clock of {hz} Hz is above the limit of {self.max_hz} Hz")

    def spi(self, data: bytes, hz: int, select_high: bool = False) -> bytes:
        """One transfer in SPI mode 0, with its chip-select pulse."""
        self.select(not select_high)
        self.select(select_high)
        reply = self.clock_bytes(data, hz)
        self.select(not select_high)
        return reply

    def clock_bytes(self, data: bytes, hz: int) -> bytes:
        """An unbroken run of clocks, whatever the chip select does."""
        self.check_clock(hz)
        reply = self.shift(f"{int.from_bytes(data):0{8 * len(data)}b}")
        return int(reply, 2).to_bytes(len(data))

    def i2c(self, address: int, data: bytes, hz: int) -> bool:
        """One I2C write. Return whether a chip acknowledged it."""
        raise Violation("this chip has no I2C interface")

    def note(self, chip: int | None, register: str, value: int | None = None) -> None:
        if self.events is not None:
            self.events.append(WireEvent(chip, register, value))


def whole_bytes(bits: str) -> bytes:
    """The complete bytes among `bits`, most significant bit first."""
    count = len(bits) // 8
    return int(bits[: 8 * count] or "0", 2).to_bytes(count)
