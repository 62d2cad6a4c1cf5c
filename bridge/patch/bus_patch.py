"""One bus's share of the patch, as tables. A `Renderer` runs it."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from bridge.patch.controls import NO_NUMBERS, Numbers
from bridge.patch.feeds import NOTHING, Feeds, Response
from bridge.patch.responses import Responses
from drivers.bank import Bank
from drivers.description.registers import Effect
from drivers.description.steps import Codes, Floats
from universes.spec import FRAME_SIZE

UNLIMITED = Response("linear", 16)  # an unpatched output's, which only a test pattern can light


class BusPatch:
    """Slots are counted through one frame of each of `universes`, end to end."""

    def __init__(self, bank: Bank, controls: Numbers, feeds: Feeds, trims: Floats) -> None:
        """`controls` has the rig's number for each of the bank's, by which the others go."""
        outputs, registers = controls[: bank.outputs], controls[bank.outputs :]
        self.bank, self._trims = bank, trims[outputs]
        kinds = feeds.response_of[outputs] + 1j * self._trims  # one number, to sort by both
        used, self._response_of = np.unique(kinds, return_inverse=True)
        responses = [_trimmed(feeds, int(kind.real), kind.imag) for kind in used.tolist()]
        self.responses = Responses(responses, bank.steps)
        self._mosts = np.array([response.most for response in responses])[self._response_of]

        # The patched outputs, in a run for each response.
        in_runs = np.argsort(self._response_of, kind="stable")
        in_runs = in_runs[feeds.slots[outputs[in_runs]] != NOTHING]
        self.outputs = _ints(in_runs)
        self.run_ends = _ints(np.bincount(self._response_of[in_runs], minlength=len(used)).cumsum())
        mixes = any(response.mix or response.side for response in responses)
        shutters = np.array([response.shutter for response in responses])
        distinct = np.unique(shutters[shutters != NOTHING])
        self.universes, rows = _renumbered(
            feeds.universes,
            feeds.slots[outputs[in_runs]],
            feeds.mixing_slots[outputs[in_runs]].ravel() if mixes else NO_NUMBERS,
            feeds.slots[registers],
            np.array([response.master for response in responses]),
            distinct,
        )
        self.output_slots, self.mixing_slots, self.register_slots = rows[:3]
        self.master_slots, self.shutter_slots = rows[3:]
        # For each response, the place of its shutter in `shutter_slots`.
        self.shutter_of = _ints(
            np.where(shutters == NOTHING, NOTHING, distinct.searchsorted(shutters))
        )
        self.zone_of = _ints(np.array([response.zone for response in responses]))
        zones = _register_zones(bank, feeds, outputs, registers)
        is_resting_lit = (zones != NOTHING) & (np.frombuffer(bank.rest_levels, np.uint8) > 0)
        moving = np.flatnonzero((feeds.slots[registers] != NOTHING) | is_resting_lit)
        self.register_zones, self.moving_registers = _ints(zones), _ints(moving)
        self.zones = frozenset([0, *self.zone_of, *self.register_zones]) - {NOTHING}

    def shutters_shared_with(self, other: "BusPatch") -> Iterable[tuple[int, int]]:
        """Each of its shutters, with one of the other patch's that has an output in common."""
        if not (self.shutter_slots and other.shutter_slots):
            return ()
        ours, theirs = (np.array(own.shutter_of)[own._response_of] for own in (self, other))
        outputs = min(len(ours), len(theirs))
        shared = np.flatnonzero((ours[:outputs] != NOTHING) & (theirs[:outputs] != NOTHING))
        return dict(zip(ours[shared].tolist(), theirs[shared].tolist(), strict=True)).items()

    @cached_property
    def ceilings(self) -> Floats:
        """For each output, the highest duty that a console can ask of it."""
        return self._for_each_output(self.responses.highest_share)

    @cached_property
    def _highest_codes(self) -> Codes:
        highest_code = partial(self.responses.highest_code, is_fine=self.bank.is_fine)
        return self._for_each_output(highest_code).astype(np.uint16)

    def _for_each_output(self, ask: Callable[[int], float]) -> Floats:
        answers: Floats = np.array([ask(response) for response in range(len(self.run_ends))])
        return answers[self._response_of]

    def pattern_codes(self, light: Floats) -> Codes:
        """The steps for a test pattern's light. It never gives more than the console can."""
        codes = self.bank.steps.codes_for(np.minimum(light * self._trims, self._mosts))
        return np.where(codes > self._highest_codes, self._highest_codes, codes)


def _register_zones(bank: Bank, feeds: Feeds, outputs: Numbers, registers: Numbers) -> Numbers:
    """Only a register that gives light has one. If it has no block, it goes with its outputs."""
    zones = np.full((len(bank.chips), len(bank.registers)), NOTHING)
    by_chip, of_outputs = registers.reshape(zones.shape), feeds.zones[outputs]
    for at, register in enumerate(bank.registers):
        if register.effect is Effect.RAISES:
            members = of_outputs[bank.members[at]].reshape(len(bank.chips), -1)
            common = np.where(np.ptp(members, axis=1), 0, members[:, 0])
            own = by_chip[:, at]
            zones[:, at] = np.where(feeds.slots[own] == NOTHING, common, feeds.zones[own])
    return zones.ravel()


def _trimmed(feeds: Feeds, number: int, trim: float) -> Response:
    response = UNLIMITED if number == NOTHING else feeds.responses[number]
    return response._replace(least=response.least * trim, most=response.most * trim)


def _renumbered(
    universes: Sequence[str], *rows: Numbers
) -> tuple[tuple[str, ...], list["array[int]"]]:
    """The universes that these slots lie in, and the slots as counted through those alone."""
    used = np.unique(np.concatenate([row[row != NOTHING] for row in rows]) // FRAME_SIZE)
    renumbered = [
        np.where(
            row == NOTHING,
            row,
            used.searchsorted(row // FRAME_SIZE) * FRAME_SIZE + row % FRAME_SIZE,
        )
        for row in rows
    ]
    return tuple(universes[at] for at in used.tolist()), list(map(_ints, renumbered))


def _ints(numbers: Numbers) -> "array[int]":
    return array("i", numbers.astype(np.intc).tobytes())
