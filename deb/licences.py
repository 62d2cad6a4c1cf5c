"""What the distributions in a folder say about their licences, and about what they vendor."""

import json
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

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
LICENCE_FILE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|AUTHORS)[^/]*$|/licenses/")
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
    found = map(_read, distributions(path=[str(library)]))
    return sorted(found, key=lambda bundled: bundled.name.lower())


def choices_in(expression: str) -> list[list[str]]:
    """One licence of each list has to be followed."""
    bare = re.sub(r"[()]", "", expression)
    return [choice.split(" OR ") for choice in bare.split(" AND ")]


def _read(distribution: Distribution) -> Bundled:
    name, texts = f"{distribution.name} {distribution.version}", _texts(distribution)
    licence = _licence(distribution, texts)
    parts = [*_native_libraries(distribution, texts), *_compiled_in(distribution)]
    if distribution.name in LINKED_IN:
        parts.append(Part(LINKED_IN[distribution.name], licence, has_text=bool(texts)))
    _require_accepted(name, licence)
    for part in parts:
        _require_accepted(f"{part.name} in {name}", part.licence)
    copyrights = sorted(set(COPYRIGHT_LINE.findall(_source(distribution))))
    return Bundled(distribution.name, distribution.version, licence, texts, copyrights, parts)


def _require_accepted(name: str, expression: str) -> None:
    if not all(ACCEPTED.issuperset(choice) for choice in choices_in(expression)):
        raise SystemExit(
            f"The licence of {name} is unknown: it states {expression or 'none'}. "
            "See docs/package.md for how to add one."
        )


def _files(distribution: Distribution, pattern: str) -> dict[str, Path]:
    """Those that are still there, as the build removes some."""
    names = sorted(str(file) for file in distribution.files or () if fnmatch(str(file), pattern))
    paths = {name: Path(str(distribution.locate_file(name))) for name in names}
    return {name: path for name, path in paths.items() if path.exists()}


def _field(distribution: Distribution, name: str) -> str:
    return "".join(distribution.metadata.get_all(name) or ())


def _source(distribution: Distribution) -> str:
    modules = _files(distribution, "*.py").values()
    return "\n".join(module.read_text("utf-8", "replace") for module in modules)


def _texts(distribution: Distribution) -> dict[str, str]:
    texts = {
        name.partition("/")[2]: path.read_text("utf-8", "replace")
        for name, path in _files(distribution, "*.dist-info/*").items()
        if LICENCE_FILE.search(name)
    }
    if not texts and "\n" in (whole_text := _field(distribution, "License")):
        return {"METADATA": whole_text}
    return texts


def _licence(distribution: Distribution, texts: dict[str, str]) -> str:
    """Older wheels name it loosely, or only in a licence file, or only atop each module."""
    if expression := _field(distribution, "License-Expression"):
        return expression
    stated = _field(distribution, "License").partition("\n")[0]
    if stated in ACCEPTED or stated in SPDX_NAMES:
        return SPDX_NAMES.get(stated, stated)
    if stated not in ("", "UNKNOWN", "BSD"):  # "BSD" does not say which
        return stated
    if texts:
        titles = {text.strip().partition("\n")[0] for text in texts.values()}
        return " AND ".join(sorted(SPDX_NAMES.get(title, title) for title in titles))
    source = _source(distribution)
    in_headers = set(SPDX_TAG.findall(source))
    if LGPL_HEADER.search(source):
        in_headers.add("LGPL-2.1-or-later")
    return " AND ".join(sorted(in_headers)) or stated


def _native_libraries(distribution: Distribution, texts: dict[str, str]) -> Iterator[Part]:
    described = NATIVE_LIBRARY.findall("\n".join(texts.values()))
    for file in _files(distribution, "*.libs/*"):
        parts = [
            Part(f"{name} ({file})", licence, has_text=True)
            for name, pattern, licence in described
            if fnmatch(file, f"{pattern}*")  # a version may follow `.so`
        ]
        yield from parts or [Part(file, "", has_text=False)]


def _compiled_in(distribution: Distribution) -> Iterator[Part]:
    """From the CycloneDX list that a wheel may carry, such as that of its Rust crates."""
    for path in _files(distribution, "*.dist-info/sboms/*.json").values():
        for component in json.loads(path.read_bytes()).get("components", ()):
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
