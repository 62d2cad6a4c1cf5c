"""The universes on which a rig answers RDM."""

from bridge.mistakes import Mistakes, Place
from universes.protocols.artnet.node import ArtnetSettings
from universes.protocols.ola.settings import DEVICE, OlaSettings, device_universes
from universes.spec import InputsSpec


def on_artnet(network: InputsSpec) -> dict[str, int]:
    """With their port-addresses."""
    return network.numbers("artnet") if network.settings(ArtnetSettings).rdm else {}


def on_ola(network: InputsSpec) -> list[str]:
    return device_universes(network) if network.settings(OlaSettings).rdm else []


def warn_if_unused(network: InputsSpec, file: Place, mistakes: Mistakes) -> None:
    for name, is_on, universes, key in [
        ("artnet", network.settings(ArtnetSettings).rdm, on_artnet(network), "artnet"),
        ("ola", network.settings(OlaSettings).rdm, on_ola(network), f'ola = "{DEVICE}"'),
    ]:
        if is_on and not universes:
            cause, cure = (
                f"RDM does nothing, as no universe has {key}",
                "add that key to a universe",
            )
            mistakes.warn(file.key(f"inputs.{name}.rdm"), cause, cure)
