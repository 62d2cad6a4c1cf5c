"""Every kind of table that a rig may have, in the usual order of a file and of the page."""

from typing import Any

from pydantic import Field, create_model

from bridge import features, schema
from bridge.rig.chips import chips_model
from bridge.rig.section import Choices, Section
from universes.protocols.registry import PROTOCOLS


def _first(choices: Choices, kind: str) -> str:
    return next(iter(choices[kind]), "")


_OF_EVERY_RIG: list[Section[None]] = [
    Section(
        key="universes",
        model=schema.UniverseTable,
        most=schema.MOST_UNIVERSES,
        noun="universe",
        one="a universe",
        title="Universes",
        about="A universe is 512 channels from a console.",
        first_name="stage",
        first_values=lambda choices: {"sacn": _first(choices, "sacn")},
        shapes_blocks=True,
    ),
    Section(
        key="inputs",
        model=None,
        variant_for=lambda name, _: PROTOCOLS[str(name)].settings if name in PROTOCOLS else None,
        most=None,
        noun="input",
        one="an input",
    ),
    Section(
        key="buses",
        model=schema.BusTable,
        most=1024,
        noun="bus",
        one="a bus",
        title="Buses",
        about="A bus is the wires from this board to the chips.",
        first_name="main",
        first_values=lambda choices: {"type": "spi", "device": _first(choices, "spi")},
        shapes_blocks=True,
    ),
    Section(
        key="chips",
        model=schema.ChipsTable,
        variant_for=lambda _, table: chips_model(table.get("type")),
        most=schema.MOST_CHIPS,
        noun="chips",
        one="chips",
        title="Chips",
        about="Say which chips or pixels are on the bus, and how many.",
        first_name="leds",
        first_values=lambda choices: {"type": "bd2808", "bus": ["", *choices["buses"]][-1]},
        is_replaceable=False,  # other chips would have other outputs
        shapes_blocks=True,
    ),
    Section(
        key="patch",
        model=schema.PatchTable,
        most=None,  # they are counted along with the sheet's rows
        is_list=True,
        noun="block",
        one="a block",
        title="Blocks",
        about="A block gives channels to outputs."
        " It is one fixture on the console, or several that are alike.",
        title_keys=("name", "to"),
        first_values=lambda choices: {
            **dict.fromkeys(("name", "to"), _first(choices, "chips")),
            "universe": _first(choices, "universes"),
        },
        shapes_blocks=True,
    ),
    Section(
        key="trim",
        model=schema.TrimTable,
        most=50_000,
        is_list=True,
        noun="trim",
        one="a trim",
        title="Trims",
        about="A trim lowers the light of some outputs."
        " To set one by eye, open a fixture and click an LED.",
        title_keys=("to",),
        first_values=lambda _: {"percent": "100"},
    ),
    Section(
        key="osc",
        model=schema.BindingTable,
        most=schema.MOST_BLOCKS,
        is_list=True,
        noun="OSC address",
        one="an OSC address",
        title="OSC addresses",
        about="An OSC address sets channels of a universe.",
        title_keys=("address",),
        first_values=lambda choices: {"universe": _first(choices, "universes"), "channel": "1"},
    ),
]
SECTIONS: dict[str, Section[Any]] = {
    section.key: section for section in (*_OF_EVERY_RIG, *features.declared("section", "SECTION"))
}


def _tables_key(section: Section[Any]) -> Any:
    if section.is_single:
        return schema.Raw | None, None
    if section.is_list:
        return list[Any], Field(default=[], max_length=section.most)
    return schema.Raw, Field(default={}, max_length=section.most)


RigTable = create_model(
    "RigTable",
    __base__=schema.TopLevelKeys,
    **{key: _tables_key(section) for key, section in SECTIONS.items()},
    dashboard=(schema.Raw, {}),
)
