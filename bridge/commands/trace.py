"""`chiplight trace`: the transactions for given levels, as the chip models decode them."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from bridge.commands.terminal import columns, load_with_warnings
from bridge.commands.vcd import write_vcd
from bridge.mistakes import Mistake, Mistakes, Place, quoted, suggestion, unwritable
from bridge.patch.renderer import Renderer
from bridge.rig.network import slots_named
from bridge.rig.rig import Rig
from bridge.wording import bus_summary
from drivers.buses.sim import SimBus
from drivers.sim.model import WireEvent
from drivers.spec import DriverSpec
from drivers.updater import Updater
from universes.spec import DARK

BYTES_A_LINE = 32


def trace(path: Path, settings: Sequence[str], vcd: Path | None) -> None:
    rig = load_with_warnings(path)
    own_files = (file for file in (path, rig.sheet, rig.state.path) if file and file.exists())
    if vcd and vcd.exists() and any(map(vcd.samefile, own_files)):
        cause = "is one of the rig's own files, and would be overwritten"
        raise Mistakes().fail(Place(str(vcd)), cause, "give --vcd a name such as bus.vcd")
    frames = _frames(rig, settings)
    traffic = {}
    lines: list[str] = []
    for name, spec in rig.buses.items():
        patch, updater = rig.patches[name], Updater(spec)
        state = Renderer(patch).state_for([frames[universe] for universe in patch.universes])
        stages = {
            "start-up": [
                *spec.start_frames(),
                *chain(*spec.bank.set_up_frames.values()),
                *updater.show_dark(),
            ],
            "change to these levels": updater.show(state, whole=False),
            "refresh, once a second": updater.show(state, whole=True),
        }
        if updater.is_dithering:
            rate, bits = spec.dither_pace
            turns = (updater.show_next() for _ in range(1 << bits))
            stages[f"dither, {rate / (1 << bits):.1f} rounds a second"] = list(chain(*turns))
        traffic[spec] = [frame for stage in stages.values() for frame in stage]
        lines += _decoded(spec, stages)
    if vcd:
        try:
            with vcd.open("w", encoding="ascii") as file:
                write_vcd(file, traffic)
        except OSError as error:
            raise unwritable(vcd, error) from None
    print("\n".join(lines))


def _frames(rig: Rig, settings: Sequence[str]) -> dict[str, bytes]:
    frames, mistakes = (
        {universe.name: bytearray(DARK) for universe in rig.network.universes},
        Mistakes(),
    )
    for setting in settings:
        try:
            match = re.fullmatch(r"(?:(.+):)?([^:=]+)=\s*(\d{1,3})", setting, re.ASCII)
            if not match or int(match[3]) > 255:
                raise Mistake(f"{quoted(setting)} is not a level", "write it like stage:1-3=255")
            if match[1] and match[1] not in frames:
                cause = f"there is no universe {quoted(match[1])}"
                raise Mistake(cause, suggestion(match[1], frames))
            names = [match[1]] if match[1] else list(frames)
            for slot in slots_named(match[2]):
                for name in names:
                    frames[name][slot] = int(match[3])
        except Mistake as mistake:
            mistakes.add(Place("--set"), mistake.cause, mistake.cure)
    mistakes.raise_any()
    return {name: bytes(frame) for name, frame in frames.items()}


def _decoded(spec: DriverSpec, stages: dict[str, list[bytes]]) -> Iterator[str]:
    bus = SimBus(spec.simulated_bus())
    yield f"{spec.name}: {bus_summary(spec.bus)}"
    for stage, frames in stages.items():
        milliseconds = spec.bus.wire_seconds(frames) * 1000
        yield f"  {stage}: {sum(map(len, frames))} bytes, {milliseconds:.3f} ms"
        for frame in frames:
            events: list[WireEvent] = []
            bus.model.events = events
            bus.write([frame])
            for at in range(0, len(frame), BYTES_A_LINE):
                yield f"    {frame[at : at + BYTES_A_LINE].hex(' ').upper()}"
            rows = (
                (
                    "all" if chip is None else spec.bank.chips[chip].name,
                    register,
                    "" if value is None else f"{value:#04x} ({value})",
                )
                for chip, register, value in events
            )
            yield from columns(rows, indent=" " * 6)
