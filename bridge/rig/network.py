"""The [universes.*] and [inputs.*] tables: what the rig listens to."""

import re
from collections.abc import Hashable, Iterator
from pathlib import Path

from bridge import schema
from bridge.mistakes import Mistake, Mistakes, Names, Place, as_known, quoted, suggestion
from bridge.rig.runs import check_runs, check_total, run_from
from bridge.rig.tables import check_table, optional_table
from bridge.schema import LookSetting, OscRange, Raw, UniverseTable
from universes.protocols.record import Objection
from universes.protocols.registry import PROTOCOLS
from universes.spec import DARK, SLOTS, InputsSpec, UniverseSpec

DEFAULT_FADE_SECONDS = 3.0
NO_LOSS_RULE = {"on_loss": "hold", "fade_seconds": None, "failsafe_look": None}


def read_network(top: schema.Raw, folder: Path, file: Place, mistakes: Mistakes) -> InputsSpec:
    place = file.key("inputs")
    inputs = optional_table(schema.InputsTable, top["inputs"], place, mistakes)
    tables = {
        name: optional_table(protocol.settings, getattr(inputs, name), place.key(name), mistakes)
        for name, protocol in PROTOCOLS.items()
    }
    priorities = {
        name: table.priority for name, table in tables.items() if hasattr(table, "priority")
    }
    network = InputsSpec(
        tuple(_read_universes(top, priorities, folder, file.key("universes"), mistakes)),
        {type(table): table for table in tables.values()},
        osc_recalls_looks=bool(top["looks"] or top["shows"]) and "osc" in top["inputs"],
    )
    for protocol in PROTOCOLS.values():
        for objection in protocol.objections(network):
            _add(objection, file, mistakes)
    return network


def _add(objection: Objection, place: Place, mistakes: Mistakes) -> None:
    subject = "" if objection.text is None else f"{quoted(objection.text)} "
    mistakes.add(place.key(objection.key), subject + objection.cause, objection.cure)


def _read_universes(
    rig: schema.Raw, priorities: dict[str, int], folder: Path, top: Place, mistakes: Mistakes
) -> list[UniverseSpec]:
    universes: list[UniverseSpec] = []
    looks = Names(rig["looks"] | rig["shows"])
    for name, raw in rig["universes"].items():
        table, refused = check_table(UniverseTable, raw, top.key(name), mistakes)
        if table is None or refused & {"on_loss", "failsafe_look"}:
            table = (table or UniverseTable()).model_copy(update=NO_LOSS_RULE)
        if table.on_loss is None:
            table = table.model_copy(update={"on_loss": "resume" if rig["schedule"] else "hold"})
        universe = _UniverseReader(table, looks, top.key(name), mistakes).spec(
            name, priorities, folder
        )
        check_total(len(universes) + (table.count or 1), top.key(name), mistakes)
        count = table.count
        universes += run_from(universe, count, top.key(name), mistakes) if count else [universe]
    check_runs(universes, top, mistakes)
    return universes


class _UniverseReader:
    def __init__(self, table: UniverseTable, looks: Raw, place: Place, mistakes: Mistakes) -> None:
        self._table = table
        self._looks = looks
        self._place = place
        self._mistakes = mistakes

    def spec(self, name: str, priorities: dict[str, int], folder: Path) -> UniverseSpec:
        table = self._table
        loss_look, fade_seconds = self._loss()
        return UniverseSpec(
            name,
            inputs=dict(self._inputs(folder)),
            priorities=self._priorities(priorities),
            latest_wins=table.merge == "ltp",
            short_frames_hold=table.short_frames == "hold",
            splits_pixels=table.split_pixels,
            max_rate=table.max_rate,
            smooth_rate=table.smooth,
            loss_look=loss_look,
            resumes=table.on_loss == "resume",
            fade_seconds=fade_seconds,
            power_on_look=self._look("power_on_look", table.power_on_look),
            power_on_name=self._look_name("power_on_look", table.power_on_look),
            loss_name=self._look_name("failsafe_look", table.failsafe_look),
            osc_timeout=table.osc_timeout,
            ola_timeout=table.ola_timeout,
            osc_range=osc_range(table.osc_range, self._place.key("osc_range"), self._mistakes),
        )

    def _refuse(self, key: str, cause: str, cure: str) -> None:
        self._mistakes.add(self._place.key(key), cause, cure)

    def _inputs(self, folder: Path) -> Iterator[tuple[str, Hashable]]:
        for name, protocol in PROTOCOLS.items():
            given = getattr(self._table, name)
            if isinstance(given, str) and protocol.read_text:
                try:
                    yield name, protocol.read_text(self._table, folder)
                except Objection as objection:
                    _add(objection, self._place, self._mistakes)
            elif given is not None:
                yield name, given

    def _priorities(self, of_inputs: dict[str, int]) -> dict[str, int]:
        general = {
            name: priority
            for name, priority in of_inputs.items()
            if isinstance(getattr(self._table, name), str)
            or not PROTOCOLS[name].numbers_bring_priority
        }
        own = self._table.priority
        if not isinstance(own, dict):
            return general if own is None else dict.fromkeys(general, own)
        for protocol in sorted(own.keys() - general.keys()):
            cause = "carries its own priority" if protocol in PROTOCOLS else "is not an input"
            self._refuse("priority", f"{quoted(protocol)} {cause}", suggestion(protocol, general))
        return general | own

    def _loss(self) -> tuple[bytes | None, float]:
        rule = self._table.on_loss
        seconds = self._table.fade_seconds
        look = self._table.failsafe_look
        if rule == "failsafe" and look is None:
            self._refuse("on_loss", "there is no look to go to", "add failsafe_look")
        if rule != "failsafe" and look is not None:
            self._refuse("failsafe_look", "this look would never show", 'set on_loss = "failsafe"')
        if rule in ("hold", "blackout") and seconds is not None:
            self._refuse(
                "fade_seconds", f'on_loss = "{rule}" does not fade', 'set on_loss = "fade"'
            )
        if seconds is None:
            seconds = DEFAULT_FADE_SECONDS if rule in ("fade", "resume") else 0.0
        holds = rule in ("hold", "resume")
        return None if holds else self._look("failsafe_look", look or 0), seconds

    def _look_name(self, key: str, look: LookSetting | None) -> str | None:
        if not isinstance(look, str):
            return None
        if (name := as_known(look, self._looks)) not in self._looks:
            cure = suggestion(name, self._looks, "name a look or a show, or give levels")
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
        mistakes.add(
            place,
            "both ends of the range are the same, or one is not finite",
            "give the value for off and the value for full",
        )
    return low, high
