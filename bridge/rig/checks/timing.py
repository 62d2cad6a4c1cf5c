"""What a Raspberry Pi's SPI does to chips that go by time, and not by the clock."""

from collections.abc import Collection, Iterator

from bridge.mistakes import Mistake, Mistakes, Place
from drivers.pi import device_tree, header
from drivers.pi.advice import UP_TO_PI_4, another_spi
from drivers.pi.core_clock import CORE_CLOCK_ADVICE, Sag, sag_of
from drivers.pi.header import SpiKind
from drivers.pi.models import this_model
from drivers.spec import DriverSpec
from drivers.wiring import LineCode


def check_timing(
    specs: Collection[DriverSpec], file: Place, mistakes: Mistakes, on_this_board: Mistakes
) -> dict[str, str]:
    """Return why this board must send nothing on a bus, by the bus's name.

    That is so wherever it would spoil pulses, which pixels then read as any light up to full white.
    A controller that the device tree does not have is judged by its name.
    """
    model, hazards = this_model(), dict[str, str]()
    sag = sag_of(model) if model and any(map(_sends_pulses, specs)) else None
    for spec in specs:
        device, place = spec.bus.device, file.key(f"buses.{spec.name}")
        if spec.bus.type != "spi" or device is None:
            continue
        faults = []
        if sag and _sends_pulses(spec):
            if sag.held_by:
                on_this_board.warn(place, _weak_hold(spec, sag), sag.cure)
            else:
                faults.append(Mistake(_sagging(spec, sag), sag.cure))
        kind, guess = device_tree.spi_kind(device), header.spi_kind_up_to_pi_4(device)
        if kind or (model and model.generation != header.PI_5):
            for fault in _controller_faults(spec, kind or guess, specs):
                faults.append(Mistake(f"on this board, {fault.cause}", fault.cure))
        elif not model:
            for fault in _controller_faults(spec, guess, specs):
                mistakes.warn(place, f"on a Raspberry Pi 4 or earlier, {fault.cause}", fault.cure)
        for fault in faults:
            on_this_board.warn(place, fault.cause, fault.cure)
            if _sends_pulses(spec):
                hazards.setdefault(spec.name, f"{fault}.")
    return hazards


def clock_notes(spec: DriverSpec) -> list[str]:
    """For a rig that is written away from its Pi, whose settings we then cannot read."""
    return [CORE_CLOCK_ADVICE] if _sends_pulses(spec) and not this_model() else []


def _sends_pulses(spec: DriverSpec) -> bool:
    return spec.bus.type == "spi" and spec.bus.wiring.line_code.is_pulses


def _part(spec: DriverSpec) -> str:
    return spec.bank.chips[0].type_name.upper()


def _sagging(spec: DriverSpec, sag: Sag) -> str:
    return (
        f"this Pi's core clock falls from {sag.busy_mhz} to {sag.idle_mhz} MHz when it is idle,"
        f" and the SPI clock falls with it. The {_part(spec)} could then turn full white, so"
        " chiplight sends it nothing"
    )


def _weak_hold(spec: DriverSpec, sag: Sag) -> str:
    return (
        f"only {sag.held_by} holds this Pi's core clock, and the firmware gives that up if the Pi"
        f" is hot or its supply is low. The {_part(spec)} can then turn full white"
    )


def _controller_faults(
    spec: DriverSpec, kind: SpiKind | None, specs: Collection[DriverSpec]
) -> Iterator[Mistake]:
    device = spec.bus.device
    wiring = spec.bus.wiring
    part = _part(spec)
    if kind is SpiKind.AUXILIARY and wiring.needs_even_clock:
        harm = "cannot drive" if wiring.line_code.is_pulses else "may show half a frame on"
        cause = f"{device} is on SPI1 or SPI2, which pauses every three bytes and {harm} a {part}"
        yield Mistake(cause, _way_off_the_auxiliary(spec, specs))
    if kind is SpiKind.WITHOUT_DMA and wiring.line_code is LineCode.FIVE_CLOCK_PULSES:
        cause = f"{device} pauses after each byte, which at this speed_hz splits a {part}'s pulses"
        yield Mistake(cause, "remove speed_hz")
    if kind is SpiKind.WITH_DMA and spec.unbroken_bytes > header.LONGEST_DMA:
        cause = (
            f"the kernel splits a transfer at {header.LONGEST_DMA} bytes whatever spidev.bufsiz"
            f" is, and this bus's frame of {spec.unbroken_bytes} bytes has to go in one piece"
        )
        yield Mistake(cause, "spread its chips over more buses, or use a Pi 5")


def _way_off_the_auxiliary(spec: DriverSpec, specs: Collection[DriverSpec]) -> str:
    others = {other.bus.device: other for other in specs if other is not spec and other.bus.device}
    on_spi0 = [
        other for at, other in others.items() if header.spi_kind_up_to_pi_4(at) is SpiKind.WITH_DMA
    ]
    if len(on_spi0) == 1 and not on_spi0[0].bus.wiring.needs_even_clock:
        return f"swap it with bus {on_spi0[0].name}, whose chips do not mind pauses"
    return another_spi(others, needs_even_clock=True, generations=UP_TO_PI_4)
