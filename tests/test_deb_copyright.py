"""The package's copyright file, from made-up distributions and from the real ones."""

import json
import re
import sys
from importlib.metadata import distribution

import pytest

from deb.copyright import copyright_of

NATIVE = "Name: Fast\nFiles: lamp.libs/libfast*.so\nDescription: linked\nLicense: {}\n  Its terms."
LICENSE = "lamp-1.0.dist-info/licenses/LICENSE"
SBOM = "lamp-1.0.dist-info/sboms/lamp.cyclonedx.json"
LIBFAST = "lamp.libs/libfast-12ab.so.5"
MIT = "License-Expression: MIT"


@pytest.fixture
def copyright_of_lamp(tmp_path):
    def write(metadata, files):
        files = files | {"lamp-1.0.dist-info/METADATA": f"Name: lamp\nVersion: 1.0\n{metadata}\n"}
        files["lamp-1.0.dist-info/RECORD"] = "".join(f"{name},,\n" for name in files)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return copyright_of(tmp_path)

    return write


def crate(expression, scope="required"):
    component = {"name": "wick", "version": "2", "author": "Ann", "scope": scope}
    return json.dumps({"components": [component | {"licenses": [{"expression": expression}]}]})


@pytest.mark.parametrize(
    ("metadata", "files", "licence", "words"),
    [
        ("License-Expression: MIT AND Zlib", {LICENSE: "Terms"}, "MIT AND Zlib", "Terms"),
        ("License: Apache 2.0", {"lamp-1.0.dist-info/NOTICE": "By Ann"}, "Apache-2.0", "By Ann"),
        ("", {LICENSE: "MIT License\n\nCopyright Ann"}, "MIT", "Copyright Ann"),
        ("License: MIT License\n        Copyright Ann", {}, "MIT", "Copyright Ann"),
        (MIT, {}, "MIT", "Permission is hereby granted"),
    ],
)
def test_it_gives_the_licence_and_its_text(copyright_of_lamp, metadata, files, licence, words):
    text = copyright_of_lamp(metadata, files)
    assert f"\nlamp 1.0: {licence}\n" in text
    assert words in text


@pytest.mark.parametrize(
    ("metadata", "files", "message"),
    [
        ("", {"lamp.py": ""}, "lamp 1.0 is unknown: it states none"),
        ("License: BSD", {}, "it states BSD"),
        ("License: Proprietary", {LICENSE: "MIT License"}, "it states Proprietary"),
        ("License-Expression: MIT AND AGPL-3.0-only", {}, "it states MIT AND AGPL-3.0-only"),
        ("", {LICENSE: "All rights reserved"}, "it states All rights reserved"),
        ("", {"lamp.py": "# SPDX-License-Identifier: SSPL-1.0"}, "it states SSPL-1.0"),
        (MIT, {LICENSE: "Terms", LIBFAST: ""}, f"{LIBFAST} in lamp 1.0 is unknown"),
        (MIT, {LICENSE: NATIVE.format("GPL-3.0-or-later"), LIBFAST: ""}, "GPL-3.0-or-later"),
        (MIT, {SBOM: crate("BUSL-1.1")}, "wick 2, by Ann in lamp 1.0 is unknown"),
        (MIT, {SBOM: crate("MIT AND 0BSD")}, "without the text of 0BSD"),
    ],
)
def test_an_unknown_licence_ends_the_build(copyright_of_lamp, metadata, files, message):
    with pytest.raises(SystemExit, match=re.escape(message)):
        copyright_of_lamp(metadata, files)


def test_it_names_a_vendored_native_library(copyright_of_lamp):
    text = copyright_of_lamp(MIT, {LICENSE: NATIVE.format("Zlib"), LIBFAST: ""})
    assert f"Contains Fast ({LIBFAST}): Zlib" in text
    assert "Its terms." in text


def test_it_names_what_is_compiled_in_and_supplies_the_text(copyright_of_lamp):
    text = copyright_of_lamp(MIT, {SBOM: crate("(0BSD OR Apache-2.0) AND Zlib")})
    assert "Contains wick 2, by Ann: (0BSD OR Apache-2.0) AND Zlib" in text
    assert "/usr/share/common-licenses/Apache-2.0" in text
    assert "must not be misrepresented" in text


def test_a_file_that_the_build_has_removed_is_passed_over(copyright_of_lamp, tmp_path):
    assert "Copyright 2020 Ann" in copyright_of_lamp(MIT, {"test.py": "# (C) 2020 Ann"})
    (tmp_path / "test.py").unlink()
    assert "Ann" not in copyright_of(tmp_path)


def test_it_leaves_out_what_only_built_a_wheel(copyright_of_lamp):
    assert "wick" not in copyright_of_lamp(MIT, {SBOM: crate("BUSL-1.1", "excluded")})


@pytest.mark.parametrize(
    ("name", "licence", "holder", "words"),
    [
        ("ola", "LGPL-2.1-or-later", "Simon Newton", "/usr/share/common-licenses/LGPL-2.1"),
        ("pyserial", "BSD-3-Clause", "Chris Liechti", "Redistributions in binary form"),
        pytest.param(
            *("gpiod", "LGPL-2.1-or-later", "Bartosz Golaszewski", "Contains libgpiod: LGPL"),
            marks=pytest.mark.skipif(sys.platform != "linux", reason="needs Linux"),
        ),
    ],
)
def test_a_real_wheel_whose_metadata_says_too_little(tmp_path, name, licence, holder, words):
    installed = distribution(name)
    for folder in {file.parts[0] for file in installed.files} - {".."}:
        (tmp_path / folder).symlink_to(installed.locate_file(folder))
    text = copyright_of(tmp_path)
    assert f"{name} {installed.version}: {licence}\n" in text
    assert holder in text
    assert words in text
