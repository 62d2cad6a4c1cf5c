"""The text of the package's copyright file."""

from collections.abc import Iterator
from pathlib import Path

from deb.licences import Bundled, bundled_in, choices_in

# For what comes without the text of its licence. Every Debian system has the common ones.
STANDARD_TEXTS = Path(__file__).with_name("licence-texts")
COMMON_TEXTS = {"Apache-2.0": "Apache-2.0", "LGPL-2.1-or-later": "LGPL-2.1"}
OPENING = """\
This package holds chiplight and the Python libraries that it uses. Each has its own licence.

The libraries are their authors' published wheels, without their commands and numpy's tests. Their
Python source is in this package, and their authors publish the rest under the same name and
version. To use another version of a library, such as one under the LGPL, replace its files.
"""


def copyright_of(library: Path) -> str:
    everything = bundled_in(library)
    summary = "".join(f"{_title(bundled)}\n" for bundled in everything)
    lacking = {name for bundled in everything for name in _texts_lacking(bundled)}
    sections = [OPENING, summary, *map(_section, everything), *map(_standard, sorted(lacking))]
    return "\n".join(sections)


def _title(bundled: Bundled) -> str:
    return f"{bundled.name} {bundled.version}: {bundled.licence}"


def _heading(title: str) -> str:
    return f"{'=' * 79}\n{title}\n{'=' * 79}\n"


def _section(bundled: Bundled) -> str:
    lines = [_heading(_title(bundled))]
    lines += [f"Copyright {holder}" for holder in bundled.copyrights]
    if not bundled.texts:
        lines.append("The text of its licence is at the end of this file.")
    lines += [f"Contains {part.name}: {part.licence}" for part in bundled.parts]
    lines += [f"\n--- {place} ---\n\n{text.rstrip()}" for place, text in bundled.texts.items()]
    return "\n".join(lines) + "\n"


def _texts_lacking(bundled: Bundled) -> Iterator[str]:
    expressions = [part.licence for part in bundled.parts if not part.has_text]
    if not bundled.texts:
        expressions.append(bundled.licence)
    for expression in expressions:
        for choice in choices_in(expression):
            at_hand = [
                name for name in choice if name in COMMON_TEXTS or (STANDARD_TEXTS / name).exists()
            ]
            if not at_hand:
                raise SystemExit(
                    f"{bundled.name} comes without the text of {choice[0]}. "
                    f"Save that as deb/{STANDARD_TEXTS.name}/{choice[0]}."
                )
            yield from at_hand


def _standard(licence: str) -> str:
    if licence in COMMON_TEXTS:
        text = f"See /usr/share/common-licenses/{COMMON_TEXTS[licence]}.\n"
    else:
        text = (STANDARD_TEXTS / licence).read_text("utf-8")
    return f"{_heading(f'The text of {licence}')}\n{text}"
