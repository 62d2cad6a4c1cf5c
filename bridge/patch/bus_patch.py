"""One bus's share of the patch, as tables. A `Renderer` runs it."""

from array import array
from collections.abc import Iterable, Mapping

import numpy as np

from bridge.patch.feeds import Address, Feed, Response
from bridge.patch.responses import Responses
from drivers.bank import Bank
from drivers.description.steps import Codes, Floats
from universes.spec import FRAME_SIZE

UNPATCHED = -1
UNLIMITED = Response("linear", 16)  # an unpatched output's, which only a test pattern can light


class BusPatch:
    """Slots are counted through one frame of each of `universes`, end to end."""

    def __init__(self, bank: Bank, fed: Mapping[int, Feed]) -> None:
        """`fed` has the feed of each of the bank's patched controls."""
        outputs = [fed.get(control) for control in range(bank.outputs)]
        registers = [fed.get(bank.outputs + at) for at in range(len(bank.rest_levels))]
        by_output = [(feed and feed.response) or UNLIMITED for feed in outputs]
        numbers = {response: at for at, response in enumerate(dict.fromkeys(by_output))}
        masters = [response.master for response in numbers]
        addresses = [*(feed.address for feed in fed.values()), *filter(None, masters)]
        self.bank = bank
        self.universes = tuple(dict.fromkeys(address.universe for address in addresses))
        self.output_slots = self._slots(feed and feed.address for feed in outputs)
        self.register_slots = self._slots(feed and feed.address for feed in registers)
        self.master_slots = self._slots(masters)  # of each response
        self.response_of = array("i", [numbers[response] for response in by_output])
        self.responses = responses = Responses(list(numbers), bank.steps)

        # For each output, the most that a console can ask of it: as light, as a step, as a duty.
        own = np.array(self.response_of)
        self._mosts = np.array([response.most for response in numbers])[own]
        codes = [responses.highest_code(at, bank.is_fine) for at in numbers.values()]
        self._highest_codes = np.array(codes, np.uint16)[own]
        self.ceilings: Floats = np.array(list(map(responses.highest_share, numbers.values())))[own]

    def _slots(self, addresses: Iterable[Address | None]) -> "array[int]":
        starts = {name: at * FRAME_SIZE for at, name in enumerate(self.universes)}
        slots = (starts[at.universe] + at.slot if at else UNPATCHED for at in addresses)
        return array("i", slots)

    def pattern_codes(self, light: Floats) -> Codes:
        """The steps for a test pattern's light. It never gives more than the console can."""
        codes = self.bank.steps.codes_for(np.minimum(light, self._mosts))
        return np.where(codes > self._highest_codes, self._highest_codes, codes)
