"""What RDM may read and change of one fixture. It runs on the background thread."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from bridge import version
from bridge.engine.engine import Engine
from bridge.features.live_settings.service import StateKeeper
from bridge.features.live_settings.settings import RDM, set_live
from bridge.features.overrides.overrides import Subject
from bridge.features.overrides.service import Identify, overrides_of
from bridge.mistakes import Mistake
from bridge.patch.block import Fixture
from bridge.patch.layouts import FixtureType
from bridge.store.state import LiveSettings
from universes.protocols.rdm.codec import Nack, Reason
from universes.protocols.rdm.responder import Description, Personality, Slot, Status


class RdmFixture:
    def __init__(self, engine: Engine, fixture: Fixture) -> None:
        self._engine = engine
        self.fixture = fixture

    def describe(self) -> Description:
        fixture, kind = self.fixture, FixtureType.of(self.fixture)
        slots = []
        for channel, label in zip(fixture.channels, fixture.labels, strict=True):
            role = channel.role
            slots.append(Slot(label, role.rdm_slot, role.default))
            if channel.wide:
                slots.append(Slot(f"{label} fine", role.rdm_slot, role.default, fine=True))
        return Description(
            model=kind.model,
            model_id=kind.uuid.int & 0xFFFF,
            software=version(),
            label=fixture.name if fixture.block.label is None else fixture.block.label,
            start_address=fixture.address,
            slots=slots,
            at_defaults=self._engine.rig.state.of(fixture.block) == LiveSettings(),
            identifying=Subject("fixture", fixture.key) in overrides_of(self._engine).identified,
            personalities=[
                Personality(name or kind.model, layout.footprint) for name, layout in kind.layouts
            ],
            personality=1 + list(dict(kind.layouts)).index(fixture.block.mode_name),
        )

    def statuses(self) -> list[tuple[Status, int]]:
        chips = {
            control.chip for control in self._engine.rig.controls.listed(self.fixture.controls())
        }
        statuses: dict[tuple[Status, int], None] = {}
        for bus in self._engine.buses.running.values():
            health = bus.health
            faults = health.chip_faults(time.monotonic())
            for chip in bus.spec.bank.chips:
                if chip not in chips:
                    continue
                if health.problem:
                    statuses[Status.BUS_FAULT, 0] = None
                if chip.name in faults or chip.group in faults:
                    statuses[Status.CHIP_FAULT, chip.place] = None
        return list(statuses)

    def set_start_address(self, address: int) -> None:
        if address != self.fixture.address:
            if not self.fixture.block.movable:
                raise Nack(Reason.WRITE_PROTECT)
            is_the_rigs = address == self.fixture.block.moved_from
            self._change(channel=None if is_the_rigs else address)

    def set_label(self, label: str) -> None:
        self._change(label=label)

    def set_personality(self, number: int) -> None:
        with _as_nack():
            label = list(FixtureType.of(self.fixture).modes)[number - 1]
            self._engine.service(StateKeeper).choose_now([self.fixture.block], label, RDM)

    def restore_defaults(self) -> None:
        self.set_identify(False)
        self._change(**LiveSettings().model_dump())

    def set_identify(self, on: bool) -> None:
        Identify(fixture=self.fixture.key, on=on).submit(self._engine).result()

    def _change(self, **changes: object) -> None:
        with _as_nack():
            set_live(self._engine, self.fixture.block, RDM, **changes)


@contextmanager
def _as_nack() -> Iterator[None]:
    try:
        yield
    except Mistake:
        raise Nack(Reason.DATA_OUT_OF_RANGE) from None
    except OSError as error:
        raise Nack(Reason.HARDWARE_FAULT) from error
