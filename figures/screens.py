"""The pictures of the dashboard, taken in Chromium: the demo, and setting up one BD2808."""

import io
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from PIL import Image

from tests.support.bench import Bench
from tests.support.browser import Page, chromium
from tests.support.process import CHIPLIGHT
from tests.support.tap import bustap

FOLDER = Path(__file__).parents[1] / "docs" / "figures"
WIDTH, HEIGHT, GAP = 360, 720, 16
PICTURES = {"set-up": 4, "first-light": 3}  # and how many screens each has
DEMO_SIZE, DEMO_SECONDS = (1200, 720), 4
DEMO_BOX = 0, 0, 1185, 650  # without the scroll bar
RATE, NOTICE_SECONDS = 30, 7
# The bench's folder stands for /dev.
AS_ON_A_PI = """for (const each of document.querySelectorAll("option"))
    each.label = each.text.replace(arguments[0], "/dev")"""


def screens(bench: Bench, page: Page) -> Iterator[Image.Image]:
    def screen() -> Image.Image:
        page.script(AS_ON_A_PI, str(bench.folder))
        return Image.open(io.BytesIO(page.browser.get_screenshot_as_png()))

    def send(universe: int, colour: list[int], seconds: float) -> None:
        for _ in range(round(seconds * RATE)):
            bridge.sacn(universe, colour * 8)
            time.sleep(1 / RATE)

    bench.board.bus("spidev0.0", "bd2808", [0])
    bridge = bench.run_editable()
    page.resize(WIDTH, HEIGHT)
    page.open(bridge)
    page.click(".welcome a")
    for next_words in "Step 2 of 4", "Step 3 of 4", "Step 4 of 4", "to leds":
        page.click("#next-step")
        if next_words == "to leds":
            page.type("#field-name", "Panel")
        time.sleep(NOTICE_SECONDS)
        yield screen()
        page.click("#save")
        page.reads("main", next_words)

    page.click('nav a[href="#/fixtures"]')
    page.click(".fixture")
    page.slide("#colour", "#ffb45a")
    page.slide("#dimmer", 100)
    time.sleep(NOTICE_SECONDS)
    yield screen()

    bridge.stop()  # only a start tells which port was free
    bridge = bench.start(bridge.rig_path.read_text()).await_ready()
    for view, universe in ("overview", 2), ("universe?name=stage", 1):
        page.open(bridge, view)
        send(universe, [255, 0, 60], 3)
        yield screen()


def demo_screen(bench: Bench, page: Page) -> Image.Image:
    demo = bench.spawn([*CHIPLIGHT, "demo", "--port=0"], stdout=subprocess.PIPE, text=True)
    url = next(found[0] for line in demo.stdout if (found := re.search(r"http://\S+", line)))
    page.resize(*DEMO_SIZE)
    page.browser.get(url)
    time.sleep(DEMO_SECONDS)
    return Image.open(io.BytesIO(page.browser.get_screenshot_as_png())).crop(DEMO_BOX)


def side_by_side(images: list[Image.Image]) -> Image.Image:
    sheet = Image.new("RGB", (len(images) * (WIDTH + GAP) - GAP, HEIGHT), "white")
    for at, image in enumerate(images):
        sheet.paste(image, (at * (WIDTH + GAP), 0))
    return sheet.quantize(128, Image.Quantize.FASTOCTREE)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Bench(Path(folder), bustap.build(Path(folder))) as bench,
        chromium() as browser,
    ):
        taken = screens(bench, Page(browser))
        for name, count in PICTURES.items():
            side_by_side(list(islice(taken, count))).save(FOLDER / f"{name}.png", optimize=True)
        demo = demo_screen(bench, Page(browser)).quantize(256, Image.Quantize.FASTOCTREE)
        demo.save(FOLDER.parent / "dashboard.png", optimize=True)


if __name__ == "__main__":
    main()
