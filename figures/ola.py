"""The manual's picture of OLA's web page, with olad and Chromium in a network namespace."""

import io
import tempfile
import time
from functools import partial
from pathlib import Path

from PIL import Image

from tests.support.bench import Bench
from tests.support.browser import Page, chromium
from tests.support.rigs import TRIO, TRIO_BLOCKS
from tests.support.tap import bustap
from tests.support.waiting import until

PICTURE = Path(__file__).parents[1] / "docs" / "figures" / "ola.png"
RIG = TRIO.replace("sacn = 1", 'ola = "device"') + TRIO_BLOCKS + "[inputs.ola]\nrdm = true\n"
CLICKS = [
    "//*[@id='universe_list_control']",
    "//*[@id='universe_container']/*",
    "//li[normalize-space()='RDM']",
    "//*[@id='tab_page_2']//*[contains(text(), 'Middle')]",
    "//*[contains(text(), 'DMX Start Address')]",
]
SIZE, SETTLING_SECONDS = (1100, 560), 3


def screenshot() -> bytes:
    with chromium() as browser:
        Page(browser).resize(*SIZE)
        for clicks in CLICKS[:3], CLICKS:  # olad asks for the fixtures' names at the first visit
            browser.get("http://127.0.0.1:9090/ola.html")
            for path in clicks:
                until(partial(browser.find_elements, "xpath", path), path)[0].click()
                time.sleep(SETTLING_SECONDS)
        picture: bytes = browser.get_screenshot_as_png()
        return picture


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Bench(Path(folder), bustap.build(Path(folder))) as bench,
    ):
        olad = bench.olad_for_ports(host := bench.host())
        bench.run(RIG, host)
        olad.start(http=True).patch("chiplight - stage", 1)
        olad.tool("ola_rdm_discover", "-u", 1, "--full")
        image = Image.open(io.BytesIO(host.call(screenshot)))
        image.convert("RGB").quantize(128).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
