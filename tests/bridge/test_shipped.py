"""The files in configs/, and the manual held against the code."""

import json
import re
import subprocess
import tomllib
from pathlib import Path

import pytest

from bridge import schema
from bridge.cli import main
from bridge.commands.run import SERVICES
from bridge.features.schedule.section import ScheduleTable
from bridge.features.shows.section import ShowTable
from bridge.features.site.section import SiteTable
from bridge.features.triggers.section import TriggerTable
from bridge.features.zones.section import ZoneTable
from bridge.rig.desk_channels import MasterTable
from bridge.rig.load import load_rig, parse_rig
from bridge.rig.sections import RigTable
from drivers.chips import CHIP_TYPES
from tests.support.programs import need_programs
from tests.support.rigs import ONE_BUS
from universes.protocols.registry import PROTOCOLS

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("configs/*.md")]
SNIPPETS = [
    pytest.param(text, id=f"{page.stem} {number}")
    for page in PAGES
    for number, text in enumerate(re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL))
]
TABLES = {
    "Top level": RigTable,
    "[universes.NAME]": schema.UniverseTable,
    **{f"[inputs.{name}]": protocol.settings for name, protocol in PROTOCOLS.items()},
    "[buses.NAME]": schema.BusTable,
    "[chips.NAME]": schema.ChipsTable,
    "[[patch]]": schema.PatchTable,
    "[[trim]]": schema.TrimTable,
    "[[osc]]": schema.BindingTable,
    "[zones.NAME]": ZoneTable,
    "[master]": MasterTable,
    "[[trigger]]": TriggerTable,
    "[shows.NAME]": ShowTable,
    "[site]": SiteTable,
    "[[schedule]]": ScheduleTable,
    "[dashboard]": schema.DashboardTable,
}


def named(path):
    return path.name


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=named)
def test_each_example_rig_loads_without_a_warning(path):
    assert load_rig(path).warnings == []


@pytest.mark.parametrize("text", SNIPPETS)
def test_each_snippet_in_the_manual_loads(text, tmp_path):
    """A snippet that is no whole rig gets the tables that it lacks."""
    given, (_, *tables) = tomllib.loads(text), re.split(r"(?m)^(?=\[)", ONE_BUS)
    lacking = [each for each in tables if next(iter(tomllib.loads(each))) not in given]
    if "chips" in given:
        lacking = [each for each in lacking if not each.startswith("[[patch]]")]
    (tmp_path / "patch.csv").write_text("universe,channel,to\n")
    assert parse_rig("\n".join([text, *lacking]), tmp_path / "rig.toml").buses


def documented(page, heading):
    """The keys in the first table under a heading, each with its default."""
    section = re.split(rf"(?m)^#+ `?{re.escape(heading)}`?\n", (ROOT / page).read_text())[1]
    table = re.search(r"(?m)(^\|.*\n)+", section)[0]
    rows = re.findall(r"(?m)^\| (`.*?`) \| (.*?) \|", table)
    return {key: default for keys, default in rows for key in re.findall(r"`(\w+)`", keys)}


def assert_documented(model, keys):
    assert keys.keys() == model.model_fields.keys()
    for key, field in model.model_fields.items():
        if field.is_required():
            assert keys[key] == "required", key
        elif field.default not in (None, {}, []):
            assert keys[key] == f"`{json.dumps(field.default).removesuffix('.0')}`", key
        else:
            assert keys[key] != "required", key


@pytest.mark.parametrize("heading", TABLES)
def test_the_reference_has_every_key_with_its_default(heading):
    assert_documented(TABLES[heading], documented("docs/rig-file.md", heading))


@pytest.mark.parametrize("chip", CHIP_TYPES.values(), ids=CHIP_TYPES)
def test_each_chips_page_has_every_setting_with_its_default(chip):
    page = f"docs/chips/{chip.__module__.rpartition('.')[2]}.md"
    assert_documented(chip.settings_type, documented(page, "Settings"))


def test_every_command_flag_and_api_call_is_in_the_manual():
    text = (ROOT / "docs/commands.md").read_text()
    for name, command in main.commands.items():
        section = text.split(f"\n## {name}\n")[1].split("\n## ")[0]
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [flag for flag in flags if flag not in section] == []
    api = (ROOT / "docs/api.md").read_text()
    actions = [name for service in SERVICES for name in service.actions]
    assert len(actions) > 5
    assert [name for name in actions if f"`/api/{name}`" not in api] == []


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_in(target), f"{file}#{anchor}"


def anchors_in(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_manuals_contents_have_every_page():
    contents = (ROOT / "docs/README.md").read_text()
    pages = [str(page.relative_to(ROOT / "docs")) for page in ROOT.glob("docs/**/*.md")]
    assert [page for page in pages if f"]({page})" not in contents] == ["README.md"]


@pytest.mark.parametrize("source", sorted(ROOT.glob("configs/overlays/*.dts")), ids=named)
def test_each_overlay_compiles(source):
    need_programs("dtc")
    done = subprocess.run(["dtc", "-@", "-O", "dtb", source], capture_output=True, check=True)
    assert (done.stdout[:4].hex(), done.stderr) == ("d00dfeed", b"")


def test_systemd_accepts_the_unit():
    need_programs("systemd-analyze")
    command = ["systemd-analyze", "verify", *ROOT.glob("configs/chiplight*.[sp]*")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
