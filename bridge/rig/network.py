"""The [universes.*] and [inputs.*] tables: what the rig listens to."""

import os
import re
from pathlib import Path

from bridge import schema
from bridge.mistakes import Mistake, Mistakes, Place, as_known, quoted, suggestion
from bridge.rig.runs import check_runs, check_total, run_from
from bridge.rig.tables import check_table, optional_table
from bridge.schema import LookSetting, OscRange, Raw, UniverseTable
from universes.net.interfaces import is_multicast
from universes.spec import DARK, PROTOCOLS, SLOTS, Endpoint, InputsSpec, SerialLine, UniverseSpec

DEFAULT_FADE_SECONDS = 3.0
NO_LOSS_RULE = {"on_loss": "hold", "fade_seconds": None, "failsafe_look": None}
HIGHEST_PORT = 65535


def read_network(top: schema.RigTable, folder: Path, file: Place, mistakes: Mistakes) -> InputsSpec:
    place = file.key("inputs")
    inputs = optional_table(schema.InputsTable, top.inputs, place, mistakes)
    sacn = optional_table(schema.SacnTable, inputs.sacn, place.key("sacn"), mistakes)
    artnet = optional_table(schema.ArtnetTable, inputs.artnet, place.key("artnet"), mistakes)
    osc = optional_table(schema.OscTable, inputs.osc, place.key("osc"), mistakes)
    ola = optional_table(schema.OlaTable, inputs.ola, place.key("ola"), mistakes)
    dmx = optional_table(schema.DmxTable, inputs.dmx, place.key("dmx"), mistakes)
    ddp = optional_table(schema.DdpTable, inputs.ddp, place.key("ddp"), mistakes)
    priorities = {
        "artnet": artnet.priority,
        "osc": osc.priority,
        "dmx": dmx.priority,
        "ddp": ddp.priority,
    }
    universes = _read_universes(top, priorities, folder, file.key("universes"), mistakes)
    for universe in universes:
        if osc.port + (universe.osc or 0) > HIGHEST_PORT:
            cause = f"its port, {osc.port} + {universe.osc}, does not exist"
            mistakes.add(file.key(f"universes.{universe.table}.osc"), cause, "use a lower number")
    if osc.group and not is_multicast(osc.group):
        cause = f"{quoted(osc.group)} is not a multicast address"
        mistakes.add(place.key("osc").key("group"), cause, "use 224.0.0.0 to 239.255.255.255")
    return InputsSpec(
        tuple(universes),
        sacn=Endpoint(sacn.port, sacn.interface),
        artnet=Endpoint(artnet.port, artnet.interface),
        osc=Endpoint(osc.port, osc.interface, osc.group),
        ddp=Endpoint(ddp.port, ddp.interface),
        ola_port=ola.port,
        node_name=artnet.name,
        rdm=artnet.rdm,
        osc_recalls_looks=bool(top.looks) and "osc" in top.inputs,
    )


def _read_universes(
    rig: schema.RigTable, priorities: dict[str, int], folder: Path, top: Place, mistakes: Mistakes
) -> list[UniverseSpec]:
    universes: list[UniverseSpec] = []
    lines: dict[str, SerialLine] = {}
    for name, raw in rig.universes.items():
        table, refused = check_table(UniverseTable, raw, top.key(name), mistakes)
        if table is None or refused & {"on_loss", "failsafe_look"}:
            table = (table or UniverseTable()).model_copy(update=NO_LOSS_RULE)
        universe = _UniverseReader(table, rig.looks, top.key(name), mistakes).spec(
            name, priorities, folder
        )
        line = universe.dmx
        if line and lines.setdefault(os.path.realpath(line.device), line) != line:
            cause = "another universe has this device under another name or dmx_interface"
            mistakes.add(top.key(name).key("dmx"), cause, "write both alike")
        check_total(len(universes) + (table.count or 1), top.key(name), mistakes)
        count = table.count
        universes += run_from(universe, count, top.key(name), mistakes) if count else [universe]
    check_runs(universes, top, mistakes)
    return universes


class _UniverseReader:
    def __init__(self, table: UniverseTable, looks: Raw, place: Place, mistakes: Mistakes) -> None:
        self._table, self._looks, self._place, self._mistakes = table, looks, place, mistakes

    def spec(self, name: str, priorities: dict[str, int], folder: Path) -> UniverseSpec:
        table = self._table
        loss_look, fade_seconds = self._loss()
        return UniverseSpec(
            name,
            sacn=table.sacn,
            artnet=self._port_address(),
            osc=table.osc,
            ola=table.ola,
            dmx=SerialLine(str(folder / table.dmx), table.dmx_interface) if table.dmx else None,
            ddp=table.ddp,
            priorities=self._priorities(priorities),
            latest_wins=table.merge == "ltp",
            short_frames_hold=table.short_frames == "hold",
            max_rate=table.max_rate,
            smooth_rate=table.smooth,
            loss_look=loss_look,
            fade_seconds=fade_seconds,
            power_on_look=self._look("power_on_look", table.power_on_look),
            power_on_name=self._look_name("power_on_look", table.power_on_look),
            loss_name=self._look_name("failsafe_look", table.failsafe_look),
            osc_timeout=table.osc_timeout,
            osc_range=osc_range(table.osc_range, self._place.key("osc_range"), self._mistakes),
        )

    def _refuse(self, key: str, cause: str, cure: str) -> None:
        self._mistakes.add(self._place.key(key), cause, cure)

    def _port_address(self) -> int | None:
        given = self._table.artnet
        if not isinstance(given, str):
            return given
        if match := re.fullmatch(r"\s*(\d{1,3}):(\d\d?):(\d\d?)\s*", given, re.ASCII):
            net, subnet, universe = map(int, match.groups())
            if net < 128 and subnet < 16 and universe < 16:
                return net << 8 | subnet << 4 | universe
        cure = 'use 0 to 32767, or "net:subnet:universe" from "0:0:0" to "127:15:15"'
        self._refuse("artnet", f"{quoted(given)} is not a port-address", cure)
        return None

    def _priorities(self, general: dict[str, int]) -> dict[str, int]:
        own = self._table.priority
        if not isinstance(own, dict):
            return general if own is None else dict.fromkeys(general, own)
        for protocol in sorted(own.keys() - general.keys()):
            cause = "carries its own priority" if protocol in PROTOCOLS else "is not an input"
            self._refuse("priority", f"{quoted(protocol)} {cause}", suggestion(protocol, general))
        return general | own

    def _loss(self) -> tuple[bytes | None, float]:
        rule, seconds, look = (
            self._table.on_loss,
            self._table.fade_seconds,
            self._table.failsafe_look,
        )
        if rule == "failsafe" and look is None:
            self._refuse("on_loss", "there is no look to go to", "add failsafe_look")
        if rule != "failsafe" and look is not None:
            self._refuse("failsafe_look", "it would never show", 'set on_loss = "failsafe"')
        if rule in ("hold", "blackout") and seconds is not None:
            self._refuse("fade_seconds", f'on_loss = "{rule}" does not fade', 'set it to "fade"')
        if seconds is None:
            seconds = DEFAULT_FADE_SECONDS if rule == "fade" else 0.0
        return None if rule == "hold" else self._look("failsafe_look", look or 0), seconds

    def _look_name(self, key: str, look: LookSetting | None) -> str | None:
        if not isinstance(look, str):
            return None
        if (name := as_known(look, self._looks)) not in self._looks:
            cure = suggestion(name, self._looks, "name a [looks.*] table, or give levels")
            self._refuse(key, f"there is no look {quoted(name)}", cure)
        return name

    def _look(self, key: str, look: LookSetting) -> bytes:
        if isinstance(look, str):
            return DARK  # until the patch is known
        if isinstance(look, int):
            return bytes([look]) * SLOTS
        if isinstance(look, list):
            return bytes(look).ljust(SLOTS, b"\0")
        frame = bytearray(DARK)
        for channels, level in look.items():
            try:
                for slot in slots_named(channels):
                    frame[slot] = level
            except Mistake as mistake:
                self._refuse(key, mistake.cause, mistake.cure)
        return bytes(frame)


def slots_named(channels: str) -> range:
    """The slots, from 0, of "7" or "1-24"."""
    if match := re.fullmatch(r"\s*(\d{1,3})\s*(?:-\s*(\d{1,3})\s*)?", channels, re.ASCII):
        first, last = int(match[1]), int(match[2] or match[1])
        if 1 <= first <= last <= SLOTS:
            return range(first - 1, last)
    cure = f'use a channel from 1 to {SLOTS}, or a run such as "1-24"'
    raise Mistake(f"{quoted(channels)} is not a channel", cure)


def osc_range(
    given: OscRange | None, place: Place, mistakes: Mistakes
) -> tuple[float, float] | None:
    if given is None:
        return None
    low, high = map(float, given.split("-")) if isinstance(given, str) else given
    if not 0 < abs(high - low) < float("inf"):
        mistakes.add(place, "it has no width", "give the value for off and the value for full")
    return low, high
