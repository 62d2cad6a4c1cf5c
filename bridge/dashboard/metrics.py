"""Prometheus metrics. Labels come from the rig and from fixed sets, never from packets."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from bridge.engine.engine import Engine

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def metrics(engine: Engine) -> bytes:
    registry = CollectorRegistry()
    registry.register(_EngineCollector(engine))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


def _family(name: str, about: str, labels: str, values: Mapping[Any, float]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"chiplight_{name}", about, labels=labels.split())
    for key, value in values.items():
        family.add_metric(key, value)
    return family


class _EngineCollector(Collector):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def collect(self) -> Iterator[Metric]:
        engine, now = self._engine, time.monotonic()
        packets, dropped = dict(engine.hub.traffic.packets), dict(engine.hub.traffic.dropped)
        yield _family(
            "packets_total", "Packets received.", "protocol", {(k,): n for k, n in packets.items()}
        )
        yield _family(
            "packets_dropped_total", "Packets that changed nothing.", "protocol cause", dropped
        )
        universes = list(engine.hub.universes.values())
        for name, about, read in (
            ("sources", "Live sources.", lambda universe: len(universe.sources)),
            ("lost", "1 while the loss rule applies.", lambda universe: universe.lost),
            (
                "losses_total",
                "Times that its signal was lost.",
                lambda universe: universe.stage.roll.losses,
            ),
            (
                "updates_total",
                "Changed frames released to the buses.",
                lambda universe: universe.updates,
            ),
        ):
            yield _family(
                f"universe_{name}", about, "universe", {(u.name,): read(u) for u in universes}
            )
        buses = {name: bus.health for name, bus in engine.buses.running.items()}
        for name, about, read in (
            ("up", "0 while the bus has failed or stalled.", lambda bus: bus.problem is None),
            ("writes_total", "Frames written.", lambda bus: bus.counts.writes),
            (
                "frames_dropped_total",
                "Frames replaced by a newer one.",
                lambda bus: bus.counts.dropped,
            ),
            ("errors_total", "Failed writes and openings.", lambda bus: bus.errors),
            ("busy_seconds_total", "Time spent writing.", lambda bus: bus.counts.busy_seconds),
            ("chip_faults", "Chips that report a fault.", lambda bus: len(bus.chip_faults(now))),
        ):
            yield _family(f"bus_{name}", about, "bus", {(k,): read(b) for k, b in buses.items()})
