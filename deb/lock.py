"""Writes the lock anew, with the newest libraries that pyproject.toml allows: `make lock`."""

import shutil
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from deb.copyright import copyright_of
from deb.library import GLIBC_MINORS, LOCK, MACHINES
from hotpath import ROOT

PYTHONS = ("3.11", "3.13")  # of Bookworm and of Trixie


def _uv_pip(python: str, machine: str, *arguments: str | Path) -> None:
    platform = f"{machine}-manylinux_2_{max(GLIBC_MINORS)}"
    target = [f"--python-version={python}", f"--python-platform={platform}", "--only-binary=:all:"]
    # Settings files could name another index, whose files have other hashes.
    command = [sys.executable, "-m", "uv", "--quiet", "--no-config", "pip"]
    subprocess.run([*command, *arguments, *target], cwd=ROOT, check=True)


def refresh(work: Path) -> None:
    """One list serves every target. It has no markers, as pip would judge those by the builder."""
    draft = work / "draft.txt"
    options = "--generate-hashes", "--no-header", f"--output-file={draft}"
    _uv_pip(PYTHONS[0], MACHINES["arm64"], "compile", "pyproject.toml", *options)
    for python, machine in product(PYTHONS, MACHINES.values()):
        print(f"Trying it for Python {python} on {machine}.", flush=True)
        library = work / f"{python}-{machine}"
        _uv_pip(python, machine, "install", "--require-hashes", "-r", draft, "--target", library)
        copyright_of(library)
    shutil.copyfile(draft, LOCK)


def main() -> None:
    with tempfile.TemporaryDirectory() as work:
        try:
            refresh(Path(work))
        except subprocess.CalledProcessError:
            raise SystemExit("uv failed; see above. The lock is as it was.") from None


if __name__ == "__main__":
    main()
