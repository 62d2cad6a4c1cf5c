"""What each channel of a layout is in GDTF's terms, and which dims which.

A console's intensity, highlight and grand master act on dimmers. So a colour rests at full behind a
dimmer at 0, and where the rig has no such dimmer, the console is given a virtual one.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from bridge.patch.layouts import Layout, LayoutChannel
from bridge.patch.roles import GDTF_DIMMER, MASTER, Scope

BODY, FULL = "Body", 255


class DmxChannel(NamedTuple):
    geometry: str
    attribute: str
    default: int
    part: LayoutChannel | None = None  # None if it is virtual
    is_highlighted: bool = True
    follows_grand_master: bool = False  # one on each way to the light, or it would act twice
    dimmed_by: "DmxChannel | None" = None

    @property
    def name(self) -> str:
        return f"{self.geometry}_{self.attribute}"


def pixel_geometry(at: int) -> str:
    return f"Pixel {at + 1}"


def channels_of(layout: Layout) -> list[DmxChannel]:
    """The real ones in their order, and then the virtual ones."""
    channels, master = list[DmxChannel](), None
    if layout.parts[0].role is MASTER:
        master = DmxChannel(BODY, GDTF_DIMMER, 0, layout.parts[0], follows_grand_master=True)
        channels.append(master)
    for at, pixel in enumerate(layout.pixels):
        channels += _emitter(pixel_geometry(at), pixel, master)
    registers = [part for part in layout.parts if part.role.scope is Scope.REGISTER]
    for at, group in enumerate(_groups([part for part in registers if part.role.gives_light])):
        channels += _emitter(f"Group {at + 1}", group, None)
    channels += _scalers([part for part in registers if not part.role.gives_light], not channels)
    return sorted(channels, key=lambda each: (each.part is None, each.part and each.part.offset))


def _emitter(
    geometry: str, parts: Sequence[LayoutChannel], master: DmxChannel | None
) -> Iterator[DmxChannel]:
    own = None if parts[0].role.colour else parts[0]
    rest = FULL if master else 0
    dimmer = DmxChannel(
        geometry, GDTF_DIMMER, rest, own, follows_grand_master=not master, dimmed_by=master
    )
    yield dimmer
    for part in () if own else parts:
        yield DmxChannel(geometry, part.role.gdtf_attribute, FULL, part, dimmed_by=dimmer)


def _groups(parts: Sequence[LayoutChannel]) -> list[list[LayoutChannel]]:
    """Groups of different colours that follow each other make one emitter."""
    groups: list[list[LayoutChannel]] = []
    for part in parts:
        colours = [member.role.colour for member in groups[-1]] if groups else [""]
        if part.role.colour and all(colours) and part.role.colour not in colours:
            groups[-1].append(part)
        else:
            groups.append([part])
    return groups


def _scalers(parts: Sequence[LayoutChannel], is_alone: bool) -> Iterator[DmxChannel]:
    """Beside outputs, a current is a control: as a dimmer or a colour, consoles would move it."""
    taken, controls = set[str](), (f"Control{number}" for number in count(1))
    for part in parts:
        role = part.role
        is_meant = role.gdtf_attribute not in taken and (is_alone or role.switches_at)
        attribute = role.gdtf_attribute if is_meant else next(controls)
        taken.add(attribute)
        yield DmxChannel(BODY, attribute, role.default, part, is_highlighted=False)
