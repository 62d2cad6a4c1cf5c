"""One sentence that says why an LED has the light that it has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.dashboard.views.origins import origin_of
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.uses import feeder_of
from bridge.features.masters.master import FULL
from bridge.features.masters.service import MasterService, title_of_master
from bridge.features.overrides.service import overrides_of
from bridge.patch import shutter
from bridge.patch.controls import Control, Numbers
from bridge.patch.curves import Curves
from bridge.patch.feeds import NOTHING
from bridge.patch.shape import COLOURS
from bridge.patch.whites import Mix, Side
from bridge.wording import as_sentence, listed
from drivers.description.registers import Effect
from universes.spec import FRAME_SIZE

NOTICEABLE = 0.995  # of the light


class _Dimming(NamedTuple):
    share: float  # of the light that it lets through
    subject: str
    slot: int = NOTHING  # that sets it, counted as the feeds count


class _Raiser(NamedTuple):
    level: int  # that its outputs have at least
    subject: str
    slot: int
    zone: int


def reason_for(snapshot: Snapshot, outputs: Numbers) -> str:
    """Of several outputs, it tells of the one that has most to explain."""
    if not len(outputs):
        return "There is no LED here."
    levels = _asked_of(snapshot, outputs)
    lights = snapshot.lights(outputs)
    is_smothered = (levels > 0) & (lights == 0)
    chosen = int(np.argmax(levels * is_smothered if is_smothered.any() else levels + lights))
    sentence = _Output(snapshot, int(outputs[chosen])).reason(is_only_part=bool(lights.any()))
    return as_sentence(sentence)


def _asked_of(snapshot: Snapshot, outputs: Numbers) -> Numbers:
    """Their levels, but 0 for each that the block itself leaves out, as when it mixes a white."""
    feeds = snapshot.rig.feeds
    levels, numbers = _levels_of(snapshot, feeds.slots[outputs]), feeds.response_of[outputs]
    for number in np.unique(numbers[numbers != NOTHING]).tolist():
        response, own = feeds.responses[number], numbers == number
        asked = levels[own]
        if response.mix or response.side:
            slots = feeds.mixing_slots[outputs[own]]
            mixing = _levels_of(snapshot, slots.ravel()).reshape(slots.shape)
            common, temperature = mixing[:, :-1].min(axis=1), mixing[:, -1]
            if response.mix is Mix.GIVES_UP:
                asked = asked - common
            elif response.mix is Mix.TAKES:
                asked = common
            if response.side:
                other_end = 255 if response.side is Side.WARM else 0
                asked = np.where(temperature == other_end, 0, asked)
        levels[own] = asked if response.most else 0
    return levels


def _levels_of(snapshot: Snapshot, slots: Numbers) -> Numbers:
    names, levels = snapshot.rig.feeds.universes, np.zeros(len(slots), int)
    for at in np.unique(slots[slots != NOTHING] // FRAME_SIZE).tolist():
        own = slots // FRAME_SIZE == at
        frame = snapshot.named(snapshot.universes, names[at]).output
        levels[own] = np.frombuffer(frame, np.uint8)[slots[own] % FRAME_SIZE]
    return levels


def _dimmed_by(dimmings: list[_Dimming]) -> str:
    share = np.prod([own.share for own in dimmings])
    percent = f"{100 * share:.0f}" if share >= 0.01 else "less than 1"
    return f"dimmed to {percent} % by {listed([own.subject for own in sorted(dimmings)])}"


class _Output:
    def __init__(self, snapshot: Snapshot, number: int) -> None:
        rig = snapshot.rig
        self._snapshot = snapshot
        self._rig = rig
        self._number = number
        self._control, self._slot = rig.controls[number], int(rig.feeds.slots[number])
        self._bus_name, self._place = rig.control_index.locate(self._control)
        self._bus = snapshot.named(snapshot.buses, self._bus_name)

    def reason(self, is_only_part: bool) -> str:
        """`is_only_part` says that the outputs beside it give light."""
        if override := self._override():
            return override
        is_dark = not self._snapshot.light(self._control)
        dark = f"{self._name()} is dark" if is_only_part else "dark"
        dimmings = [own for own in self._dimmings() if own.share < NOTICEABLE]
        if (raiser := self._raiser()) and raiser.level > self._level(self._slot):
            masters = list(self._masters(raiser.zone))
            if closed := next((own for own in masters if not own.share), None):
                return f"{dark}, because {closed.subject} is 0"
            if not is_dark:
                lit = f"lit by {raiser.subject}{self._origin(raiser.slot, ', which is ')}"
                return f"{lit}, and {_dimmed_by(masters)}" if masters else lit
        if self._slot == NOTHING:
            if raiser and raiser.slot != NOTHING:
                return f"{dark}, and {raiser.subject} is {self._origin(raiser.slot)}"
            return f"{dark}, because no channel feeds it"
        if is_dark and (cause := self._left_out()):
            return f"{dark}, because {cause}"
        origin, strongest = self._origin(self._slot), min(dimmings, default=None)
        if strongest and not strongest.share:
            why = self._origin(strongest.slot, " and is ")
            return f"{dark}, because {strongest.subject} is 0{why}"
        if not self._level(self._slot) and is_dark:
            return f"{dark}, because its level is 0 and is {origin}"
        if flashing := self._flashing():
            return f"{flashing}, and {origin}"
        if dimmings:
            return f"{_dimmed_by(dimmings)}, and {origin}"
        if is_dark:
            return f"{dark}, because its level is below the chip's first step, and is {origin}"
        return origin

    def _override(self) -> str | None:
        overrides, bus = overrides_of(self._snapshot.engine), self._bus_name
        if self._bus.health.problem:
            return f"its light is not known, because bus {bus} is down"
        if any(bus in masks and masks[bus][self._place] for masks in overrides.identified.values()):
            return "flashing, because it is being identified"
        if overrides.blackout:
            return "dark, because blackout is on"
        return f"showing the test pattern {overrides.pattern}" if overrides.pattern else None

    def _name(self) -> str:
        colour = COLOURS.get(self._rig.colour_of(self._control), "Output")
        return f"{colour} at {self._control.name}"

    def _dimmings(self) -> Iterator[_Dimming]:
        for control, level, slot in self._registers(Effect.SCALES):
            assert control.register
            register, rest = control.register, control.chip.rest(control.register)
            # Short of 0, a register that only rests is part of how the chips are set up.
            usual = register.scale(rest) or register.scale(register.nominal)
            yield _Dimming(register.scale(level) / usual, self._register_name(control, slot), slot)
        if (number := self._rig.feeds.response_of[self._number]) != NOTHING:
            response = self._rig.feeds.responses[number]
            if response.master != NOTHING:
                slots = response.master, response.master + (response.bits == 16)
                share = Curves([response.curve]).light(0, int.from_bytes(map(self._level, slots)))
                yield _Dimming(share, self._channel_name(response.master), response.master)
            yield _Dimming(response.most, "its block's limit (max, white balance or map)")
        yield _Dimming(float(self._rig.trim_of[self._number]), "its trim")
        yield _Dimming(self._bus.driver.budget_share(), f"the budget of bus {self._bus_name}")
        yield from self._masters(int(self._rig.feeds.zones[self._number]))

    def _masters(self, zone: int) -> Iterator[_Dimming]:
        """Those of the rig and of this zone, if they are below full."""
        masters = self._snapshot.engine.service(MasterService).masters
        for number, (name, master) in enumerate(masters.items()):
            if number in (0, zone) and master.percent < FULL * NOTICEABLE:
                yield _Dimming(master.percent / FULL, title_of_master(name))

    def _left_out(self) -> str | None:
        feeds = self._rig.feeds
        response = feeds.responses[feeds.response_of[self._number]]
        if not response.most:
            return "its block keeps it off (by max, white, white balance or map)"
        if not self._level(self._slot) or _asked_of(self._snapshot, np.array([self._number]))[0]:
            return None
        if response.mix is Mix.GIVES_UP:
            return "the white LED gives that part of the colour"
        return "the colour that is sent needs none of this white"

    def _raiser(self) -> _Raiser | None:
        """The highest, and among equals one that has a channel."""
        raisers = self._registers(Effect.RAISES)
        if highest := max(raisers, key=lambda own: own[1:], default=None):
            control, level, slot = highest
            zones = self._rig.feeds.zones
            zone = zones[self._number if slot == NOTHING else self._rig.controls.number(control)]
            return _Raiser(level, self._register_name(control, slot), slot, int(zone))
        return None

    def _registers(self, effect: Effect) -> Iterator[tuple[Control, int, int]]:
        """Those that act on it, each with its level and its slot."""
        for control in self._control.registers_over():
            if control.register and control.register.effect is effect:
                slot = int(self._rig.feeds.slots[self._rig.controls.number(control)])
                rest = control.chip.rest(control.register)
                yield control, rest if slot == NOTHING else self._level(slot), slot

    def _flashing(self) -> str | None:
        slot = self._rig.feeds.responses[self._rig.feeds.response_of[self._number]].shutter
        if rate := shutter.rate(self._level(slot)):
            return f"flashing {rate:.0f} times a second by {self._channel_name(slot)}"
        return None

    def _register_name(self, control: Control, slot: int) -> str:
        assert control.register
        if slot == NOTHING:
            return f"{control.register.name} in [chips.{control.chip.group}]"
        return self._channel_name(slot, control)

    def _channel_name(self, slot: int, register: Control | None = None) -> str:
        fixture, channel = feeder_of(self._rig, slot, register or self._control)
        return f"{channel.role.label} ({fixture.name}, {channel.universe} {channel.slot + 1})"

    def _level(self, slot: int) -> int:
        return int(_levels_of(self._snapshot, np.array([slot]))[0])

    def _origin(self, slot: int, joint: str = "") -> str:
        if slot == NOTHING:
            return ""
        name = self._rig.feeds.universes[slot // FRAME_SIZE]
        universe = self._snapshot.named(self._snapshot.universes, name)
        return joint + origin_of(self._snapshot, universe, slot % FRAME_SIZE)
