"""Files for consoles. Each format gives its files' contents by name, and writes none itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from bridge.rig.rig import Rig

FORMATS = ("qxf", "qxw", "gdtf", "mvr", "csv")  # each is a module here, with an `export`


@dataclass
class Export:
    files: dict[str, bytes]
    warnings: list[str] = field(default_factory=list)


class Options(NamedTuple):
    host: str = "127.0.0.1"  # the bridge's address as the console reaches it
    keeps_universe_numbers: bool = False


def export_rig(rig: "Rig", format_: str, options: Options) -> Export:
    export: Callable[[Rig, Options], Export] = import_module(f"{__name__}.{format_}").export
    return export(rig, options)
