"""What a phone fetches in the dashboard's first seconds, on a rig of 60 universes and 60 buses."""

import time

from benchmarks.load import Load
from benchmarks.workshop import timed_bench
from tests.support.browser import PHONE, Page, chromium

SECONDS = 6
FETCHED = "return performance.getEntries().reduce((sum, e) => sum + (e.transferSize ?? 0), 0)"


def main():
    with timed_bench() as bench, chromium() as browser:
        (load := Load(buses=60)).make_devices(bench.folder)
        page = Page(browser)
        page.resize(*PHONE)
        page.open(bench.run(load.rig()))
        time.sleep(SECONDS)
        height = page.script("return document.documentElement.scrollHeight")
        print(f"{page.script(FETCHED) / 1e6:.2f} MB; the overview is {height} pixels tall")


if __name__ == "__main__":
    main()
