"""Where a sheet's row starts, from the columns and the spellings that consoles use."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.rig.numbers import UniverseNumbers
from bridge.schema import Raw
from universes.spec import SLOTS

# 2/101 on Eos, 2.101 on a grandMA, 02-101 on MagicQ, 2:101 on a Hog.
WITH_UNIVERSE = re.compile(r"(?:u[a-z]*\.? ?)?(\d{1,5}) ?([/.,:\\-]) ?(\d{1,3})", re.I | re.ASCII)
# Eos gives the last channel too, as in 1/40<42.
FIRST_TO_LAST = re.compile(
    r"(\d+ ?(?=<)|.+?[/.:] ?\d+) ?(?:<|>|-|\u2013|\.\.|thru) ?(?:\d+ ?[/.:] ?)?\d+", re.I | re.ASCII
)
# 1:4-7 may be a note of a chip and its outputs, so it does not overrule a row's own columns.
CHIP_AND_OUTPUTS = re.compile(r"\d+ ?[.:] ?\d+ ?(?:-|\u2013|\.\.) ?\d+", re.ASCII)
UNPATCHED = re.compile(r"0+ ?[/.:] ?0+(<0+)?")
WITH_NAME = re.compile(r"(.+?) ?[/.:] ?(\d{1,3})", re.ASCII)
BARE = re.compile(r"(\d{1,8})([.,]0)?", re.ASCII)
DATE = re.compile(
    r"\d{1,4}([/.-])\d\d?\1\d{1,4}( .*)?|\d\d?[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d\d?"
)
AS_AN_ADDRESS = "write it as 2/101, for universe 2 and channel 101"


class SheetAddress(NamedTuple):
    universe: int | str | None  # None where only a channel is given
    channel: int
    may_be_a_range: bool = False
    has_its_last: bool = False

    @property
    def is_whole(self) -> bool:
        """Only such a one overrides a channel: a bare number may be a chip's address."""
        return self.has_its_last or (self.universe is not None and not self.may_be_a_range)


Found = list[tuple[str, SheetAddress | None]]  # by heading


def may_be_a_chips_address(cell: str, channel: str) -> bool:
    """A bare number under Address may be, where the row also has a channel."""
    return bool(channel and BARE.fullmatch(cell))


def unpatched_among(addresses: Iterable[str], channel: str) -> str | None:
    """The cell that says 0/0."""
    cells = [cell for cell in addresses if not may_be_a_chips_address(cell, channel)]
    return next(filter(UNPATCHED.fullmatch, [*cells, channel]), None)


class AddressReader:
    def __init__(
        self, numbers: UniverseNumbers, cells: Sequence[str], sheet: Place, mistakes: Mistakes
    ) -> None:
        """`cells` are all those of the address columns."""
        self._numbers = numbers
        self._sheet = sheet
        self._mistakes = mistakes
        self._is_padded = any(re.fullmatch(r"\d+[.,]0\d\d", cell) for cell in cells)
        self._has_whole_ones = any(re.match(r"\d+ ?/ ?\d", cell) for cell in cells)

    def complete(
        self, row: Raw, cells: Mapping[str, str], headings: Mapping[str, str], place: Place
    ) -> None:
        """Set a row's universe and channel. `cells` has its addresses by their heading.

        `headings` has that of the universe and that of the channel, if the sheet has such a column.
        """
        if isinstance(cell := row.get("channel"), str) and re.search("[/:<]", cell):
            cells = {headings["channel"]: cell, **cells}
        if not cells:
            if self._has_whole_ones and "channel" in row:
                cause = f"it has no address, so {quoted(headings['channel'])} is used"
                self._mistakes.warn(place, cause, "give it an address, or 0/0 to leave it out")
            return
        has_own_place = "channel" in headings and "universe" in row
        found: Found = []
        for heading, cell in cells.items():
            is_a_note = has_own_place and CHIP_AND_OUTPUTS.fullmatch(cell)
            found.append((heading, None if is_a_note else self._parse(heading, cell, place)))
        found.sort(key=lambda pair: pair[1] is None or pair[1].universe is None)
        (heading, address), *others = found
        if has_own_place and not (address and address.is_whole):
            self._pass_over(found, cells, headings["channel"], row, place)
        elif address and (address.is_whole or "channel" not in headings):
            if isinstance(own := row.get("channel"), int) and own != address.channel:
                cure = f"if {quoted(headings['channel'])} is the desk's own number, rename it"
                self._warn_of_conflict(heading, headings["channel"], cure)
            self._take(row, address, heading, headings.get("universe", ""), place)
            self._pass_over(others, cells, heading, row, place)
        else:
            lack = "names no universe" if address else "is not an address"
            raise Mistake(f"{quoted(cells[heading])} {lack}", AS_AN_ADDRESS, heading)

    def _pass_over(
        self, found: Found, cells: Mapping[str, str], taken: str, row: Raw, place: Place
    ) -> None:
        """Warn of each address cell that is not used, unless it says the same."""
        for heading, address in found:
            if address is None:
                cause = f"{quoted(cells[heading])} is not an address, so {quoted(taken)} is used"
                self._mistakes.warn(place.key(heading), cause, AS_AN_ADDRESS)
                continue
            first = (
                address.universe if address.may_be_a_range else (address.channel - 1) % SLOTS + 1
            )
            is_elsewhere = (
                address.is_whole
                and address.universe is not None
                and not self._numbers.fits(row["universe"], address.universe)
            )
            if first != row.get("channel") or is_elsewhere:
                cure = f"if {quoted(heading)} is the DMX address, write it as universe/channel"
                self._warn_of_conflict(taken, heading, "remove one" if address.is_whole else cure)

    def _warn_of_conflict(self, taken: str, ignored: str, cure: str) -> None:
        cause = f"columns {quoted(taken)} and {quoted(ignored)} differ, and {quoted(taken)} is used"
        self._mistakes.warn(self._sheet, cause, cure)

    def _take(
        self, row: Raw, address: SheetAddress, heading: str, universe_heading: str, place: Place
    ) -> None:
        universe, channel, may_be_a_range, _ = address
        if may_be_a_range and "universe" in row:
            cause = f"{universe}-{channel} is taken as a universe and a channel, and not as a range"
            self._mistakes.warn(place.key(heading), cause, "write the first channel alone")
        counts_across_universes = universe is None and (channel > SLOTS or "universe" not in row)
        if counts_across_universes:
            universe, channel = (channel - 1) // SLOTS + 1, (channel - 1) % SLOTS + 1
        row["channel"] = channel
        if universe is None:
            return
        if "universe" not in row:
            try:
                row["universe"] = self._numbers.of_address(
                    universe, place.key(heading), self._mistakes
                )
            except Mistake as mistake:
                raise Mistake(mistake.cause, mistake.cure, heading) from None
        elif not self._numbers.fits(row["universe"], universe):
            self._warn_of_conflict(universe_heading, heading, "make them name the same universe")

    def _parse(self, heading: str, cell: str, place: Place) -> SheetAddress | None:
        span = None if DATE.fullmatch(cell) else FIRST_TO_LAST.fullmatch(cell)
        if span and (first := self._parse(heading, span[1].strip(), place)):
            is_a_channel = first.channel > 0 and (first.universe is None or first.channel <= SLOTS)
            return first._replace(has_its_last=True) if is_a_channel else None
        if bare := BARE.fullmatch(cell):
            return SheetAddress(None, int(bare[1]))
        if match := WITH_UNIVERSE.fullmatch(cell.replace("\u2013", "-")):
            universe, mark, digits = match.groups()
            if mark in ".," and len(digits) < 3 and digits[-1] != "0":
                digits = self._with_lost_zeros(cell, digits, place.key(heading))
            has_leading_zero = (len(universe) > 1 and universe[0] == "0") or digits[0] == "0"
            is_range = mark == "-" and not has_leading_zero
            return SheetAddress(int(universe), int(digits), is_range)
        if (match := WITH_NAME.fullmatch(cell)) and self._numbers.has_name(match[1]):
            return SheetAddress(match[1], int(match[2]))
        if DATE.fullmatch(cell):
            cause = f"{quoted(cell)} is a date, which a spreadsheet has made of an address"
            raise Mistake(cause, "format the column as text, and type it again", heading)
        return None

    def _with_lost_zeros(self, cell: str, digits: str, place: Place) -> str:
        """To a spreadsheet, 2.100 is the number 2.1."""
        padded = digits.ljust(3, "0")
        if int(padded) > SLOTS:
            return digits
        if self._is_padded or digits[0] == "0":
            return padded
        cause = f"{quoted(cell)} is taken as channel {int(digits)}, but may have been {int(padded)}"
        self._mistakes.warn(place, cause, "write it with a slash, as text")
        return digits
