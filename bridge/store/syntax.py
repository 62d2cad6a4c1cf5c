"""Why a rig is not TOML, in words for someone who has not met TOML."""

import re
import tomllib
import unicodedata

from bridge.mistakes import Mistake, quoted
from bridge.schema import Raw

VALUE = r"^[^=#]*=\s*"
# What a line looks like, the cause and the cure. The first that fits is told.
SLIPS = (
    (
        r"^[^#\"']*[\u2018-\u201f\xab\xbb]|[\u201c-\u201f]\s*$",
        "it has curly quotes",
        'use straight quotes, as in "text", and a plain text editor',
    ),
    (r"^\s*```", "this is Markdown's mark for code", "remove the line"),
    (r"^\s*(//|;|--)", "this is not how a comment is written", "start a comment with #"),
    (r"^\s*\[[^\]]*$|^\s*\[\[[^\]]*\](?!\])", "a bracket is not closed", "close it"),
    (
        r"^\s*\[[^\"'#\]]*([^\x00-\x7f]|\w\s+\w)",
        "the name has a space or an accent",
        'put it in quotes, as in [universes."left side"]',
    ),
    (r"^\s*[\w-]+\s*:", "it has a colon", "write key = value"),
    (r"^[^=#\[]*$", "it has no =", "write key = value, or start a comment with #"),
    (
        r"^\s*[^\"'=#]*([^\x00-\x7f]|\w\s+\w)[^=]*=",
        "the key has a space or an accent",
        "put it in quotes if it is a block's name, or else use _",
    ),
    (
        VALUE + r"(?i:true|false|yes|no|on|off)\s*(#|$)",
        "this is not how a switch is written",
        "write true or false, in lower case",
    ),
    (
        VALUE + r"#[0-9a-fA-F]{3,10}\b",
        "# starts a comment",
        'put the colour in quotes, as in "#ffb45a"',
    ),
    (VALUE + r"(#|$)", "it has no value", "give it one, or remove the line"),
    (
        VALUE + r"\d+,\d",
        "a number has a comma",
        "write decimals with a point, thousands with _, and a list in [ ]",
    ),
    (VALUE + r"0\d+\s*(#|$)", "a number starts with 0", "leave the 0 out"),
    (VALUE + r"\.\d", "a number starts with a point", "put a 0 before it"),
    (
        VALUE + r"[\d_.]+\s*[%A-Za-z\u03a9\xb5]+\s*(#|$)",
        "a number has a unit",
        "write the number alone, in the key's unit: 5_000_000 for 5 MHz, or 3000 for 3 A",
    ),
    (
        VALUE + r"\"[^\"]*\\",
        "a backslash in double quotes starts an escape",
        "use / or single quotes",
    ),
    (VALUE + r"(\"[^\"]*|'[^']*)$", "a quote is not closed", "close it on the same line"),
    (
        VALUE + r"[\"'][^\"']*[\"']\s*,\s*[\"']",
        "it has several values",
        'put a list in brackets, as in ["a", "b"]',
    ),
    (r"[;,]\s*$", "it ends with a mark that TOML does not have", "remove it"),
    (
        VALUE + r"\[?\s*[^\s\"'\[{]",
        "text is not in quotes",
        'put it in straight quotes, as in "text"',
    ),
)
OTHER_FORMATS = (
    (
        r"\{\\rtf",
        "is rich text (RTF)",
        "save it as plain text; in TextEdit, choose Format > Make Plain Text",
    ),
    (r"\s*\{", "is JSON, and a rig is TOML", "see docs/rig-file.md, or run `chiplight init`"),
    (
        r"\s*<",
        "is XML or a web page, and a rig is TOML",
        "save the text alone, or run `chiplight init`",
    ),
)
AS_SHEET = 'give the rig in its place, and name the sheet there with patch_file = "..."'
MOST_DOTS = 8  # in a key. The parser's memory grows with the square of their number.
OPEN, OPEN_LITERAL = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*', r"'[^'\n]*"
LONG_TEXT = r'"""[^"\\]*(?:(?:\\[\s\S]|""?(?!"))[^"\\]*)*"*|' + r"'{3}[^']*(?:''?(?!')[^']*)*'*"
KEY_PART = rf"""\.[ \t]*(?:[\w-]+|{OPEN}"|{OPEN_LITERAL}')[ \t]*"""
# Texts and comments are matched only so that their dots are passed over.
DEEP_KEY = re.compile(
    rf"""{LONG_TEXT}|{OPEN}"?|{OPEN_LITERAL}'?|#.*|((?:{KEY_PART}){{{MOST_DOTS + 1}}})"""
)


def check_depth(text: str) -> None:
    if deep := next((match for match in DEEP_KEY.finditer(text) if match[1]), None):
        line = text.count("\n", 0, deep.start()) + 1
        cause = f"line {line} has a key with over {MOST_DOTS} dots"
        raise Mistake(cause, "put a text in quotes", gist=cause)


def toml_tables(text: str) -> Raw:
    check_depth(text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _explained(text, str(error)) from None


def _explained(text: str, error: str) -> Mistake:
    for pattern, cause, cure in OTHER_FORMATS:
        if re.match(pattern, text):
            return Mistake(cause, cure, gist=cause)
    if _is_sheet(text):
        return Mistake("is a patch sheet, and not a rig", AS_SHEET)
    lines = text.rstrip().split("\n")
    found = re.search(r"at line (\d+), column (\d+)", error)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1][:1000]
    slip = _slip(line, line[int(found[2]) - 1 :][:1] if found else "", error)
    # The log may be passed around.
    shown = "the token's line" if "token" in line.lower() else quoted(line.strip())
    where = f"is not valid TOML at line {number}"
    if slip is None:
        cure = f"mend {shown}" if found else "look for a quote or a bracket that is not closed"
        return Mistake(f"is not valid TOML: {error}", cure, gist=where)
    cause, cure = slip
    return Mistake(f"{where}, {shown}: {cause}", cure, gist=f"{where}: {cause}")


def _slip(line: str, character: str, error: str) -> tuple[str, str] | None:
    if character and not character.isascii() and unicodedata.category(character) in ("Zs", "Cf"):
        name = unicodedata.name(character).lower()
        return f"it has a {name}, as from a web page", "type the line again with ordinary spaces"
    if re.search("Cannot (overwrite|declare|redefine)", error):
        return "it is there twice", "remove or rename one; blocks start with [[patch]]"
    if "Unclosed" in error and "=" not in line:
        return "the list above it lacks a comma or its ]", "add that"
    if re.search("Unterminated|Unclosed|too|limit|recursion", error) and "at line" not in error:
        return None
    return next(((cause, cure) for pattern, cause, cure in SLIPS if re.search(pattern, line)), None)


def _is_sheet(text: str) -> bool:
    lines = [line for line in text[:4096].split("\n") if line.strip() and "=" not in line]
    headings = (set(re.split(r'\s*["]?[,;\t|]["]?\s*', line.lower().strip('" '))) for line in lines)
    return any("to" in words and len(words) > 2 for words in headings)
