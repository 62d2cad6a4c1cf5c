"""What the bridge does beyond turning packets into light, with a folder for each feature.

A feature's `section.py` may declare a SECTION of the rig, and its `service.py` a SERVICE.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

# Sections are read, and services are called, in this order.
NAMES = (
    "zones",
    "masters",
    "looks",
    "shows",
    "site",
    "recording",
    "faders",
    "overrides",
    "live_settings",
    "schedule",
    "triggers",
    "osc_fixtures",
    "osc_control",
    "rdm",
    "ola_ports",
    "senders",
    "ignored_levels",
)


def declared(module: str, name: str) -> list[Any]:
    """That name, from each feature that has such a module."""
    paths = (f"{__name__}.{feature}.{module}" for feature in NAMES)
    return [getattr(import_module(path), name) for path in paths if find_spec(path)]
