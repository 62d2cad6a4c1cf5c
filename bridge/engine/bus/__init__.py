"""The buses of a running rig. Each has a thread, in `running.py`, which a pump feeds."""
