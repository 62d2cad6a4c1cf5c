"""Art-Net's locate command, which flashes the whole rig."""

from bridge.engine.engine import Engine
from bridge.engine.overrides import WHOLE_RIG


class RigLocator:
    """For the engine's thread."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def is_locating(self) -> bool:
        return WHOLE_RIG in self._engine.overrides.identified

    def locate(self, on: bool) -> None:
        if on != self.is_locating():
            self._engine.overrides.identify(WHOLE_RIG, on)
            self._engine.refresh_overrides()
