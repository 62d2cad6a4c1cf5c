"""Frames as the waveforms that a logic analyser would record, in Value Change Dump format."""

import heapq
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TextIO

from vcd.writer import VCDWriter

from drivers.buses.base import GPIO_HZ, SELECT_GAP, BusSpec
from drivers.spec import DriverSpec
from drivers.wiring import Framing

LAST_PAUSE = 1e-3  # seconds, in which a decoder sees the last frame latch

Step = dict[str, int]  # the lines that take a level; one step is a quarter of a clock


class Edge(NamedTuple):
    nanoseconds: int
    variable: Any
    level: int


def write_vcd(file: TextIO, traffic: Mapping[DriverSpec, Sequence[bytes]]) -> None:
    """Signals are named <bus>_<line>."""
    with VCDWriter(file, timescale="1 ns", date="") as writer:
        streams, prefixes = [], set()
        for spec, frames in traffic.items():
            prefix = re.sub(r"\W", "_", spec.name, flags=re.ASCII)
            while prefix in prefixes:
                prefix += "_"
            prefixes.add(prefix)
            variables = {
                line: writer.register_var("chiplight", f"{prefix}_{line}", "wire", 1, level)
                for line, level in _idle(spec.bus).items()
            }
            streams.append(_edges(spec.bus, frames, variables))
        end = 0
        for end, variable, level in heapq.merge(*streams, key=lambda change: change.nanoseconds):
            writer.change(variable, end, level)
        writer.close(end + round(LAST_PAUSE * 1e9))


def _edges(bus: BusSpec, frames: Sequence[bytes], variables: dict[str, Any]) -> Iterator[Edge]:
    quarter = 1e9 / 4 / (GPIO_HZ if bus.type == "gpio" else bus.speed_hz)
    steps = _i2c_steps if bus.wiring.framing is Framing.I2C else _serial_steps
    now = 0.0
    for frame in frames:
        now += max(SELECT_GAP, bus.wiring.gap_seconds) * 1e9
        for step in steps(bus, frame):
            now += quarter
            for line, level in step.items():
                if line in variables:
                    yield Edge(round(now), variables[line], level)


def _idle(bus: BusSpec) -> Step:
    framing = bus.wiring.framing
    if framing is Framing.I2C:
        return {"scl": 1, "sda": 1}
    if _has_latch(bus):
        return {"clock": 0, "data": 0, "latch": 0}
    if bus.wiring.line_code.is_pulses:
        return {"data": 0}
    select = {} if bus.wiring.hears_everything else {"select": int(not bus.wiring.select_high)}
    return {"clock": 0, "data": 0} | select


def _has_latch(bus: BusSpec) -> bool:
    return bus.type == "gpio" and bus.wiring.framing is Framing.LATCH_PAIRS


def _bits(data: bytes) -> list[int]:
    return [byte >> shift & 1 for byte in data for shift in range(7, -1, -1)]


def _serial_steps(bus: BusSpec, frame: bytes) -> Iterator[Step]:
    bits = _bits(frame)
    if _has_latch(bus):
        setups = [{"latch": le, "data": sdi} for le, sdi in zip(bits[::2], bits[1::2], strict=True)]
    else:
        setups = [{"data": bit} for bit in bits]
    yield {"select": int(bus.wiring.select_high)}
    for setup in setups:
        yield from (setup, {"clock": 1}, {}, {"clock": 0})
    yield from ({}, {"select": int(not bus.wiring.select_high)})


def _i2c_steps(bus: BusSpec, frame: bytes) -> Iterator[Step]:
    yield from ({"sda": 0}, {}, {"scl": 0})
    for byte in frame:
        for bit in [*_bits(bytes([byte])), 0]:  # the chip's acknowledge comes last
            yield from ({"sda": bit}, {"scl": 1}, {}, {"scl": 0})
    yield from ({"scl": 1}, {}, {"sda": 1})
