"""How a chip describes itself. Validation, patching, the dashboard and exports read only this."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from drivers.description.registers import GroupRegister
from drivers.description.shapes import ChainMap, RecordMap, RegisterMap
from drivers.description.steps import Steps
from drivers.findings import Finding, Verdict
from drivers.wiring import ControlLine, DiagnosticBus, Framing, PwmClock, Wiring

Level = Annotated[int, Field(ge=0, le=255)]
GpioOffset = Annotated[int, Field(ge=0, le=1023, json_schema_extra={"uses": "line"})]
GpioController = Annotated[str, Field(json_schema_extra={"uses": "gpio"})]
PwmController = Annotated[str, Field(json_schema_extra={"uses": "pwm"})]
Ohms = Annotated[float, Field(gt=0)]
SupplyVolts = Annotated[float, Field(ge=3.0, le=5.5)]
REQUIRED = ...


def described(default: object, label: str, meaning: str) -> Any:
    """A key of a rig, with the words that a form shows for it."""
    return Field(default, title=label, description=meaning)


def resting_level(default: int | None, label: str) -> Any:
    return described(default, label, "The level of this group register while no channel feeds it.")


def for_the_budget(label: str, meaning: str) -> Any:
    return described(None, label, f"{meaning} A current budget needs it.")


def gpio_controller() -> Any:
    return described(None, "GPIO controller", "Leave it empty for the Raspberry Pi's header.")


class Settings(BaseModel):
    """A family's own keys in a [chips.*] table. A group register's key is its resting level."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class DimmingSettings(Settings):
    """Of a chip with a current or brightness register."""

    deep_dimming: bool = described(
        False,
        "Deep dimming",
        "Lowers the current near black, which gives finer steps in a slow fade.",
    )


class HeatSettings(DimmingSettings):
    """Of a chip with constant-current outputs, whose package has a known limit."""

    output_volts: Annotated[float, Field(gt=0, le=100)] | None = described(
        None,
        "Voltage across an output, in V",
        "The LEDs' supply less their forward voltages. With it, the chips' heat is checked.",
    )


class SettingProblem(NamedTuple):
    """A mistake in a chip's settings, or a warning if it is not `fatal`."""

    key: str
    cause: str
    cure: str
    fatal: bool = True


class Chip:
    """One physical chip. A subclass describes a type of chip."""

    type_name: ClassVar[str]
    pins: ClassVar[tuple[str, ...]]  # output names from the datasheet, in register order
    colours: ClassVar[str] = ""  # R, G, B or W for each pin, where the datasheet gives one
    steps: ClassVar[Steps]
    addresses: ClassVar[range | None]  # None for chips in a chain
    longest_chain: ClassVar[int] = 1024
    is_pixel: ClassVar[bool] = False  # one of a strip's, with a pin for each of its colours
    settings_type: ClassVar[type[Settings]]
    current_key: ClassVar[str] = "resistor_ohms"  # the setting that `milliamps` needs
    cautions: ClassVar[tuple[str, ...]] = ()  # what a first rig's comments warn of
    own_pwm_hz: ClassVar[float] = math.inf  # where no setting changes it, and it is low or known
    frames_cut_cycles: ClassVar[bool] = False  # whether a new frame loses the rest of a PWM cycle
    outputs_in_series: ClassVar[bool] = False  # if so, it draws what its brightest output does
    most_watts: ClassVar[float | None] = None  # of heat at 25 °C, for a chip with HeatSettings
    registers: tuple[GroupRegister, ...] = ()

    def __init__(self, group: str, place: int, address: int | None, settings: Settings) -> None:
        self.group = group
        self.place = place
        self.address = address
        self.settings = settings

    @property
    def name(self) -> str:
        return f"{self.group}[{self.place}]"

    @property
    def family(self) -> str:
        """The name of its module here, and of its model's module in `drivers.sim`."""
        return type(self).__module__.rpartition(".")[2]

    def rest(self, register: GroupRegister) -> int:
        """The level of a group register that no channel feeds."""
        level = getattr(self.settings, register.name)
        if isinstance(level, bool):
            return 255 if level else 0
        return register.nominal if level is None else int(level)

    @property
    def dims_deeply(self) -> bool:
        return isinstance(self.settings, DimmingSettings) and self.settings.deep_dimming

    @classmethod
    def pwm_hz(cls, chips: Sequence[Self]) -> float | None:
        """How often a bus's chips run through their PWM cycle; None if the rig does not say."""
        return cls.own_pwm_hz

    def wiring(self, bus_type: str) -> Wiring:
        raise NotImplementedError

    def frame(self) -> RegisterMap | ChainMap | RecordMap:
        raise NotImplementedError

    @classmethod
    def start_frames(cls, chips: Sequence[Self]) -> list[bytes]:
        """For a cold start. They may blank the LEDs, so a running show never sends them."""
        return []

    @classmethod
    def off_frames(cls, addresses: Sequence[int]) -> list[bytes]:
        """To turn off any chips at these addresses, for a family that a broadcast can light."""
        return []

    def set_up_frames(self) -> list[bytes]:
        """For settings that it takes only while dark. Sent at a start, and when they change."""
        return []

    @classmethod
    def diagnose(cls, chips: Sequence[Self], bus: DiagnosticBus, wiring: Wiring) -> list[Finding]:
        """Ask a bus's started, dark chips about their health. This may light them."""
        if wiring.framing is Framing.I2C:
            return [_acknowledgement(chip, bus) for chip in chips]
        subjects = {chip.group if chip.is_pixel else chip.name: chip.type_name for chip in chips}
        detail = "the {} is write-only: use `chiplight test`"
        return [
            Finding(name, Verdict.UNKNOWN, detail.format(part.upper()))
            for name, part in subjects.items()
        ]

    def poll(self, bus: DiagnosticBus) -> Finding:
        """Read its faults without changing its light. Called if it is `polled`."""
        raise NotImplementedError

    @property
    def i2c_address(self) -> int | None:
        return None

    @property
    def silence(self) -> str:
        """What to say when it does not answer on I2C."""
        return f"I2C address {self.i2c_address:#x} does not acknowledge"

    def milliamps(self) -> tuple[float, ...] | None:
        """Each output's current at full duty and nominal settings, if the rig says enough."""
        return None

    @property
    def idle_ma(self) -> float:
        """What it draws from the LEDs' supply besides, even while it is dark."""
        return 0.0

    def is_scaled(self, output: int) -> bool:
        """False where the board's wiring leaves an output deaf to registers that scale it."""
        return True

    def is_regulated(self, output: int) -> bool:
        """False where a resistor limits the output's current, and so takes its heat."""
        return True

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        """`neighbours` has one chip of each table on the same bus."""
        return []

    def ties(self) -> list[list[int]]:
        """Sets of outputs that are wired together and so must always carry one level."""
        return []

    def lines(self) -> list[ControlLine]:
        return []

    def clock(self) -> PwmClock | None:
        return None

    @property
    def polled(self) -> bool:
        """Whether the rig asks for this chip's faults to be read during a show."""
        return False


def _acknowledgement(chip: Chip, bus: DiagnosticBus) -> Finding:
    if chip.i2c_address in bus.unanswered:
        return Finding(chip.name, Verdict.FAULT, chip.silence)
    detail = (
        f"I2C address {chip.i2c_address:#x} acknowledges, but the chip tells nothing of its LEDs"
    )
    return Finding(chip.name, Verdict.UNKNOWN, detail)
