"""What a rig says of OLA."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import Field

from universes.protocols.record import (
    HIGHEST_PORT,
    InputSettings,
    OwnersText,
    Priority,
)
from universes.spec import DEFAULT_PRIORITY, InputsSpec

DEVICE = "device"  # in place of a universe's number
MOST_PORTS = 64
LINK_PREFIX = "ttyUSB-chiplight-"
FOLDER_VARIABLE = "CHIPLIGHT_OLA_DEVICE_DIR"  # the service cannot write in /dev, and sets this


class OlaSettings(InputSettings):
    port: Annotated[int, Field(ge=0, le=HIGHEST_PORT, json_schema_extra={"uses": "olad"})] = 9010
    priority: Priority = DEFAULT_PRIORITY
    rdm: bool = False
    device_dir: OwnersText | None = None

    def folder(self, rigs_folder: Path) -> Path:
        return rigs_folder / (self.device_dir or os.environ.get(FOLDER_VARIABLE, "/dev"))


def device_universes(spec: InputsSpec) -> list[str]:
    return [universe.name for universe in spec.universes if universe.inputs.get("ola") == DEVICE]
