"""OLA's record, and its link to olad."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from universes.protocols.record import Input, PortNumber, Protocol, Settings
from universes.spec import InputsSpec

if TYPE_CHECKING:
    from universes.protocols.ola.client import OladLink


class OlaSettings(Settings):
    port: PortNumber = 9010


class OlaInput(Input):
    _link: "OladLink | None" = None
    _prepared: "OladLink | None" = None

    def prepare(self, spec: InputsSpec, undo: ExitStack) -> None:
        port = spec.settings(OlaSettings).port
        if not spec.numbers("ola"):
            self._prepared = None
        elif self._link and self._link.port == port:
            self._prepared = self._link
        else:
            from universes.protocols.ola.client import OladLink

            self._prepared = OladLink(port, self.hub, self.loop)

    def configure(self, spec: InputsSpec, now: float) -> None:
        if self._link and self._link is not self._prepared:
            self._link.close(now)
        self._link = self._prepared
        if self._link:
            self._link.configure(now)

    def tick(self, now: float) -> None:
        if self._link:
            self._link.tick(now)

    def next_due(self, now: float) -> float:
        return self._link.next_due() if self._link else super().next_due(now)

    def problems(self) -> list[str]:
        link = self._link
        return [link.problem] if link and link.problem else []


PROTOCOL = Protocol(
    "ola",
    label="OLA",
    key_label="OLA universe",
    key_note="the universe's number in olad",
    settings=OlaSettings,
    input=OlaInput,
    numbers=range(2**31),
    first=1,
)
