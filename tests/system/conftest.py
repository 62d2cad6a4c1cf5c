import gc
from contextlib import closing

import pytest

from tests.support.browser import DESK, PHONE, Page, chromium
from tests.support.programs import need_programs
from tests.support.two_fixtures import TwoFixtures

FAULT_SOURCES = ("javascript", "console-api", "security")


def _browser():
    need_programs("chromium", "chromedriver")
    with chromium() as browser:
        yield browser


def _page(browser, size):
    page = Page(browser)
    page.resize(*size)
    yield page
    browser.get("about:blank")
    assert [each for each in browser.get_log("browser") if each["source"] in FAULT_SOURCES] == []


browser = pytest.fixture(_browser, scope="module")
second_browser = pytest.fixture(_browser, scope="module")


@pytest.fixture
def page(browser):
    yield from _page(browser, DESK)


@pytest.fixture
def phone(browser):
    yield from _page(browser, PHONE)


@pytest.fixture
def other(second_browser):
    """Someone else's page."""
    yield from _page(second_browser, DESK)


@pytest.fixture
def stage(tmp_path, monkeypatch):
    stage = TwoFixtures(tmp_path, monkeypatch)
    with closing(stage.bridge):
        yield stage
    gc.unfreeze()  # a bridge freezes its heap
