"""Changes to config.txt and cmdline.txt, worked out in memory. What is there already stays."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from drivers.pi import config_txt
from drivers.pi.config_txt import Line
from drivers.pi.models import PiModel

HEADING = "# Added by chiplight prepare"
OTHER_NAMES = {"i2c": "i2c_arm", "i2c1": "i2c_arm", "i2c0": "i2c_vc"}
OTHER_NAMES |= {f"{was}_baudrate": f"{name}_baudrate" for was, name in OTHER_NAMES.items()}
SAME_VALUES = dict.fromkeys(["", "1", "true", "yes"], "on") | dict.fromkeys(
    ["0", "false", "no"], "off"
)
SPI_OVERLAY = re.compile(r"(spi\d)-(\d)cs(.*)")
MODULE_LISTS = Path("/etc")


def _parameters(texts: Iterable[str]) -> dict[str, str]:
    pairs = (text.partition("=") for text in texts)
    return {OTHER_NAMES.get(name, name): SAME_VALUES.get(value, value) for name, _, value in pairs}


def _parts(line: str) -> tuple[str, list[str]]:
    """Its key, and what follows that between commas."""
    key, _, rest = line.partition("#")[0].strip().partition("=")
    return key, rest.strip().split(",")


class ConfigTxt:
    def __init__(self, model: PiModel) -> None:
        self._lines = list(config_txt.lines_for(model))
        self._added: list[str] = []
        self._dropped: list[Line] = []

    def _with_key(self, wanted: str) -> Iterator[tuple[Line, list[str]]]:
        for line in self._lines:
            key, parts = _parts(line.text)
            if key == wanted and line not in self._dropped:
                yield line, parts

    def value(self, key: str) -> str | None:
        return next((parts[0] for _, parts in reversed([*self._with_key(key)])), None)

    def parameter(self, name: str) -> str | None:
        return _parameters(text for _, parts in self._with_key("dtparam") for text in parts).get(
            name
        )

    def overlay(self, name: str) -> dict[str, str] | None:
        """Its parameters, if it is loaded."""
        loaded = (parts for _, parts in self._with_key("dtoverlay") if parts[0] == name)
        return next((_parameters(parts[1:]) for parts in loaded), None)

    def drop_overlay(self, name: str) -> None:
        self._dropped += [line for line, parts in self._with_key("dtoverlay") if parts[0] == name]

    def need(self, line: str) -> None:
        key, (first, *further) = _parts(line)
        if key == "dtoverlay":
            missing = self._overlay_line(first, further)
        elif key == "dtparam":
            wanted = _parameters([first, *further]).items()
            missing = line if any(self.parameter(name) != value for name, value in wanted) else None
        else:
            missing = line if self.value(key) != first else None
        if missing and missing not in self._added:
            self._added.append(missing)

    def _overlay_line(self, name: str, parameters: list[str]) -> str | None:
        """An overlay must not be loaded twice, so a new line replaces one that differs."""
        rivals = [name]
        if spi := SPI_OVERLAY.fullmatch(name):
            rivals = [f"{spi[1]}-{selects}cs{spi[3]}" for selects in (1, 2, 3)]
        loaded = [
            (line, parts) for line, parts in self._with_key("dtoverlay") if parts[0] in rivals
        ]
        wanted, kept = _parameters(parameters), list[str]()
        for line, (other, *own) in loaded:
            if other >= name and wanted.items() <= _parameters(own).items():
                return None
            self._dropped.append(line)
            kept += [text for text in own if text.partition("=")[0] not in wanted]
        return f"dtoverlay={','.join([name, *kept, *parameters])}"

    def changed(self) -> dict[Path, bytes]:
        """The new content of config.txt, and of any file that it includes."""
        files = {line.file: line.file.read_bytes().splitlines(True) for line in self._dropped}
        for file, place, _ in self._dropped:
            files[file][place] = b"#" + files[file][place].removeprefix(b"\xef\xbb\xbf")
        changed = {file: b"".join(rows) for file, rows in files.items()}
        if self._added:
            path = config_txt.path()
            changed[path] = self._with_additions(changed.get(path) or path.read_bytes())
        return changed

    def _with_additions(self, present: bytes) -> bytes:
        added = sorted(self._added, key=lambda line: line.startswith("dtoverlay="))
        has_overlay = next(self._with_key("dtoverlay"), None)
        if has_overlay and any(line.startswith("dtparam=") for line in added):
            # Or the last overlay would get them. As a first line, this would turn a HAT off.
            added.insert(0, "dtoverlay=")
        end = b"\r\n" if b"\r\n" in present else b"\n"
        gap = end if present.endswith(b"\n") else 2 * end
        return present + gap + b"".join(line.encode() + end for line in (HEADING, "[all]", *added))


class CmdlineTxt:
    """Only its first line counts. It is read when it is first needed."""

    def __init__(self, config: ConfigTxt) -> None:
        self._path = config_txt.path().parent / (config.value("cmdline") or "cmdline.txt")
        self._changed: bytes | None = None

    @property
    def _text(self) -> bytes:
        return self._path.read_bytes() if self._changed is None else self._changed

    def _values(self, key: str) -> list[str]:
        words = self._text.decode(errors="replace").partition("\n")[0].split()
        return [word.partition("=")[2] for word in words if word.startswith(f"{key}=")]

    def _add(self, word: str) -> None:
        self._changed = re.sub(rb" *(?=[\r\n]|$)", f" {word}".encode(), self._text, count=1)

    def _drop(self, pattern: bytes) -> None:
        self._changed = re.sub(rb"(?<!\S)%s(?!\S) ?" % pattern, b"", self._text)

    def need_spi_buffer(self, size: int) -> None:
        present = ["0", *self._values("spidev.bufsiz")][-1]
        if not (present.isdecimal() and int(present) >= size):
            self._drop(rb"spidev\.bufsiz=\S*")
            self._add(f"spidev.bufsiz={size}")

    def need_module(self, name: str) -> None:
        lists = MODULE_LISTS / "modules", *MODULE_LISTS.glob("modules-load.d/*.conf")
        loaded = [
            line
            for own in lists
            if own.is_file()
            for line in own.read_text(errors="replace").splitlines()
        ]
        loaded += ",".join(self._values("modules-load")).split(",")
        if name not in (own.strip().replace("_", "-") for own in loaded):
            self._add(f"modules-load={name}")

    def drop_serial_console(self, devices: Iterable[str]) -> None:
        """A login on the UART would take the frames of DMX512."""
        self._drop(rb"console=(%s)(,\S*)?" % "|".join(map(re.escape, devices)).encode())

    def changed(self) -> dict[Path, bytes]:
        is_new = self._changed is not None and self._changed != self._path.read_bytes()
        return {self._path: self._text} if is_new else {}
