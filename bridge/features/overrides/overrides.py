"""What a technician lays over the show: a pattern, then blackout, then identify on top."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bridge.features.overrides.patterns import PATTERN_STEP, STILL_COLOURS, Mask, Patterns, overlay
from bridge.mistakes import Mistake
from bridge.patch.controls import Numbers, joined
from bridge.patch.targets import resolve
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from universes.playback.stack import Stack

DEFAULT_LEVEL = 0.25  # everything at full could be more than a bench supply gives
IDENTIFY_LEVEL = 0.5
FLASH_SECONDS = 0.25
MOST_IDENTIFIED = 256


class Subject(NamedTuple):
    """Something that can be flashed to identify it."""

    kind: str  # "fixture", "target" or "rig"
    name: str  # a fixture's key, a name for several, or a target as in a patch


WHOLE_RIG = Subject("rig", "the whole rig")


class Overrides:
    """Those of one rig. Change them on the engine's thread, through `Overrider.changing`."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.blackouts = Stack(False)
        self.pattern: str | None = None
        self.level, self._began = DEFAULT_LEVEL, 0.0
        self.walking: str | None = None  # the output that the walk has lit
        self.identified: dict[Subject, Mapping[str, Mask]] = {}

    @property
    def blackout(self) -> bool:
        return self.blackouts.top

    def take_over(self, before: "Overrides", new_keys: Mapping[str, str]) -> None:
        """From those of the last rig. `new_keys` are those of its blocks."""
        self.blackouts, self.pattern = before.blackouts, before.pattern
        self.level, self._began = before.level, before._began
        for kind, name in before.identified:
            key, mark, part = name.partition("#")
            with suppress(Mistake, KeyError):
                is_id = kind == "fixture" and name in before._rig.fixtures_by_key
                own = new_keys[key] + mark + part if is_id else name
                self.identify(Subject(kind, own), True)

    def prepare(self, pattern: str | None) -> None:
        """For any thread. A rig's first overlay is slow, and would hold up the engine's frames."""
        for name, spec in self._rig.buses.items():
            light = (
                self._patterns.light(pattern, name, 0) if pattern else np.zeros(spec.bank.outputs)
            )
            overlay(self._rig, name, light)

    @cached_property
    def _patterns(self) -> Patterns:
        return Patterns(self._rig)

    def play(self, pattern: str | None, level: float, now: float) -> None:
        self._began = self._began if pattern == self.pattern else now
        self.pattern, self.level = pattern, level

    def identify(self, subject: Subject, on: bool) -> None:
        ended = {subject}
        if subject.kind == "fixture":
            own = [Subject("fixture", its.key) for its in self._rig.fixtures_called(subject.name)]
            subject, ended = own[0] if len(own) == 1 else subject, {subject, *own}
        identified = {key: masks for key, masks in self.identified.items() if key not in ended}
        if on:
            if len(identified) >= MOST_IDENTIFIED:
                del identified[next(iter(identified))]
            identified[subject] = self._masks(subject)
        self.identified = identified

    @cached_property
    def _patched(self) -> Mapping[str, Mask]:
        index = self._rig.control_index
        return index.masks(np.flatnonzero(index.is_fed))

    def _masks(self, subject: Subject) -> Mapping[str, Mask]:
        if subject == WHOLE_RIG:
            return self._patched
        return self._rig.control_index.masks(self._controls(subject))

    def _controls(self, subject: Subject) -> Numbers:
        if subject.kind == "target":
            return resolve(subject.name, self._rig.controls).numbers
        return joined(fixture.outputs() for fixture in self._rig.fixtures_called(subject.name))

    def release(self) -> None:
        self.blackouts, self.pattern, self.identified = Stack(False), None, {}

    def next_change(self, now: float) -> float:
        if self.pattern and self.pattern not in STILL_COLOURS and not self.blackout:
            return now + PATTERN_STEP
        return (now // FLASH_SECONDS + 1) * FLASH_SECONDS if self.identified else math.inf

    def overlays(self, now: float) -> dict[str, Overlay]:
        overlays, flash = {}, IDENTIFY_LEVEL * (now // FLASH_SECONDS % 2)
        everywhere = self.blackout or self.pattern is not None
        seconds = now - self._began
        walked = self._patterns.walked(seconds) if self.pattern == "walk" else None
        self.walking = walked.name if walked else None
        for name, spec in self._rig.buses.items():
            masks = [by_bus[name] for by_bus in self.identified.values() if name in by_bus]
            if everywhere or masks:
                chosen, light = np.full(spec.bank.outputs, everywhere), np.zeros(spec.bank.outputs)
                if self.pattern and not self.blackout:
                    light = self._patterns.light(self.pattern, name, seconds) * self.level
                for mask in masks:
                    chosen |= mask
                    light[mask] = flash
                overlays[name] = overlay(self._rig, name, light, chosen)
        return overlays
