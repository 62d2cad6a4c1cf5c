"""From the package's own empty rig to light, with nothing but what it said as it installed."""

import json
import re
from shlex import quote

from tests.support.pi.machine import INSTALL_LOG
from tests.support.pi.service import RIG, rig
from tests.support.rigs import SPI

CLIENT = """
import sys, urllib.request
method, path, token, body = sys.argv[1:]
headers = {"Authorization": "Bearer " + token, "If-Match": "*"}
url = "http://127.0.0.1:8080" + path
request = urllib.request.Request(url, body.encode(), headers, method=method)
print(urllib.request.urlopen(request).read().decode())
"""


def test_the_dashboard_offers_the_headers_devices_and_saves_a_rig(pi, service, probe):
    said = pi.run(f"cat {INSTALL_LOG}")
    assert "http://pi.local:8080/" in said
    token = re.search(r"The token is (\S+)", said)[1]

    def http(method, path, body=""):
        return pi.run(" ".join(map(quote, ["python3", "-c", CLIENT, method, path, token, body])))

    wire = probe.on_spi("bd2808", [0])
    pi.run("systemctl start chiplight")
    devices = json.loads(http("GET", "/page/form?kind=buses"))["choices"]
    assert (devices["spi"], devices["i2c"]) == (
        ["/dev/spidev0.0", "/dev/spidev0.1"],
        ["/dev/i2c-1"],
    )
    http("PUT", "/api/rig/file", http("GET", "/api/rig/file") + "\n" + rig(SPI, 'type = "bd2808"'))
    service.lights(wire, [5, 50, 250])
    assert pi.run(f"stat --format '%U %a' {RIG}") == "chiplight 600"
