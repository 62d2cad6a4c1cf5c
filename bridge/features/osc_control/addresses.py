"""From a message under /chiplight to the action that it asks for."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from bridge.engine.service import HoldableAction
from bridge.features.looks.service import RecallLook
from bridge.features.masters.master import FULL
from bridge.features.masters.service import SetMaster
from bridge.features.osc_fixtures.strokes import one_value
from bridge.features.overrides.service import Blackout
from bridge.features.zones.section import ZONES
from bridge.rig.rig import Rig
from bridge.schema import LONGEST_FADE
from universes.playback.recall import FADE_SECONDS
from universes.protocols.osc.addresses import address_part, folded
from universes.protocols.osc.codec import Message
from universes.protocols.osc.protocol import OscSettings
from universes.traffic import Dropped

ROOT = "/chiplight"
PING, PONG, HEALTH, BLACKOUT = (f"{ROOT}/{own}" for own in ("ping", "pong", "health", "blackout"))


Value = float | str


class Command(NamedTuple):
    action: HoldableAction | None  # None for a button that is let go
    # These two are as feedback would give them.
    address: str
    value: Value
    control: str  # the start of every address that sets the same thing


def root_of(zone: str | None) -> str:
    return ROOT if zone is None else f"{ROOT}/zone/{address_part(zone)}"


def look_address(zone: str | None, look: str) -> str:
    return f"{root_of(zone)}/look/{address_part(look)}"


class _Names:
    """Letter case counts only where names differ in nothing else."""

    def __init__(self, names: Iterable[str]) -> None:
        exact = {address_part(name): name for name in names}
        self._names = {folded(part): name for part, name in exact.items()} | exact

    def find(self, part: str) -> str | None:
        return self._names.get(part) or self._names.get(folded(part))


class ControlAddresses:
    """Of one rig."""

    def __init__(self, rig: Rig) -> None:
        self._known_looks, self._looks = rig.inputs.looks, _Names(rig.inputs.looks)
        self._zones = _Names(ZONES.of(rig))
        self._may_control = rig.network.settings(OscSettings).control

    def command_in(self, message: Message) -> Command | None:
        """None if no look, zone or control has its address. It may raise Dropped."""
        _, root, *parts = message.address.split("/")
        zone, words = None, [folded(part) for part in parts]
        if f"/{folded(root)}" != ROOT:
            return None
        if words[:1] == ["zone"] and len(parts) > 2 and (zone := self._zones.find(parts[1])):
            parts, words = parts[2:], words[2:]
        control = f"{root_of(zone)}/{''.join(words[:1])}"
        match words:
            case ["look"]:
                recall = self._recall_by_argument(message, zone)
                return Command(recall, control, recall.look or "", control)
            case ["look", _] if look := self._looks.find(parts[1]):
                action = RecallLook(look=look, zone=zone) if message.is_press else None
                return Command(action, look_address(zone, look), float(message.is_press), control)
            case ["master"]:
                share = self._control_value(message)
                return Command(SetMaster(percent=FULL * share, zone=zone), control, share, control)
            case ["blackout"] if zone is None:
                is_on = self._control_value(message) > 0
                return Command(Blackout(on=is_on), control, float(is_on), control)
        return None

    def _control_value(self, message: Message) -> float:
        """These outrank a console, and OSC has no password."""
        if not self._may_control:
            raise Dropped("control is off")
        return one_value(message, None)

    def _recall_by_argument(self, message: Message, zone: str | None) -> RecallLook:
        """An empty name is no look. A name that is a number is among the arguments too."""
        numbers = [own for own in message.arguments if isinstance(own, int | float)]
        if not (message.texts or numbers):
            raise Dropped("no value")
        name = (
            message.texts[0].decode(errors="replace").strip()
            if message.texts
            else f"{numbers[0]:g}"
        )
        look = name if name in self._known_looks else self._looks.find(address_part(name))
        if name and look is None:
            raise Dropped("no such look")
        times = numbers[1:] if not message.texts or message.first_text_is_a_number else numbers
        seconds = times[0] if times and math.isfinite(times[0]) else FADE_SECONDS
        return RecallLook(look=look, zone=zone, fade_seconds=min(max(seconds, 0), LONGEST_FADE))
