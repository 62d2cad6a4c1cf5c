"""What the running board's device tree has settled, which no program can change."""

import os
import struct
from collections.abc import Iterator
from pathlib import Path

from drivers.pi.header import SpiKind

TREE = Path("/sys/firmware/devicetree/base")
CLASSES = Path("/sys/class")
HEADER_CONTROLLERS = {"brcm,bcm2835-gpio", "brcm,bcm2711-gpio", "raspberrypi,rp1-gpio"}
OPEN_LINES = range(2, 28)  # 0 and 1 are on the header too, but belong to a HAT's EEPROM
PLAIN_GPIO = ([0], [1])  # the brcm,function of an input and of an output


def board_name() -> str:
    return "".join(_words(TREE / "model"))


def _spidev(device: str) -> Path:
    return CLASSES / "spidev" / Path(os.path.realpath(device)).name / "device"


def spi_kind(device: str) -> SpiKind | None:
    """None if the tree does not have that spidev's controller."""
    controller = _spidev(device) / ".." / "of_node"
    parts = _words(controller / "compatible")
    if "brcm,bcm2835-aux-spi" in parts:
        return SpiKind.AUXILIARY
    if "brcm,bcm2835-spi" in parts:
        return SpiKind.WITH_DMA if (controller / "dmas").exists() else SpiKind.WITHOUT_DMA
    return SpiKind.OTHER if parts else None


def selects_high(device: str) -> bool | None:
    """The polarity of a spidev's chip select. None where a program's request decides it."""
    node, controller = _spidev(device) / "of_node", _spidev(device) / ".." / "of_node"
    if not node.is_dir() or (controller.is_dir() and not (controller / "cs-gpios").exists()):
        return None
    return (node / "spi-cs-high").exists()


def _aliased(name: str) -> Path | None:
    return next((TREE / path.lstrip("/") for path in _words(TREE / "aliases" / name)), None)


def is_first_serial_mini() -> bool:
    """Whether GPIO 14 and 15 have the mini UART, as where Bluetooth has the full one."""
    node = _aliased("serial0")
    return node is not None and "brcm,bcm2835-aux-uart" in _words(node / "compatible")


def is_first_serial_for_debugging() -> bool:
    """Whether serial0 is a Pi 5's connector between its HDMI sockets."""
    node = _aliased("serial0")
    return node is not None and node == _aliased("uart10")


def is_turned_off(alias: str) -> bool:
    node = _aliased(alias)
    return node is not None and not _is_enabled(node)


def _is_enabled(node: Path) -> bool:
    return _words(node / "status") in ([], ["okay"], ["ok"])


def header_line_owners() -> dict[int, str]:
    """The lines that enabled controllers use, with a name for each, such as "spi0"."""
    aliases = sorted((TREE / "aliases").glob("*"))
    names = {path: alias.name for alias in aliases for path in _words(alias)}
    owners = _line_owners().items()
    return {line: names.get(f"/{node.relative_to(TREE)}", node.name) for line, node in owners}


def is_on_header(device_class: str, device: str) -> bool:
    """Whether the controller behind a device file has its pins there."""
    folder = (CLASSES / device_class / Path(device).name).resolve()
    node = next(
        (parent / "of_node" for parent in folder.parents if (parent / "of_node").is_dir()), None
    )
    owners = _line_owners() if node else {}
    return any(owners[line].samefile(str(node)) for line in OPEN_LINES if line in owners)


def _line_owners() -> dict[int, Path]:
    nodes = [Path(folder) for folder, _, _ in os.walk(TREE)]
    headers = [
        controller
        for controller in nodes
        if HEADER_CONTROLLERS & set(_words(controller / "compatible"))
    ]
    groups = {
        handle: node
        for node in nodes
        if any(map(node.is_relative_to, headers))
        for handle in _cells(node / "phandle")
    }
    return {
        line: node
        for node in nodes
        if node not in headers
        for handle in _cells(node / "pinctrl-0")
        if handle in groups and _is_enabled(node)
        for line in _lines_of(groups[handle])
    }


def _lines_of(group: Path) -> Iterator[int]:
    """Older trees give numbers, and newer ones names, often in a node for each line."""
    for node in (Path(folder) for folder, _, _ in os.walk(group)):
        if _cells(node / "brcm,function") not in PLAIN_GPIO:
            yield from _cells(node / "brcm,pins")
        if _words(node / "function") not in (["gpio"], ["gpio_in"], ["gpio_out"]):
            numbers = (name.removeprefix("gpio") for name in _words(node / "pins"))
            yield from (int(number) for number in numbers if number.isdecimal())


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _words(path: Path) -> list[str]:
    return _read(path).decode(errors="replace").split("\0")[:-1]


def _cells(path: Path) -> list[int]:
    data = _read(path)
    return list(struct.unpack_from(f">{len(data) // 4}I", data))
