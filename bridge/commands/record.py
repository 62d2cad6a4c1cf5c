"""`chiplight record`: have a running bridge record its stage as a show."""

import time
from contextlib import suppress
from pathlib import Path

from bridge.commands.api import Api
from bridge.commands.terminal import show_warnings
from bridge.mistakes import printable, quoted
from bridge.rig.load import load_rig

ASK_SECONDS = 0.25


def record(path: Path, name: str, seconds: float | None, once: bool, url: str | None) -> int:
    """Return the exit status."""
    api = Api(load_rig(path).dashboard, url)
    answer = api.send("POST", "record", {"name": name, "loop": not once, "seconds": seconds})
    with suppress(KeyboardInterrupt):
        show_warnings(
            printable(effect["text"]) for effect in answer["effects"] if effect["is_grave"]
        )
        print(f"Recording {printable(quoted(name))}. Press Ctrl-C to stop.", flush=True)
        while (recording := api.status("recording")["recording"]) and recording["running"]:
            time.sleep(ASK_SECONDS)
    if not (recording := api.send("DELETE", "record")["recording"]):
        raise OSError("The bridge has restarted. The show has what was recorded until then.")
    size = f"{recording['seconds']:g} s and {recording['bytes'] / 1e6:.2f} MB"
    print(f"The show {printable(quoted(name))} is in the rig, with {size}.")
    if recording["trouble"]:
        show_warnings([f"the recording ended early, as {printable(recording['trouble'])}"])
    return 1 if recording["trouble"] else 0
