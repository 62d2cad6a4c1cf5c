"""`chiplight record`: have a running bridge record its stage as a show."""

import signal
import time
from pathlib import Path

from bridge.commands.api import Api
from bridge.commands.terminal import show_warnings
from bridge.mistakes import printable, quoted
from bridge.rig.load import load_rig

ASK_SECONDS = 0.25


def record(path: Path, name: str, seconds: float | None, once: bool, url: str | None) -> None:
    api = Api(load_rig(path).dashboard, url)
    if url is None and (running := api.send("GET", "rig")["name"]) != path.name:
        raise OSError(f"The bridge at {api.address} runs {printable(running)}, not {path.name}.")
    loop = False if once else None
    answer = api.send("POST", "record", {"name": name, "loop": loop, "seconds": seconds})
    # A script's background job would ignore the first, and a dropped SSH link sends the second.
    for number in signal.SIGINT, signal.SIGHUP:
        signal.signal(number, signal.default_int_handler)
    try:
        effects = answer["effects"]
        show_warnings(printable(effect["text"]) for effect in effects if effect["is_grave"])
        print(f"Recording {printable(quoted(name))}. Press Ctrl-C to stop.", flush=True)
        while (recording := api.status("recording")["recording"]) and recording["running"]:
            time.sleep(ASK_SECONDS)
    except KeyboardInterrupt:
        recording = api.send("DELETE", "record")["recording"]
    if not recording:
        raise OSError("The bridge has restarted. The show has what was recorded until then.")
    size = f"{recording['seconds']:g} s and {recording['bytes'] / 1e6:.2f} MB"
    if recording["trouble"]:
        raise OSError(f"The recording ended after {size}, as {printable(recording['trouble'])}.")
    print(f"The show {printable(quoted(recording['name']))} is in the rig, with {size}.")
