"""The live state as JSON. It is read from outside the engine's thread, and changes nothing."""

import io
import json
import time
from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from bridge.dashboard.views.types import TrafficCounts
from bridge.engine.bus.running import RunningBus
from bridge.engine.engine import Engine
from bridge.schema import Json
from universes.merging.hub import Hub
from universes.merging.source import SLOWEST_STREAM, Source
from universes.merging.universe import Universe
from universes.protocols.ola.protocol import OlaInput
from universes.protocols.ola.widget import serial_text
from universes.traffic import Sent, Sighting

RATE_SECONDS = 1.0
FRESH_SECONDS = 0.05
MOST_OF_A_CORE = 0.05  # however many browsers ask, and however large the rig
FULL_LIGHT = 0xFFFF
FIRST_LEVELS = 24


def dumps(fields: Json, lists: Mapping[str, Iterable[object]]) -> bytes:
    """Item by item, as the encoder keeps the GIL until it is done, and frames would wait."""
    encode = json.JSONEncoder(separators=(",", ":")).encode
    body = io.BytesIO()
    body.write(encode(fields)[:-1].encode())
    for key, items in lists.items():
        body.write(f',"{key}":['.encode())
        for at, item in enumerate(items):
            body.write(f"{',' if at else ''}{encode(item)}".encode())
        body.write(b"]")
    body.write(b"}")
    return body.getvalue()


def unpatched(hub: Hub, now: float) -> list[Json]:
    return [
        {
            "protocol": sent.protocol,
            "what": sent.what,
            "address": sent.sender,
            "name": seen.name,
            "packets": seen.packets,
            "seconds_ago": round(max(now - seen.seen, 0), 1),
            "levels": list(seen.levels[:FIRST_LEVELS]),
        }
        for sent, seen in sorted(hub.traffic.unpatched.copy().items(), key=_in_order)
    ]


def _in_order(item: tuple[Sent, Sighting]) -> tuple[object, ...]:
    protocol, what, sender, source = item[0]
    return protocol, len(what), what, sender, str(source)


class StatusReader:
    def __init__(self, engine: Engine) -> None:
        self._ola = engine.inputs.of(OlaInput)
        self._engine = engine
        self._counts: dict[Hashable, float] = {}
        self._rates: dict[Hashable, float] = {}
        self._sampled = time.monotonic() - RATE_SECONDS
        self._cached, self._fresh_until = b"", 0.0
        self._cached_for = engine.revision, list[str]()

    def sample_rates(self) -> None:
        """Unless that was done within the last second."""
        now = time.monotonic()
        before = self._counts
        counts: dict[Hashable, float] = {}
        if now < self._sampled + RATE_SECONDS:
            return
        for universe in list(self._engine.hub.universes.values()):
            counts[universe] = universe.updates
        for bus in self._engine.buses.running.values():
            health, totals = bus.health, bus.health.counts
            counts[health, "writes"] = totals.writes
            counts[health, "busy"] = totals.busy_seconds
        seconds = now - self._sampled
        self._rates = {key: (counts[key] - before[key]) / seconds for key in counts.keys() & before}
        self._counts, self._sampled = counts, now

    def _rate(self, key: Hashable) -> float:
        self.sample_rates()
        return self._rates.get(key, 0)

    def forget(self) -> None:
        self._fresh_until = 0.0

    def status(self, is_trusted: bool) -> bytes:
        now, problems = time.monotonic(), self.problems(is_trusted)
        if now >= self._fresh_until or (self._engine.revision, problems) != self._cached_for:
            started, self._cached_for = time.thread_time(), (self._engine.revision, problems)
            self._cached = self._build(problems, now)
            cost = time.thread_time() - started
            self._fresh_until = now + max(FRESH_SECONDS, cost / MOST_OF_A_CORE)
        return self._cached

    def _build(self, problems: list[str], now: float) -> bytes:
        engine = self._engine
        fields = {
            "revision": engine.revision,
            "problems": problems,
            "hints": self.hints(),
            **{key: own for service in engine.services for key, own in service.status().items()},
            "unpatched": unpatched(engine.hub, now),
            **self.traffic(),
        }
        universes = (
            self.universe(universe, now) for universe in list(engine.hub.universes.values())
        )
        buses = (self._bus(bus, now) for bus in engine.buses.running.values())
        return dumps(fields, {"universes": universes, "buses": buses})

    def problems(self, is_trusted: bool) -> list[str]:
        engine = self._engine
        stand_in, refusal = (
            notice and notice.told(is_trusted)
            for notice in (engine.rig.stand_in, engine.reload_problem)
        )
        others = [*engine.rig.board_warnings, *engine.inputs.problems()]
        others += [problem for service in engine.services for problem in service.problems()]
        return [problem for problem in (stand_in, *others, refusal) if problem]

    def hints(self) -> list[str]:
        engine = self._engine
        return [*engine.inputs.hints(), *(hint for own in engine.services for hint in own.hints())]

    def traffic(self) -> TrafficCounts:
        traffic = self._engine.hub.traffic
        return {
            "packets": dict(traffic.packets),
            "dropped": [
                {"protocol": protocol, "cause": cause, "count": count}
                for (protocol, cause), count in sorted(dict(traffic.dropped).items())
            ],
        }

    def universe(self, universe: Universe, now: float) -> Json:
        merged = universe.stage.merged
        return {
            "name": universe.name,
            "rate": round(self._rate(universe), 1),
            "lost": universe.lost,
            "signal_lost": universe.lacks_signal,
            "sources": [_source(source, now) for source in merged.sources],
            "levels": list(universe.output),
            "winners": merged.winners.tolist(),
            "faders": {slot + 1: level for slot, level in universe.faders.items()},
            "ola_port": self._ola_port(universe.name),
        }

    def _ola_port(self, universe: str) -> Json | None:
        if (port := self._ola.port_of(universe)) is None:
            return None
        return {
            "serial": serial_text(port.entry.serial),
            "found": port.is_found,
            "patched_to": port.patched_to,
        }

    def _bus(self, bus: RunningBus, now: float) -> Json:
        light = np.minimum(bus.light(), 1) * FULL_LIGHT
        return self.bus_health(bus, now) | {"light": np.rint(light).astype(int).tolist()}

    def bus_health(self, bus: RunningBus, now: float) -> Json:
        health, counts = bus.health, bus.health.counts
        return {
            "name": bus.spec.name,
            "problem": health.problem,
            "rate": round(self._rate((health, "writes")), 1),
            "load": round(min(self._rate((health, "busy")), 1), 3),
            "writes": counts.writes,
            "dropped": counts.dropped,
            "errors": health.errors,
            "faults": health.chip_faults(now),
        }


def _source(source: Source, now: float) -> Json:
    streaming = source.period and now - source.updated < 2 * SLOWEST_STREAM
    return {
        "protocol": source.protocol,
        "name": source.name,
        "address": source.address,
        "priority": source.priority,
        "per_channel_priority": source.slot_priorities is not None,
        "rate": round(1 / source.period, 1) if streaming else 0,
        "levels": list((source.levels or b"")[:FIRST_LEVELS]),
    }
