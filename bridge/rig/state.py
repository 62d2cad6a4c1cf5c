"""The state file: addresses and labels that were set over RDM. The user's rig is never written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from bridge.mistakes import Mistake, Mistakes, Place, printable, quoted
from bridge.patch.block import Block
from bridge.rig.drafts import drafted
from bridge.rig.text import read_text, set_aside
from bridge.schema import ChannelNumber, Table
from universes.spec import SLOTS

MOST_BYTES = 16 << 20


class RdmSettings(Table):
    channel: ChannelNumber | None = None
    label: Annotated[str, Field(max_length=32)] | None = None


class _StateFile(Table):
    version: Literal[1]
    fixtures: dict[str, RdmSettings]


@dataclass(frozen=True)
class State:
    path: Path
    fixtures: dict[str, RdmSettings] = field(default_factory=dict)  # by block key
    damaged: bool = False

    def of(self, block: Block) -> RdmSettings:
        return self.fixtures.get(block.key) or RdmSettings()

    def fits(self, block: Block) -> bool:
        channel = self.of(block).channel
        last = (channel or 0) + block.fixtures()[0].footprint - 1
        return channel is None or (block.movable and last <= SLOTS)

    def applied_to(self, block: Block) -> Block:
        if block.key not in self.fixtures:
            return block
        stored = self.of(block)
        if stored.channel and self.fits(block):
            block = block.moved(stored.channel)
        return replace(block, label=stored.label and printable(stored.label))

    @contextmanager
    def saving(self, key: str, stored: RdmSettings) -> Iterator["State"]:
        """It is saved if the `with` ends well. Entries of blocks that left the rig stay."""
        fixtures = {k: v for k, v in (self.fixtures | {key: stored}).items() if v != RdmSettings()}
        text = _StateFile(version=1, fixtures=fixtures).model_dump_json(indent=2, exclude_none=True)
        with drafted(self.path, f"{text}\n".encode()) as put_in_place:
            yield State(self.path, fixtures)
            if self.damaged and self.path.exists():
                set_aside(self.path, "damaged")
            put_in_place()


def read_state(path: Path, blocks: list[Block], mistakes: Mistakes) -> State:
    place = Place(str(path))
    try:
        if not os.path.lexists(path):
            return State(path)
        state = State(path, _StateFile.model_validate_json(read_text(path, MOST_BYTES)).fixtures)
    except (Mistake, ValidationError) as error:
        if isinstance(error, Mistake):
            detail = error.cause
        else:
            first = error.errors()[0]
            detail = ": ".join([*map(str, first["loc"]), first["msg"]])
        cause = f"this state file is damaged or from a later chiplight ({detail})"
        mistakes.warn(place, cause, "it is kept, and the rig's own addresses and names apply")
        return State(path, damaged=True)
    for block in blocks:
        if block.key in state.fixtures and not state.fits(block):
            cause = f"{quoted(block.name)} no longer fits at channel {state.of(block).channel}"
            mistakes.warn(place, cause, "the rig's own address applies")
    return state
