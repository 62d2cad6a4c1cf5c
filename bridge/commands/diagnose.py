"""`chiplight diagnose`: what the chips can say about themselves."""

from pathlib import Path

from bridge.commands.terminal import columns, load_for_a_program, load_with_warnings, print_json
from bridge.engine.bus.chips_file import ChipsFile
from bridge.wording import bus_summary
from drivers.driver import BusDriver
from drivers.findings import Finding, Verdict
from drivers.handover import Driven
from drivers.spec import DriverSpec


def diagnose(path: Path, as_json: bool) -> int:
    """Return the exit status: 1 if anything is at fault."""
    rig = load_for_a_program(path) if as_json else load_with_warnings(path)
    chips_file, by_bus = ChipsFile(rig), dict[str, list[Finding]]()
    for spec in rig.buses.values():
        findings = by_bus[spec.name] = _ask(spec, chips_file.last_run(spec))
        if not as_json:
            print(f"{spec.name}: {bus_summary(spec.bus)}")
            rows = ((own.subject, own.verdict.value, own.detail) for own in findings)
            print(*columns(rows), sep="\n", flush=True)
    verdicts = [finding.verdict for findings in by_bus.values() for finding in findings]
    faults, unknown = verdicts.count(Verdict.FAULT), verdicts.count(Verdict.UNKNOWN)
    if as_json:
        buses = [{"name": name, "findings": [*map(_as_json, own)]} for name, own in by_bus.items()]
        counts = {"ok": not faults, "faults": faults, "unknown": unknown}
        print_json(counts | {"warnings": rig.warnings, "buses": buses})
    else:
        print(f"Faults found: {faults}. Questions that the chips cannot answer: {unknown}.")
    return 1 if faults else 0


def _as_json(finding: Finding) -> dict[str, str]:
    verdict = finding.verdict.name.lower()
    return {"subject": finding.subject, "verdict": verdict, "detail": finding.detail}


def _ask(spec: DriverSpec, last_run: Driven | None) -> list[Finding]:
    try:
        with BusDriver(spec, last_run=last_run).session() as driver:
            return driver.diagnose()
    except OSError as error:
        return [Finding("bus", Verdict.FAULT, str(error))]
