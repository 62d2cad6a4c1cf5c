"""What the distributions in a folder say about their licences, and about what they vendor."""

import json
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib.metadata import distributions
from pathlib import Path
from typing import NamedTuple

from piplicenses_lib import LICENSE_UNKNOWN, PackageInfo, get_package_info, read_file

# Each of these lets the package be passed on. Read a licence before you add it.
ACCEPTED = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSD-3-Clause-Open-MPI",
    "CC0-1.0",
    "GPL-3.0-or-later WITH GCC-exception-3.1",
    "LGPL-2.1-or-later",
    "MIT",
    "PSF-2.0",
    "Unicode-3.0",
    "Unicode-DFS-2016",
    "Unlicense",
    "Zlib",
}
SPDX_NAMES = {
    "Apache 2.0": "Apache-2.0",
    "MIT License": "MIT",
    "This is free and unencumbered software released into the public domain.": "Unlicense",
}
SPDX_TAG = re.compile(r"^#\s*SPDX-License-Identifier:\s*(.*\S)", re.M)
LGPL_HEADER = re.compile(r"GNU Lesser General Public\n.*\n# version 2\.1 of .* any later version")
COPYRIGHT_LINE = re.compile(
    r"^#\s*(?:SPDX-FileCopyrightText:|(?:Copyright )?\(C\)|Copyright) ?(\d.*\S)", re.M | re.I
)
# How a wheel's licence file describes a library in its `.libs` folder.
NATIVE_LIBRARY = re.compile(r"^Name: (.+)\nFiles: (.+)\n(?:\w+: .*\n)*?License: (.+)", re.M)

# Linked into a wheel, whose own licence it shares, and whose metadata does not list it.
LINKED_IN = {"gpiod": "libgpiod"}


class Part(NamedTuple):
    """Someone else's work inside a distribution."""

    name: str
    licence: str
    has_text: bool


class Bundled(NamedTuple):
    name: str
    version: str
    licence: str  # an SPDX expression
    texts: dict[str, str]  # by where each was found
    copyrights: list[str]  # years and holders, from the source
    parts: list[Part]


def bundled_in(library: Path) -> list[Bundled]:
    """Ends the build at a licence that is unknown."""
    installed = distributions(path=[str(library)])
    found = (_read(get_package_info(own, normalize_name=False), library) for own in installed)
    return sorted(found, key=lambda bundled: bundled.name.lower())


def choices_in(expression: str) -> list[list[str]]:
    """One licence of each list has to be followed."""
    bare = re.sub(r"[()]", "", expression)
    return [choice.split(" OR ") for choice in bare.split(" AND ")]


def _read(package: PackageInfo, library: Path) -> Bundled:
    files = *package.licenses, *package.notices, *package.others
    texts = {str(Path(path).relative_to(library)): text for path, text in files}
    if not texts and "\n" in package.license:
        texts = {"METADATA": package.license}
    source = "\n".join(map(read_file, map(library.joinpath, _files(package, "*.py"))))
    licence = _licence(package, source)
    parts = [*_native_libraries(package), *_compiled_in(package)]
    if package.name in LINKED_IN:
        parts.append(Part(LINKED_IN[package.name], licence, has_text=bool(texts)))
    _require_accepted(package.name_version, licence)
    for part in parts:
        _require_accepted(f"{part.name} in {package.name_version}", part.licence)
    copyrights = sorted(set(COPYRIGHT_LINE.findall(source)))
    return Bundled(package.name, package.version, licence, texts, copyrights, parts)


def _require_accepted(name: str, expression: str) -> None:
    if not all(ACCEPTED.issuperset(choice) for choice in choices_in(expression)):
        raise SystemExit(
            f"The licence of {name} is unknown: it states {expression or 'none'}. "
            "See docs/package.md for how to add one."
        )


def _files(package: PackageInfo, pattern: str) -> list[str]:
    """Those that are still there, as the build removes some."""
    listed = (file for file in package.distribution.files or () if fnmatch(str(file), pattern))
    return sorted(str(file) for file in listed if Path(file.locate()).exists())


def _licence(package: PackageInfo, source: str) -> str:
    """Older wheels name it loosely, or only in a licence file, or only atop each module."""
    stated = package.license.partition("\n")[0].replace(LICENSE_UNKNOWN, "")
    if stated not in ("", "BSD"):  # "BSD" does not say which
        return SPDX_NAMES.get(stated, stated)
    if titles := {text.strip().partition("\n")[0] for text in package.license_texts}:
        return " AND ".join(sorted(SPDX_NAMES.get(title, title) for title in titles))
    in_headers = set(SPDX_TAG.findall(source))
    if LGPL_HEADER.search(source):
        in_headers.add("LGPL-2.1-or-later")
    return " AND ".join(sorted(in_headers)) or stated


def _native_libraries(package: PackageInfo) -> Iterator[Part]:
    described = NATIVE_LIBRARY.findall("\n".join(package.license_texts))
    for file in _files(package, "*.libs/*"):
        parts = [
            Part(f"{name} ({file})", licence, has_text=True)
            for name, pattern, licence in described
            if fnmatch(file, f"{pattern}*")  # a version may follow `.so`
        ]
        yield from parts or [Part(file, "", has_text=False)]


def _compiled_in(package: PackageInfo) -> Iterator[Part]:
    """From the CycloneDX list that a wheel may carry, such as that of its Rust crates."""
    for text in package.sbom_texts:
        for component in json.loads(text).get("components", ()):
            if component.get("scope") == "excluded":  # used only to build the wheel
                continue
            name = f"{component['name']} {component.get('version', '')}".strip()
            if author := component.get("author"):
                name += f", by {author}"
            licences = [
                stated.get("expression") or stated["license"].get("id", "")
                for stated in component.get("licenses", ())
            ]
            yield Part(name, " AND ".join(licences), has_text=False)
