import struct

import pytest

from drivers.buses import pwm
from drivers.pi import config_txt, device_tree


@pytest.fixture
def board(tmp_path, monkeypatch):
    """Writes files into a /sys and a /boot of the test's own. Numbers are cells."""
    monkeypatch.setattr(device_tree, "TREE", tmp_path / "tree")
    monkeypatch.setattr(device_tree, "CLASSES", tmp_path)
    monkeypatch.setattr(pwm, "CONTROLLERS", tmp_path / "pwm")
    monkeypatch.setattr(config_txt, "BOOT", tmp_path / "boot")

    def write(files):
        for name, value in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            data = f"{value}\0".encode() if isinstance(value, str) else value
            if isinstance(value, list):
                data = struct.pack(f">{len(value)}I", *value)
            (tmp_path / name).write_bytes(data)

    return write
