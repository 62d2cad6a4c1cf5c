"""Compiles the frame path. Where that cannot be done, the package installs interpreted."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

sys.path.insert(0, str(Path(__file__).parent))
import hotpath

GENERATED = Path("build/cython")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy, and the .pxd files for Cython
    "cpow": True,
    "show_performance_hints": False,  # they all ask for the bounds checks to go
    "initializedcheck": False,  # a view that is not set has no length, so its bounds refuse it
    "boundscheck": True,
    "auto_pickle": False,
}
# Each view of a buffer has room for this many dimensions, and is copied whole at every call.
Options.buffer_max_dims = 2  # the least that Cython takes
# Fused multiplication would round a level differently from one processor to the next.
# GCC sees bounds passed in branches of Cython's code that cannot be reached.
GCC_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-Wno-array-bounds", "-Wno-stringop-overflow"]
FLAGS = GCC_FLAGS if os.name == "posix" else []


def extension(name, source):
    flags = FLAGS + (["-funroll-loops"] if FLAGS and name == "hotpath.runs" else [])
    flags += os.environ.get("CHIPLIGHT_CFLAGS", "").split()
    return Extension(name, [str(source)], extra_compile_args=flags, optional=True)


def extensions():
    GENERATED.mkdir(parents=True, exist_ok=True)
    stamp, text = GENERATED / "stamp.py", f'FINGERPRINT = "{hotpath.fingerprint()}"\n'
    if not stamp.exists() or stamp.read_text() != text:
        stamp.write_text(text)
    with_gil, without_gil = [extension(hotpath.SHARED, GENERATED / "shared.c")], []
    for name, source in hotpath.sources().items():
        if source.suffix == ".py" or sys.platform == "linux":
            kind = without_gil if "nogil" in source.with_suffix(".pxd").read_text() else with_gil
            kind.append(extension(name, source.relative_to(hotpath.ROOT)))
    with_gil.append(extension(hotpath.STAMP, stamp))
    # Cython can check for None only where it has the GIL.
    # In the loops without it, a negative index is a mistake like any other that is out of bounds.
    return translated(without_gil, wraparound=False) + translated(with_gil, nonecheck=True)


def translated(modules, **directives):
    return cythonize(
        modules,
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES | directives,
        shared_utility_qualified_name=hotpath.SHARED,
        quiet=True,
    )


class BuildAllOrNothing(build_ext):
    def build_extensions(self):
        everything = self.extensions
        *self.extensions, stamp = everything
        self.parallel = self.parallel or min(os.cpu_count() or 1, 4)
        for extension in everything:
            extension.optional = False
        try:
            super().build_extensions()
            self.build_extension(stamp)
        except (CCompilerError, ExecError, PlatformError) as error:
            self.warn(f"chiplight will run interpreted, where SPI needs the extra `spi`: {error}")
            everything = []
        self.extensions = everything


setup(
    ext_modules=[] if os.environ.get(hotpath.INTERPRET) else extensions(),
    cmdclass={"build_ext": BuildAllOrNothing},
)
