"""The inputs that a rig can name. Each has a folder, with its record in `protocol.py`."""

NAMES = ("sacn", "artnet", "osc", "ola", "dmx", "ddp")
