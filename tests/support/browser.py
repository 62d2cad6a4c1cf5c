import os
import shutil

from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.support.waiting import until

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
