"""Notices OSC that is legal, but probably not read as its sender means it."""

from typing import NamedTuple

from universes.protocols.osc.addresses import Match
from universes.protocols.osc.codec import Message
from universes.protocols.osc.limits import ADVICE
from universes.spec import OscBinding
from universes.traffic import LONGEST_TEXT, text_from

HINT_SECONDS = 60.0
MOST_HINTS = 8
MOST_REMEMBERED = 8192
PIXEL_SIZES = (3, 4)
CLEARLY_PAST_FULL = 2.0  # a float from an effect may overshoot 1 a little


class Hint(NamedTuple):
    text: str
    expires: float


class Hints:
    def __init__(self) -> None:
        self._hints: dict[tuple[str, str], Hint] = {}  # by address and kind
        self._passed_one: set[str] = set()  # addresses whose ints have

    def note(self, target: Match, message: Message, now: float) -> None:
        address, binding, count = message.address, target.binding, len(message.arguments)
        if count in PIXEL_SIZES and len(target.values) == 1 and not target.takes_as_pixel(message):
            table = "its [[osc]] table" if binding.is_from_table else "an [[osc]] table for it"
            text = (
                f"takes one value and gets {count}. For a colour, set count = {count} in {table}."
            )
            self._add(address, "count", text, now)
        elif count in PIXEL_SIZES and target.is_whole_fixture and len(target.values) > count:
            text = (
                f"sets only its first {count} channels. For a colour, add /colour to the address."
            )
            self._add(address, "count", text, now)
        self.note_range(message, binding, now)

    def note_range(self, message: Message, binding: OscBinding | None, now: float) -> None:
        """With no `binding`, there is no key that gives these values another range."""
        if binding is not None and binding.range is not None:
            return
        address = message.address
        if message.has_floats:
            for value in message.arguments:
                if isinstance(value, float) and CLEARLY_PAST_FULL <= value <= 255:
                    text = f"gets floats above 1, which is full. {_cure(binding, '0-255')}"
                    self._add(address, "floats", text, now)
                    break
        elif address not in self._passed_one:
            highest = max(
                (value for value in message.arguments if isinstance(value, int)), default=0
            )
            if highest == 1:
                text = f"gets ints that never pass 1, and 255 is full. {_cure(binding, '0-1')}"
                self._add(address, "ints", text, now)
            elif highest > 1:
                if len(self._passed_one) >= MOST_REMEMBERED:
                    self._passed_one.clear()
                self._passed_one.add(address)
                self._hints.pop((address, "ints"), None)

    def note_drop(self, cause: str, now: float) -> None:
        """These are few, so they always have room."""
        if cause in ADVICE:
            text = f"An OSC message was dropped ({cause}). {ADVICE[cause]}"
            self._hints["", cause] = Hint(text, now + HINT_SECONDS)

    def _add(self, address: str, kind: str, text: str, now: float) -> None:
        if (address, kind) in self._hints or len(self._hints) < MOST_HINTS:
            shown = text_from(address.encode())[:LONGEST_TEXT]
            self._hints[address, kind] = Hint(f"OSC {shown} {text}", now + HINT_SECONDS)

    def current(self, now: float) -> list[str]:
        self._hints = {key: hint for key, hint in self._hints.items() if now < hint.expires}
        return [hint.text for hint in self._hints.values()]


def _cure(binding: OscBinding | None, meant: str) -> str:
    if binding is None:
        return "Send a float from 0 to 1."
    if binding.is_from_table:
        return f'If it means {meant}, set range = "{meant}" in its [[osc]] table.'
    table = f"[universes.{binding.values[0].universe}]"
    return f'If it means {meant}, set osc_range = "{meant}" in {table}.'
