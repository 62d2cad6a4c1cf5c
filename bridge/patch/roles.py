"""What a channel is for. A role has all that consoles, RDM and OSC are told about it."""

from enum import Enum, auto
from typing import NamedTuple

from bridge.patch.pixels import COLOURS, common_colour
from bridge.patch.targets import Control
from drivers.description.registers import Effect
from universes.protocols.rdm.responder import SlotKind

GDTF_DIMMER, GDTF_SHUTTER = "Dimmer", "Shutter1"


class Scope(Enum):
    """What a channel acts on."""

    PIXEL = auto()
    FIXTURE = auto()
    REGISTER = auto()


class Role(NamedTuple):
    label: str
    scope: Scope
    rdm_slot: SlotKind
    gdtf_attribute: str
    qlcplus_preset: str = ""  # without one, QLC+ gets a channel that scenes leave alone
    default: int = 0  # the coarse level at which the fixture can give light, and nothing is lit
    colour: str = ""
    gives_light: bool = False
    osc_name: str = ""  # its own address below the fixture's, if it has one
    switches_at: int = 0  # if it is only off or on


def _light(colour: str, rdm_slot: SlotKind, gdtf_attribute: str, qlcplus_preset: str) -> Role:
    label = COLOURS.get(colour, "Output")
    role = Role(label, Scope.PIXEL, rdm_slot, gdtf_attribute, qlcplus_preset)
    return role._replace(colour=colour, gives_light=True)


LIGHTS = {
    role.colour: role
    for role in (
        _light("", SlotKind.INTENSITY, GDTF_DIMMER, "IntensityDimmer"),
        _light("R", SlotKind.RED, "ColorAdd_R", "IntensityRed"),
        _light("G", SlotKind.GREEN, "ColorAdd_G", "IntensityGreen"),
        _light("B", SlotKind.BLUE, "ColorAdd_B", "IntensityBlue"),
        _light("W", SlotKind.WHITE, "ColorAdd_W", "IntensityWhite"),
        _light("A", SlotKind.AMBER, "ColorAdd_RY", "IntensityAmber"),  # GDTF's "red-yellow"
    )
}
MASTER = Role(
    "Master",
    Scope.FIXTURE,
    SlotKind.MASTER,
    GDTF_DIMMER,
    "IntensityMasterDimmer",
    default=255,
    osc_name="master",
)


def register_role(control: Control) -> Role:
    """A group register either lights its members, or scales or switches their light."""
    register = control.register
    assert register
    rest, members = control.chip.rest(register), LIGHTS[common_colour(control.outputs())]
    if register.effect is Effect.RAISES:
        role = members
    elif register.dims:
        role = Role("", Scope.REGISTER, SlotKind.UNDEFINED, members.gdtf_attribute)
    else:
        role = Role("", Scope.REGISTER, SlotKind.UNDEFINED, GDTF_SHUTTER)
        role = role._replace(switches_at=register.on_from)
    return role._replace(
        label=register.label,
        scope=Scope.REGISTER,
        default=rest if rest >= register.on_from else register.nominal,
        osc_name=register.name,
    )
