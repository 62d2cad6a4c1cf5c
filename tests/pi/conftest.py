"""One emulated Pi for all these tests, with the package that `make test-pi` has just built."""

from contextlib import closing

import pytest

from deb.__main__ import OVERLAYS, package_path
from deb.archive import unpack
from tests.support.pi import image
from tests.support.pi.machine import INSTALL_LOG, PACKAGE, QEMU, Pi
from tests.support.pi.service import Service
from tests.support.programs import need, need_programs

# A boot takes a minute, and in this order there are two. The last one ends without the package.
ORDER = [
    "test_first_light",
    "test_light",
    "test_service",
    "test_hidden_faults",
    "test_overlays",
    "test_package",
]


def pytest_collection_modifyitems(items):
    items.sort(key=lambda each: ORDER.index(each.path.stem) if each.path.stem in ORDER else 0)


@pytest.fixture(scope="session")
def package():
    path = package_path(image.SUITE, "arm64")
    need(path.exists(), "the package that `make test-pi` builds")
    return path


@pytest.fixture(scope="session")
def overlays(package, tmp_path_factory):
    unpack(package, root := tmp_path_factory.mktemp("package"))
    return tuple(sorted((root / OVERLAYS).iterdir()))


@pytest.fixture(scope="session")
def machine(package, tmp_path_factory):
    need_programs(QEMU, *image.PROGRAMS)
    card = image.build(tmp_path_factory.mktemp("pi"), {PACKAGE: package})
    with closing(Pi(card)) as machine:
        machine.boot()
        machine.run(f"dpkg --install {PACKAGE} >{INSTALL_LOG}")
        yield machine


@pytest.fixture
def pi(machine, overlays, request):
    """With chiplight's overlays in a module that asks for them."""
    machine.boot(overlays if getattr(request.module, "WITH_OVERLAYS", False) else ())
    machine.run("systemctl stop chiplight")
    return machine


@pytest.fixture
def probe(pi):
    with pi.probed() as probe:
        yield probe


@pytest.fixture
def service(pi):
    return Service(pi)
