"""What each channel of a layout is in GDTF's terms, and which dims which.

A console's intensity, highlight and grand master act on dimmers. So a colour rests at full behind a
dimmer at 0, and where the rig has no such dimmer, the console is given a virtual one.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from bridge.patch.layouts import Layout, LayoutChannel
from bridge.patch.roles import GDTF_DIMMER, MASTER, SHUTTER, Scope

BODY, FULL = "Body", 255


class DmxChannel(NamedTuple):
    geometry: str
    attribute: str
    default: int
    part: LayoutChannel | None = None  # None if it is virtual
    highlight: int | None = FULL  # None leaves it as it is
    follows_grand_master: bool = False  # one on each way to the light, or it would act twice
    dimmed_by: "DmxChannel | None" = None

    @property
    def name(self) -> str:
        return f"{self.geometry}_{self.attribute}"


def pixel_geometry(at: int) -> str:
    return f"Pixel {at + 1}"


def channels_of(layout: Layout, suffix: str) -> list[DmxChannel]:
    """The real ones in their order, and then the virtual ones. `suffix` ends geometries' names."""
    channels: list[DmxChannel] = []
    master = None
    body = BODY + suffix
    for part in layout.parts:
        if part.role is MASTER:
            master = DmxChannel(body, GDTF_DIMMER, 0, part, follows_grand_master=True)
            channels.append(master)
        elif part.role is SHUTTER:
            channels.append(DmxChannel(body, part.role.gdtf_attribute, 0, part, highlight=0))
    for at, pixel in enumerate(layout.pixels):
        channels += _emitter(pixel_geometry(at) + suffix, pixel, master)
    registers = [part for part in layout.parts if part.role.scope is Scope.REGISTER]
    for at, group in enumerate(_groups([part for part in registers if part.role.gives_light])):
        channels += _emitter(f"Group {at + 1}{suffix}", group, None)
    channels += list(
        _scalers([part for part in registers if not part.role.gives_light], body, channels)
    )
    return sorted(
        channels, key=lambda channel: (channel.part is None, channel.part and channel.part.offset)
    )


def _emitter(
    geometry: str, parts: Sequence[LayoutChannel], master: DmxChannel | None
) -> Iterator[DmxChannel]:
    own = parts[0] if parts[0].role.gdtf_attribute == GDTF_DIMMER else None
    rest = FULL if master else 0
    dimmer = DmxChannel(
        geometry, GDTF_DIMMER, rest, own, follows_grand_master=not master, dimmed_by=master
    )
    yield dimmer
    others = parts[1:] if own else parts
    for part in others:
        role = part.role
        if role.gives_light:
            yield DmxChannel(geometry, role.gdtf_attribute, FULL, part, dimmed_by=dimmer)
        else:
            yield DmxChannel(geometry, role.gdtf_attribute, role.default, part, highlight=None)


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


def _scalers(
    parts: Sequence[LayoutChannel], body: str, others: Sequence[DmxChannel]
) -> Iterator[DmxChannel]:
    """Beside outputs, a current is a control: as a dimmer or a colour, consoles would move it."""
    taken = {channel.attribute for channel in others if channel.geometry == body}
    controls = (f"Control{number}" for number in count(1))
    for part in parts:
        role = part.role
        is_meant = role.gdtf_attribute not in taken and (not others or role.switches_at)
        attribute = role.gdtf_attribute if is_meant else next(controls)
        taken.add(attribute)
        yield DmxChannel(body, attribute, role.default, part, highlight=None)
