"""Which Raspberry Pi this is, if it is one."""

import re
from typing import NamedTuple

from drivers.pi import device_tree
from drivers.pi.header import PI_4, PI_5

EARLIER = "Pi 3 or earlier"


class PiModel(NamedTuple):
    generation: str
    sections: tuple[str, ...]  # of config.txt, that it obeys
    core_mhz: int
    idle_core_mhz: int


# By how the name goes on after "Raspberry Pi ". The first that fits is the one.
_MODELS = {
    "500": PiModel(PI_5, ("pi5", "pi500"), 910, 500),
    "5": PiModel(PI_5, ("pi5",), 910, 500),
    "Compute Module 5": PiModel(PI_5, ("pi5", "cm5"), 910, 500),
    "400": PiModel(PI_4, ("pi4", "pi400"), 500, 200),
    "4": PiModel(PI_4, ("pi4",), 500, 200),
    "Compute Module 4S": PiModel(PI_4, ("pi4", "cm4s"), 500, 200),
    "Compute Module 4": PiModel(PI_4, ("pi4", "cm4"), 500, 200),
    r"3 Model .( Plus|\+)": PiModel(EARLIER, ("pi3", "pi3+"), 400, 250),
    "3|Compute Module 3": PiModel(EARLIER, ("pi3",), 400, 250),
    "Compute Module 0": PiModel(EARLIER, ("pi0", "pi0w", "pi02", "cm0"), 400, 250),
    "Zero 2": PiModel(EARLIER, ("pi0", "pi0w", "pi02"), 400, 250),
    "Zero W": PiModel(EARLIER, ("pi0", "pi0w"), 400, 250),
    "Zero": PiModel(EARLIER, ("pi0",), 400, 250),
    "2": PiModel(EARLIER, ("pi2",), 250, 250),
    "Model|Compute Module( Rev|$)": PiModel(EARLIER, ("pi1",), 250, 250),
}


def this_model() -> PiModel | None:
    name = device_tree.board_name()
    for start, model in _MODELS.items():
        if re.match(f"Raspberry Pi ({start})", name):
            return model
    return None
