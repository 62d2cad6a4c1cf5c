"""The emulated Pis, with the package that `make test-pi` has just built."""

import fcntl
from contextlib import closing

import pytest

from deb.__main__ import OVERLAYS, package_path
from deb.archive import unpack
from tests.support.pi import image
from tests.support.pi.machine import PACKAGE, QEMU, Pi
from tests.support.pi.service import Service
from tests.support.programs import need, need_programs

# Two Pis run side by side. A boot takes a minute, and in these orders each Pi boots once.
PLANS = {
    "first": ["test_first_light", "test_light", "test_hidden_faults"],
    "second": ["test_service", "test_overlays", "test_package"],  # it ends without the package
}
PLACES = {module: (pi, turn) for pi, plan in PLANS.items() for turn, module in enumerate(plan)}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda test: PLACES[test.path.stem])
    for test in items:
        test.add_marker(pytest.mark.xdist_group(PLACES[test.path.stem][0]))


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
def machine(package, tmp_path_factory, worker_id):
    need_programs(QEMU, *image.PROGRAMS)
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "pi"  # one for both Pis
    with package.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        built = image.build(folder, {PACKAGE: package})
    with closing(Pi(built)) as machine:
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
