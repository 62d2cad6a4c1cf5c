"""`chiplight check --json`, for a production test."""

from pathlib import Path

from bridge.commands.chip_groups import ChipGroup, chip_groups
from bridge.commands.terminal import load_for_a_program, print_json
from bridge.patch.block import Fixture
from bridge.rig.checks.heat import Heat
from bridge.schema import Json
from drivers.spec import DriverSpec


def check_json(path: Path) -> None:
    rig = load_for_a_program(path)
    print_json(
        {
            "ok": True,
            "errors": [],
            "warnings": rig.warnings,
            "fixtures": [*map(_fixture, rig.fixtures)],
            "buses": [*map(_bus, rig.buses.values())],
        }
    )


def _fixture(fixture: Fixture) -> Json:
    return {
        "name": fixture.name,
        "universe": fixture.universe,
        "channel": fixture.address,
        "channels": fixture.footprint,
        "mode": fixture.block.mode_name or None,
    }


def _bus(spec: DriverSpec) -> Json:
    bank, currents = spec.bank, spec.highest_currents()
    is_known = all(own is not None for own in currents)
    return {
        "name": spec.name,
        "type": spec.bus.type,
        "device": spec.bus.device,
        "highest_rate": round(spec.capacity.rate, 1),
        "outputs": bank.outputs,
        "patched": sum(spec.fed[: bank.outputs]),
        "worst_case_ma": round(spec.highest_draw_ma(), 1) if is_known else None,
        "budget_ma": bank.budget_ma,
        "chips": [*map(_chips, chip_groups(spec, currents))],
    }


def _chips(group: ChipGroup) -> Json:
    name, chips, output_ma, heat = group
    return {
        "name": name,
        "type": chips[0].type_name,
        "count": len(chips),
        "address": chips[0].address,
        "output_ma": None if output_ma is None else round(float(output_ma.max()), 2),
        "heat": _heat(heat) if heat else None,
    }


def _heat(heat: Heat) -> Json:
    watts = heat.watts and round(heat.watts, 3)
    return {"watts": watts, "most_watts": heat.most_watts, "most_volts": heat.most_volts}
