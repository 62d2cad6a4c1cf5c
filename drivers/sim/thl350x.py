"""THine THL350x, after "3-wire Serial CMOS Level Input" and the "Register map" of the THL3502.

Every chip is taken to sit behind the LVDS bridge, where the first pulse after power-up is lost.
"""

from drivers.sim.model import Model, Violation, whole_bytes

OUTPUTS = {"thl3501": 16, "thl3502": 24, "thl3503": 16, "thl3504": 24}


class ThlModel(Model):
    max_hz = 10_000_000

    def power_up(self) -> None:
        self.registers = [bytearray(1 + OUTPUTS[type_name]) for type_name in self.types]
        self._awake = False
        self._bits: str | None = None  # None while CSn is high

    def select(self, high: bool) -> None:
        if not high:
            self._bits = self._bits or ""
        elif self._bits is not None:
            frame, self._bits = whole_bytes(self._bits), None
            if frame == b"\xff":
                self.note(None, "wake-up")
            if self._awake and len(frame) > 2:
                self._store(frame[0], frame[1], frame[2:])
            self._awake = True

    def shift(self, bits: str) -> str:
        if self._bits is not None:
            self._bits += bits
        return "0" * len(bits)

    def _store(self, device: int, first: int, values: bytes) -> None:
        for address, chip in self.places.items():
            if address != 0x3F and device in (0x00, address):
                if first + len(values) > len(self.registers[chip]):
                    last = first + len(values) - 1
                    raise Violation(f"the {self.types[chip]} has no register R{last:02X}")
                self.registers[chip][first : first + len(values)] = values
        if device == 0x00 or device in self.places:
            for register, value in enumerate(values, start=first):
                name = f"OUT{register - 1} duty" if register else "phase, enable, brightness"
                self.note(self.places[device] if device else None, name, value)

    def group_phase(self, chip: int) -> bool:
        return bool(self.registers[chip][0] >> 7)

    def duty(self, chip: int) -> list[float]:
        return [value / 256 for value in self.registers[chip][1:]]

    def light(self, chip: int) -> list[float]:
        control = self.registers[chip][0]
        scale = (control >> 6 & 1) * (control % 64 + 1) / 64
        return [duty * scale for duty in self.duty(chip)]


MODEL = ThlModel
