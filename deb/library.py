"""chiplight and its dependencies in one folder, for the Python of a Debian release."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import NamedTuple

import hotpath
from deb.archive import Archive, unpack

MACHINES = {"arm64": "aarch64", "amd64": "x86_64"}
GLIBC_MINORS = range(17, 29)  # of the manylinux wheels that the package takes
LOCK = Path(__file__).with_name("requirements.lock")
PROJECT = tomllib.loads((hotpath.ROOT / "pyproject.toml").read_text())["project"]
BUILD_FILES = ("pyproject.toml", "setup.py", "README.md", "LICENSE")
INSTALLED_AT = "/usr/lib/chiplight"


class Target(NamedTuple):
    suite: str
    architecture: str
    python: str  # such as "3.11"

    @property
    def triplet(self) -> str:
        return f"{MACHINES[self.architecture]}-linux-gnu"

    @property
    def suffix(self) -> str:
        return f".cpython-{self.python.replace('.', '')}-{self.triplet}.so"


def build_library(target: Target, archive: Archive, work: Path, library: Path) -> None:
    """`work` keeps what has been compiled, so that the next build is quick."""
    compiled = _compile(target, archive, work)
    _install_dependencies(target, library)
    _install_sources(library)
    for name in *hotpath.sources(), hotpath.SHARED, hotpath.STAMP:
        module = name.replace(".", "/") + target.suffix
        shutil.copy(compiled / module, library / module)
    for spare in library / "bin", *library.glob("numpy/**/tests"):
        shutil.rmtree(spare, ignore_errors=True)
    if target.python == f"{sys.version_info.major}.{sys.version_info.minor}":
        # For another Python, the package does this as it installs.
        compileall.compile_dir(
            library,
            quiet=2,
            workers=0,
            stripdir=str(library),
            prependdir=INSTALLED_AT,
            invalidation_mode=PycInvalidationMode.TIMESTAMP,
        )


def _pip_install(library: Path, *arguments: str) -> None:
    quiet = ["--quiet", "--disable-pip-version-check", "--root-user-action=ignore"]
    command = [sys.executable, "-m", "pip", "install", *quiet, "--no-warn-conflicts"]
    environment = os.environ | {hotpath.INTERPRET: "1"}
    command += ["--no-compile", f"--target={library}", *arguments]
    subprocess.run(command, env=environment, check=True)


def _install_dependencies(target: Target, library: Path) -> None:
    tags = "manylinux2014", *(f"manylinux_2_{minor}" for minor in GLIBC_MINORS)
    platforms = [f"--platform={tag}_{MACHINES[target.architecture]}" for tag in tags]
    wheels = ["--only-binary=:all:", f"--python-version={target.python}", *platforms]
    _pip_install(library, *wheels, "--no-deps", "--require-hashes", f"--requirement={LOCK}")


def _install_sources(library: Path) -> None:
    """From a copy, because setuptools would add whatever an earlier build has left behind."""
    with tempfile.TemporaryDirectory() as copy:
        for package in *hotpath.PACKAGES, "hotpath":
            built = shutil.ignore_patterns("*.so", "__pycache__")
            shutil.copytree(hotpath.ROOT / package, Path(copy, package), ignore=built)
        for name in BUILD_FILES:
            shutil.copy(hotpath.ROOT / name, copy)
        _pip_install(library, "--upgrade", "--no-deps", "--no-build-isolation", copy)
    next(library.glob("chiplight-*.dist-info/direct_url.json")).unlink()


def _compile(target: Target, archive: Archive, work: Path) -> Path:
    compiler, headers, compiled = f"{target.triplet}-gcc", work / "headers", work / "compiled"
    if not shutil.which(compiler):
        raise SystemExit(f"{compiler} is missing. See docs/raspberry-pi.md for what to install.")
    unpack(archive.fetch(f"libpython{target.python}-dev")[0], headers)
    include = headers / "usr/include"
    environment = os.environ | {
        hotpath.INTERPRET: "",
        "CC": compiler,
        "LDSHARED": f"{compiler} -shared -s",
        "CFLAGS": f"-DNDEBUG -fwrapv -I{include}/python{target.python} -idirafter {include}",
        "LDFLAGS": "",
        "SETUPTOOLS_EXT_SUFFIX": target.suffix,
    }
    stamp = compiled / (hotpath.STAMP.replace(".", "/") + target.suffix)
    stamp.unlink(missing_ok=True)
    places = [f"--build-lib={compiled}", f"--build-temp={work / 'objects'}"]
    command = [sys.executable, "setup.py", "--quiet", "build_ext", *places]
    subprocess.run(command, cwd=hotpath.ROOT, env=environment, check=True)
    if not stamp.exists():
        raise SystemExit(f"The frame path did not compile for {target.architecture}.")
    return compiled
