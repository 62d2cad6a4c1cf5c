"""What a channel is for. A role has all that consoles, RDM and OSC are told about it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from bridge.patch.controls import Control
from bridge.patch.shape import COLOURS
from bridge.patch.targets import ALL_CURRENTS
from drivers.description.registers import Effect
from universes.protocols.rdm.responder import SlotKind

GDTF_DIMMER = "Dimmer"
GDTF_SHUTTER = "Shutter1"
GDTF_TEMPERATURE = "CTC"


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
    osc_names: tuple[str, ...] = ()  # its own addresses below the fixture's
    switches_at: int = 0  # if it is only off or on
    qlcplus_group: str = "Maintenance"  # if it has no preset
    kelvins: tuple[int, int] | None = None  # at the two ends of a temperature channel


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
        _light("C", SlotKind.COOL_WHITE, "ColorAdd_CW", "IntensityWhite"),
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
    osc_names=("master",),
)
SHUTTER = Role(
    "Shutter",
    Scope.FIXTURE,
    SlotKind.STROBE,
    GDTF_SHUTTER,
    osc_names=("shutter", "strobe"),
    qlcplus_group="Shutter",
)


def white_level_role(is_alone: bool) -> Role:
    """The level of a warm and a cool white together. With no other LED, it is the dimmer."""
    return LIGHTS[""]._replace(label="Level") if is_alone else LIGHTS["W"]


def temperature_role(warmest: int, coolest: int) -> Role:
    role = Role("Temperature", Scope.PIXEL, SlotKind.COLOUR_CORRECTION, GDTF_TEMPERATURE)
    return role._replace(default=128, qlcplus_group="Colour", kelvins=(warmest, coolest))


def register_role(controls: Sequence[Control]) -> Role:
    """Of one channel that feeds these group registers, which are all on one chip."""
    roles = [_register_role(control) for control in controls]
    if len(roles) == 1:
        return roles[0]
    default = min(role.default for role in roles)  # so that no colour passes its resting current
    role = Role("Current", Scope.REGISTER, SlotKind.UNDEFINED, GDTF_DIMMER, default=default)
    return role._replace(osc_names=(ALL_CURRENTS,))


def _register_role(control: Control) -> Role:
    """A group register either lights its members, or scales or switches their light."""
    register = control.register
    assert register
    colours = {output.pin_colour for output in control.outputs()}
    rest, members = control.chip.rest(register), LIGHTS[colours.pop() if len(colours) == 1 else ""]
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
        osc_names=(register.name,),
    )
