"""Tells when what overrides the show changes, and when a look is recalled."""

import logging

from bridge.engine.overrides import Overrides
from bridge.rig.rig import Rig
from bridge.wording import listed
from universes.merging.hub import Hub

log = logging.getLogger(__name__)


class OverrideEvents:
    """For the engine's thread."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._active: list[str] = []
        self._look: str | None = None

    def look(self, overrides: Overrides, rig: Rig) -> None:
        possible = {
            "blackout": overrides.blackout,
            f"the test pattern {overrides.pattern}": overrides.pattern,
            "identify": overrides.identified,
            "faders": any(universe.faders for universe in self._hub.universes.values()),
            "a trim that is not saved": rig.trial,
        }
        before, self._active = self._active, [name for name, is_on in possible.items() if is_on]
        if self._active != before:
            words = "every override is released"
            if self._active:
                words = f"the show is overridden by {listed(self._active, len(possible))}"
            log.info("%s", words, extra={"event": "override"})
        if (look := self._hub.recall.name) != self._look:
            self._look = look
            subject = f"the {rig.title_of(look)}" if look else "no look"
            log.info("%s is recalled", subject, extra={"event": "look"})
