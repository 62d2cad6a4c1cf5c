"""What RDM may read and change of one fixture. It runs on the background thread."""

import logging
import time
from dataclasses import replace

from bridge import version
from bridge.engine.engine import Engine
from bridge.engine.overrides import Subject
from bridge.patch.block import Fixture
from bridge.patch.layouts import Layout
from bridge.rig.state import RdmSettings
from universes.protocols.rdm.codec import Nack, Reason
from universes.protocols.rdm.responder import Description, Slot, Status

log = logging.getLogger(__name__)


class RdmFixture:
    def __init__(self, engine: Engine, fixture: Fixture) -> None:
        self._engine = engine
        self.fixture = fixture

    def describe(self) -> Description:
        fixture, layout = self.fixture, Layout.of(self.fixture)
        slots = []
        for channel, label in zip(fixture.channels, fixture.labels, strict=True):
            role = channel.role
            slots.append(Slot(label, role.rdm_slot, role.default))
            if channel.wide:
                slots.append(Slot(f"{label} fine", role.rdm_slot, role.default, fine=True))
        return Description(
            model=layout.model,
            model_id=layout.uuid.int & 0xFFFF,
            software=version(),
            label=fixture.name if fixture.block.label is None else fixture.block.label,
            start_address=fixture.address,
            slots=slots,
            at_defaults=self._stored == RdmSettings(),
            identifying=Subject("fixture", fixture.key) in self._engine.overrides.identified,
        )

    def statuses(self) -> list[tuple[Status, int]]:
        chips = {control.chip for channel in self.fixture.channels for control in channel.controls}
        statuses: dict[tuple[Status, int], None] = {}
        for bus in self._engine.buses.running.values():
            health = bus.health
            faults = health.chip_faults(time.monotonic())
            for chip in (each for each in bus.spec.bank.chips if each in chips):
                if health.problem:
                    statuses[Status.BUS_FAULT, 0] = None
                if chip.name in faults or chip.group in faults:
                    statuses[Status.CHIP_FAULT, chip.place] = None
        return list(statuses)

    def set_start_address(self, address: int) -> None:
        if address != self.fixture.address:
            if not self.fixture.block.movable:
                raise Nack(Reason.WRITE_PROTECT)
            own = address == self.fixture.block.moved_from
            self._store(RdmSettings(channel=None if own else address, label=self._stored.label))

    def set_label(self, label: str) -> None:
        self._store(RdmSettings(channel=self._stored.channel, label=label))

    def restore_defaults(self) -> None:
        self.set_identify(False)
        self._store(RdmSettings())

    def set_identify(self, on: bool) -> None:
        engine = self._engine

        def change() -> None:
            engine.overrides.identify(Subject("fixture", self.fixture.key), on)
            engine.refresh_overrides()

        engine.submit(change).result()

    @property
    def _stored(self) -> RdmSettings:
        return self._engine.rig.state.of(self.fixture.block)

    def _store(self, stored: RdmSettings) -> None:
        rig = self._engine.rig
        if stored == self._stored:
            return
        try:
            with rig.state.saving(self.fixture.block.key, stored) as state:
                self._engine.switch_to(replace(rig, state=state))
        except OSError as error:
            log.error("an RDM change is refused, as it cannot be run or saved: %s", error)
            if self._engine.rig is not rig:
                self._engine.switch_to(rig)
            raise Nack(Reason.HARDWARE_FAULT) from error
