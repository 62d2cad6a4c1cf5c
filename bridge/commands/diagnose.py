"""`chiplight diagnose`: what the chips can say about themselves."""

from pathlib import Path

from bridge.commands.terminal import columns, load_with_warnings
from bridge.engine.bus.chips_file import ChipsFile
from bridge.wording import bus_summary
from drivers.driver import BusDriver
from drivers.findings import Finding, Verdict
from drivers.handover import Driven
from drivers.spec import DriverSpec


def diagnose(path: Path) -> int:
    """Return the exit status: 1 if anything is at fault."""
    verdicts: list[Verdict] = []
    rig = load_with_warnings(path)
    chips_file = ChipsFile(rig)
    for spec in rig.buses.values():
        findings = _ask(spec, chips_file.last_run(spec))
        print(f"{spec.name}: {bus_summary(spec.bus)}")
        rows = ((finding.subject, finding.verdict.value, finding.detail) for finding in findings)
        print(*columns(rows), sep="\n", flush=True)
        verdicts += [finding.verdict for finding in findings]
    faults, unknown = verdicts.count(Verdict.FAULT), verdicts.count(Verdict.UNKNOWN)
    print(f"Faults found: {faults}. Questions that the chips cannot answer: {unknown}.")
    return 1 if faults else 0


def _ask(spec: DriverSpec, last_run: Driven | None) -> list[Finding]:
    try:
        with BusDriver(spec, last_run=last_run).session() as driver:
            return driver.diagnose()
    except OSError as error:
        return [Finding("bus", Verdict.FAULT, str(error))]
