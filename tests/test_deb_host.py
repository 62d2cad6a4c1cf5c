"""`make deb` on systems that the package is not for."""

import os
import subprocess
import sys

import pytest

from hotpath import ROOT
from tests.support.programs import need_programs


@pytest.fixture
def run_on(tmp_path):
    """Only dpkg tells of the other system, as with a 32-bit system on this 64-bit kernel."""

    def run(architecture, *command):
        for program in "dpkg", "dpkg-deb", "apt-get", "dtc":
            (tmp_path / program).write_text(f"#!/bin/sh\necho {architecture}\n")
            (tmp_path / program).chmod(0o755)
        outer_make = {"MAKEFLAGS": "", "ARGS": ""}
        environment = os.environ | outer_make | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("architecture", "cause"),
    [
        ("armhf", "64-bit only, and this system is 32-bit (armhf)"),
        ("i386", "64-bit only, and this system is 32-bit (i386)"),
        ("riscv64", "only for arm64 and amd64, and this system is riscv64"),
    ],
)
def test_it_names_the_cause_and_the_cure_before_it_builds(run_on, tmp_path, architecture, cause):
    need_programs("make")
    venv = tmp_path / "venv"
    done = run_on(architecture, "make", "deb", f"PYTHON={sys.executable}", f"VENV={venv}")
    assert done.returncode != 0
    assert cause in done.stderr
    assert '"Installing with pip" in docs/raspberry-pi.md' in done.stderr
    assert "\n## Installing with pip\n" in (ROOT / "docs/raspberry-pi.md").read_text()
    assert not venv.exists()


@pytest.mark.parametrize(
    ("architecture", "options"),
    [("arm64", []), ("amd64", []), ("armhf", ["--architecture=arm64"])],
)
def test_a_64_bit_system_will_do_and_any_may_build_for_another(run_on, architecture, options):
    done = run_on(architecture, sys.executable, "-m", "deb", "--check", *options)
    assert (done.returncode, done.stderr) == (0, "")
