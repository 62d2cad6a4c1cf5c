"""DMX512's record, and a reader for each serial device."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.protocols.dmx.line import SerialLine
from universes.protocols.record import Input, InputSettings, Objection, Priority, Protocol
from universes.spec import DEFAULT_PRIORITY, InputsSpec, UniverseSpec

if TYPE_CHECKING:
    from universes.protocols.dmx.reader import DmxReader


class DmxSettings(InputSettings):
    priority: Priority = DEFAULT_PRIORITY


class DmxInput(Input):
    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self._readers: dict[SerialLine, DmxReader] = {}

    def prepare(self, spec: InputsSpec, undo: ExitStack) -> None:
        for line in map(line_of, spec.universes):
            if line and line not in self._readers:
                from universes.protocols.dmx.reader import DmxReader

                (reader := DmxReader(line, self.hub, self.loop)).start()
                self._readers[line] = reader
                undo.callback(self._stop, line)

    def configure(self, spec: InputsSpec, now: float) -> None:
        routes = self.hub.routes("dmx")
        for line in self._readers.keys() - routes.keys():
            self._stop(line)
        for line, universes in routes.items():
            self._readers[line].universes = universes

    def _stop(self, line: SerialLine) -> None:
        self._readers.pop(line).stop()

    def problems(self) -> list[str]:
        return [reader.problem for reader in list(self._readers.values()) if reader.problem]

    def threads(self) -> list[Thread]:
        return list(self._readers.values())


def line_of(universe: UniverseSpec) -> SerialLine | None:
    line = universe.inputs.get("dmx")
    return line if isinstance(line, SerialLine) else None


def _read_line(table: Any, folder: Path) -> SerialLine:
    return SerialLine(str(folder / table.dmx), table.dmx_interface)


def _objections(spec: InputsSpec) -> Iterator[Objection]:
    lines: dict[str, SerialLine] = {}
    for universe in spec.universes:
        line = line_of(universe)
        if line and lines.setdefault(os.path.realpath(line.device), line) != line:
            cause = "another universe reads this device by a different path or dmx_interface"
            cure = "give both universes the same dmx and the same dmx_interface"
            yield Objection(f"universes.{universe.table}.dmx", cause, cure)


PROTOCOL = Protocol(
    "dmx",
    label="DMX512",
    key_label="DMX512 device",
    key_note="an ENTTEC DMX USB Pro or compatible",
    settings=DmxSettings,
    input=DmxInput,
    numbers=None,
    read_text=_read_line,
    other_keys={
        "dmx_interface": (
            Literal["usbpro", "uart"],
            Field(
                "usbpro",
                title="DMX512 interface",
                description="A DMX USB Pro, or a UART with an RS-485 receiver.",
            ),
        )
    },
    objections=_objections,
)
