"""The files that release 2 (41f8498) wrote, and what it made of them. Change none of them.

Its `init` wrote init.toml. Its dashboard wrote rig.toml and rig.versions/ in six saves: the text,
a block's form, a CSV upload, a workbook upload, a look from the stage and a look's form. RDM wrote
the state file, and its export wrote rig-patch.csv. In readings/ is its own `reading` of each rig.
"""

from pathlib import Path

from bridge.features.looks.frames import looks_on
from bridge.features.looks.section import LOOKS
from bridge.patch.renderer import Renderer
from drivers.driver import BusDriver
from tests.support.tap.board import light_of

FILES = Path(__file__).parents[1] / "bridge" / "release_2"
SLOTS = bytes((37 * slot + 11) % 251 for slot in range(512))


def recorded(name):
    return (FILES / "readings" / f"{name}.txt").read_text("utf-8").splitlines()


def _lit_channels(frame):
    return " ".join(f"{slot + 1}={level}" for slot, level in enumerate(frame) if level)


def reading(rig):
    """Where each channel goes, the light that `SLOTS` give, and the levels of the looks."""
    lines = []
    for fixture in rig.fixtures:
        for channel in fixture.channels:
            controls = " ".join(control.name for control in channel.controls)
            lines.append(f"{fixture.name}|{fixture.universe}|{channel.numbers}|{controls}")
    for name, patch in rig.patches.items():
        driver = BusDriver(rig.buses[name])
        driver.start()
        driver.show(Renderer(patch).state_for([SLOTS] * len(patch.universes)), False)
        light = " ".join(f"{light:.6f}" for light in light_of(driver.bus.model))
        lines.append(f"bus {name}|{light}")
    for name, look in looks_on(rig.blocks, LOOKS.of(rig), rig.stencil).items():
        for universe, frame in look.frames().items():
            lines.append(f"look {name}|{universe}|{_lit_channels(frame)}")
    for universe in rig.inputs.universes:
        lines.append(f"power-on|{universe.name}|{_lit_channels(universe.power_on_look)}")
    return lines
