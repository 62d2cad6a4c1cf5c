import pytest

from tests.support.browser import Page, chromium
from tests.support.programs import need_programs

FAULT_SOURCES = ("javascript", "console-api", "security")


@pytest.fixture(scope="module")
def browser():
    need_programs("chromium", "chromedriver")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    page = Page(browser)
    page.resize(1280, 900)
    yield page
    browser.get("about:blank")
    assert [each for each in browser.get_log("browser") if each["source"] in FAULT_SOURCES] == []
