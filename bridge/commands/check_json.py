"""`chiplight check --json`, for a production test."""

from itertools import groupby
from pathlib import Path

from bridge.commands.terminal import load_for_a_program, print_json
from bridge.patch.block import Fixture
from bridge.rig.checks.heat import Heat, hottest_chips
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
    bank, hottest, currents, tables = spec.bank, hottest_chips(spec), spec.highest_currents(), []
    for name, seats in groupby(zip(bank.chips, currents, strict=True), lambda own: own[0].group):
        chips, own = zip(*seats, strict=True)
        tables.append(
            {
                "name": name,
                "type": chips[0].type_name,
                "count": len(chips),
                "address": chips[0].address,
                "output_ma": None if own[0] is None else round(float(max(map(max, own))), 2),
                "heat": _heat(hottest[name]) if name in hottest else None,
            }
        )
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
        "chips": tables,
    }


def _heat(heat: Heat) -> Json:
    watts = heat.watts and round(heat.watts, 3)
    return {"watts": watts, "most_watts": heat.most_watts, "most_volts": heat.most_volts}
