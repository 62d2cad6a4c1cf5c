"""The settings that a Raspberry Pi's firmware has booted with."""

import re
import subprocess
from collections.abc import Iterable

PATIENCE = 2.0  # seconds


def numbers(keys: Iterable[str]) -> dict[str, int]:
    """Empty if it cannot be asked. A setting that was left at its default may be 0."""
    found = {}
    for key in keys:  # one by one, as the list of them all can overflow vcgencmd's buffer
        command = ["vcgencmd", "get_config", key]
        try:
            answer = subprocess.run(command, capture_output=True, timeout=PATIENCE, check=False)
        except (OSError, subprocess.TimeoutExpired):
            return {}
        if setting := re.match(rb"\w+=(\d+)", answer.stdout):
            found[key] = int(setting[1])
    return found
