"""The lock that the package is built from, held against pyproject.toml."""

import re

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from deb.library import LOCK, PROJECT

DEPENDENCIES = [Requirement(text) for text in PROJECT["dependencies"]]
PIN = re.compile(r"([a-z0-9-]+)==(\S+)(?: +--hash=sha256:[0-9a-f]{64})+")


def entries():
    lines = LOCK.read_text().replace("\\\n", "").splitlines()
    return [line for line in lines if not line.lstrip().startswith("#")]


def test_each_entry_is_one_version_with_hashes_and_no_marker_or_option():
    assert entries()
    assert [entry[:60] for entry in entries() if not PIN.fullmatch(entry)] == []


@pytest.mark.parametrize("requirement", DEPENDENCIES, ids=str)
def test_it_satisfies_each_dependency(requirement):
    versions = dict(PIN.findall("\n".join(entries())))
    version = versions.get(canonicalize_name(requirement.name))
    assert version and version in requirement.specifier, "run `make lock`"


def test_it_holds_no_dependency_that_the_project_has_dropped():
    blocks = re.split(r"\n(?=\w)", LOCK.read_text())
    direct = {block.partition("==")[0] for block in blocks if "(pyproject.toml)" in block}
    wanted = {canonicalize_name(requirement.name) for requirement in DEPENDENCIES}
    assert direct == wanted, "run `make lock`"


def test_it_names_no_host_or_path_even_in_a_comment():
    text = LOCK.read_text().replace("(pyproject.toml)", "")
    assert re.findall(r"\S*(?:/|@|\w\.[a-z]{2,}\b)\S*", text) == []
