"""Decides whether the frame path runs compiled or interpreted.

A module with a `.pxd` beside it is compiled by Cython, and Python prefers the result to the source.
Compiled modules depend on each other's layouts, so they are used all together or not at all, and
only if they were built from the sources that are here now.
"""

import hashlib
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("bridge", "drivers", "universes")
SHARED = "hotpath.shared"  # Cython's own support code, once instead of in every module
STAMP = "hotpath.stamp"  # built last, with the fingerprint of what was built before it
INTERPRET = "CHIPLIGHT_INTERPRETED"


@cache
def sources() -> dict[str, Path]:
    """Each compiled module's source, by its name. A `.pyx` calls the kernel, and needs Linux."""
    found = {}
    folders = [ROOT / package for package in (*PACKAGES, "hotpath")]
    for types in sorted(path for folder in folders for path in folder.rglob("*.pxd")):
        source = types.with_suffix(".py")
        name = ".".join(types.relative_to(ROOT).with_suffix("").parts)
        found[name] = source if source.exists() else types.with_suffix(".pyx")
    return found


def fingerprint() -> str:
    digest = hashlib.sha256()
    for source in sources().values():
        digest.update(source.read_bytes() + source.with_suffix(".pxd").read_bytes())
    return digest.hexdigest()


@cache
def why_interpreted() -> str | None:
    if os.environ.get(INTERPRET):
        return f"{INTERPRET} is set"
    try:
        built_from = import_module(STAMP).FINGERPRINT
    except ImportError:
        return "it was installed without a C compiler or Python's headers"
    return None if built_from == fingerprint() else "its source has changed since it was compiled"


class _SourceFinder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        source = sources().get(name)
        if source and source.suffix == ".pyx":
            raise ModuleNotFoundError(f"{name} exists only compiled", name=name)
        return spec_from_file_location(name, source) if source else None


@cache
def choose() -> None:
    """Each package calls this before it imports a module of its own."""
    if why_interpreted():
        sys.meta_path.insert(0, _SourceFinder)
