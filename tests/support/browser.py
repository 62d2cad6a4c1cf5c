import os
import shutil

from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.support.waiting import until

PHONE, DESK = (360, 740), (1280, 900)
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server"""


def chromium(width=1280, height=900):
    """Debian's Chromium, which can look up no name and so reaches only this machine."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = [*FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    for flag in [*flags, f"--window-size={width},{height}", *["--no-sandbox"] * (os.getuid() == 0)]:
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


class Page:
    def __init__(self, browser):
        self.browser = browser

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": width < 600})

    def open(self, bridge, view=""):
        self.browser.get(f"{bridge.url}#/{view}")

    def script(self, code, *arguments):
        return self.browser.execute_script(code, *arguments)

    def find(self, selector):
        return until(lambda: self.browser.find_elements("css selector", selector), selector)[0]

    def click(self, selector):
        element = self.find(selector)
        until(element.is_enabled, selector)
        self.script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def choose(self, selector, text):
        Select(self.find(selector)).select_by_visible_text(text)

    def slide(self, selector, value):
        """For a slider or a colour picker, which take no typing."""
        code = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.script(code, self.find(selector), value)

    def text(self, selector):
        return self.script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def reads(self, selector, text):
        until(lambda: text in self.text(selector), lambda: f"{text} in {self.text('body')}")

    def count(self, selector):
        return len(self.browser.find_elements("css selector", selector))

    def upload(self, selector, path):
        self.find(selector).send_keys(str(path))

    def confirm(self, *texts):
        """Says yes to a question that has these words."""
        for text in texts:
            self.reads("dialog", text)
        self.click("dialog .primary")

    def box(self, selector):
        return self.script("return arguments[0].getBoundingClientRect()", self.find(selector))

    def is_in_sight(self, selector):
        """On the screen, with nothing over its middle."""
        code = """const { x, y, width, height } = arguments[0].getBoundingClientRect();
            const uppermost = document.elementFromPoint(x + width / 2, y + height / 2);
            return arguments[0].contains(uppermost)"""
        return self.script(code, self.find(selector))

    def tap(self, selector, across=0.5, down=0.5):
        self.swipe(selector, 0, 0, across, down)

    def swipe(self, selector, right, below, across=0.5, down=0.5):
        """A finger lands at these shares of the element, and moves by so many pixels."""
        self.script("arguments[0].scrollIntoView({block: 'center'})", self.find(selector))
        box = self.box(selector)
        x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
        steps = [step / 10 for step in range(1, 11)] if right or below else []
        self._touch("touchStart", {"x": x, "y": y})
        for share in steps:
            self._touch("touchMove", {"x": x + share * right, "y": y + share * below})
        self._touch("touchEnd")

    def _touch(self, kind, *points):
        event = {"type": kind, "touchPoints": points}
        self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
