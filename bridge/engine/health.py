"""What keeps the light from being what the rig asks for. Any thread may ask."""

from bridge.engine.engine import Engine
from bridge.wording import listed


def ailments(engine: Engine, is_trusted: bool) -> list[str]:
    """The gravest first."""
    reasons = [engine.rig.stand_in.told(is_trusted)] if engine.rig.stand_in else []
    for name, bus in engine.buses.running.items():
        if problem := bus.health.problem:
            reasons.append(f"Bus {name} is down: {problem}")
    reasons += engine.inputs.awaited_ports()
    reasons += show_faults(engine)
    if lost := [name for name, universe in engine.hub.universes.items() if universe.lacks_signal]:
        reasons.append(f"Signal lost on {listed(lost)}")
    return reasons


def show_faults(engine: Engine) -> list[str]:
    faults = engine.hub.recall.shows.faults
    return [f"Show {name} cannot play to its end: {fault}" for name, fault in faults.items()]
