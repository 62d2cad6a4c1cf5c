"""How a protocol describes itself. The rig, `init`, the page and the inputs read only this."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from threading import Thread
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.spec import HIGHEST_PRIORITY, InputsSpec

HIGHEST_PORT = 65535

Text = Annotated[str, Field(min_length=1, max_length=1024, pattern=r"^[^\x00]*$")]
PortNumber = Annotated[int, Field(ge=0, le=HIGHEST_PORT, json_schema_extra={"uses": "port"})]
SerialDevice = Annotated[Text, Field(json_schema_extra={"uses": "serial"})]
OwnersText = Annotated[Text, Field(json_schema_extra={"uses": "owner"})]
Priority = Annotated[int, Field(ge=0, le=HIGHEST_PRIORITY)]


class InputSettings(BaseModel):
    """An [inputs.*] table. It has a `priority` if the protocol's packets carry none."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Objection(Exception):
    """A mistake at one of a rig's keys. `text` is the user's, and goes in front of the cause."""

    def __init__(self, key: str, cause: str, cure: str, text: str | None = None) -> None:
        self.key, self.cause, self.cure, self.text = key, cause, cure, text


class Input:
    """A protocol at work, on the engine's thread. Any thread may ask for problems and hints."""

    def __init__(self, protocol: "Protocol", hub: Hub, loop: Loop) -> None:
        self.protocol, self.hub, self.loop = protocol, hub, loop

    def prepare(self, spec: InputsSpec, undo: ExitStack) -> None:
        """Do all that can fail, and change nothing that runs. `undo` runs if anything fails."""

    def configure(self, spec: InputsSpec, now: float) -> None:
        """Take the prepared rig, which the hub already has, and let go of what it does not need."""

    def tick(self, now: float) -> None:
        """Called five times a second after the hub has been stirred, and otherwise seldom."""

    def next_due(self, now: float) -> float:
        """When it needs a tick, if that may be sooner."""
        return math.inf

    def problems(self) -> list[str]:
        return []

    def hints(self) -> list[str]:
        """What is legal, but probably not meant."""
        return []

    def threads(self) -> list[Thread]:
        return []


@dataclass(frozen=True)
class Protocol:
    name: str  # its folder, its key in a universe's table, and its table under [inputs]
    label: str
    key_label: str  # of its key, in the page's form
    key_note: str  # what its key means, in the form and as a comment in a first rig
    settings: type[InputSettings]  # which also has its usual port
    input: type[Input]
    numbers: range | None  # that its key may have; None if that names a device
    first: int = 0  # the number of what a console calls universe 1
    step: int = 1  # from one universe of a run to the next; above 1, its numbers count bytes
    # Gives a text in its key a meaning, given the universe's table and the rig's folder.
    read_text: Callable[[Any, Path], Hashable] | None = None
    numbers_bring_priority: bool = False  # then its table's `priority` is only for such a text
    other_keys: Mapping[str, tuple[object, object]] = field(default_factory=dict)  # type, default
    objections: Callable[[InputsSpec], Iterable[Objection]] = lambda _: ()

    @property
    def counts_bytes(self) -> bool:
        return self.step > 1

    @property
    def counts_universes(self) -> bool:
        return self.numbers is not None and not self.counts_bytes

    def universe_keys(self) -> dict[str, Any]:
        """The type and the default of each key that it adds to a universe's table."""
        allowed: Any = SerialDevice
        if self.numbers is not None:
            allowed = Annotated[int, Field(ge=self.numbers[0], le=self.numbers[-1])]
            allowed = allowed | Text if self.read_text else allowed
        meaning = f"{self.key_note[0].upper()}{self.key_note[1:]}."
        own = Field(None, title=self.key_label, description=meaning)
        return {self.name: (allowed | None, own), **self.other_keys}
