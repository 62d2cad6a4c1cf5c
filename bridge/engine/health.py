"""What keeps the light from being what the rig asks for. Any thread may ask."""

from bridge.engine.engine import Engine
from bridge.wording import listed


def health_problems(engine: Engine, is_trusted: bool) -> list[str]:
    """The gravest first."""
    reasons = [engine.rig.stand_in.told(is_trusted)] if engine.rig.stand_in else []
    for name, bus in engine.buses.running.items():
        if problem := bus.health.problem:
            reasons.append(f"Bus {name} is down: {problem}")
    reasons += engine.inputs.awaited_ports()
    reasons += [problem for service in engine.services for problem in service.problems()]
    if lost := [name for name, universe in engine.hub.universes.items() if universe.lacks_signal]:
        reasons.append(f"Signal lost on {listed(lost)}")
    return reasons
