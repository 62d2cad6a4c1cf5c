"""The files that release 3 (7004fb6) wrote, and what it made of them. Change none of them.

Its dashboard saved the text, a CSV sheet, a look, a recording and a trim, and gave download.zip.
RDM moved and labelled one fixture, the page changed another's mode, and olad patched the port.
readings.json has its own `fixtures`, and its `light` for each look and for a console with `FRAME`.
"""

import json
from pathlib import Path

FILES = Path(__file__).parents[1] / "bridge" / "release_3"
FRAME = [(37 * slot + 11) % 251 for slot in range(64)]
FIXTURE_KEYS = "id", "name", "universe", "channel", "mode"


def recorded(name):
    return json.loads((FILES / "readings.json").read_text("utf-8"))[name]


def light(bridge):
    return bridge.api("status")["buses"][0]["light"]


def fixtures(bridge):
    return [[own[key] for key in FIXTURE_KEYS] for own in bridge.api("rig")["fixtures"]]
