"""What a rig needs in a Raspberry Pi's config.txt and cmdline.txt."""

from pathlib import Path

from bridge.rig.checks.uarts import HEADER_UART, is_board_uart
from bridge.rig.rig import Rig
from drivers.buses import spidev
from drivers.pi import config_txt, header
from drivers.pi.boot_files import CmdlineTxt, ConfigTxt
from drivers.pi.core_clock import FIXED, sag_with
from drivers.pi.models import PiModel
from drivers.spec import DriverSpec
from universes.protocols.dmx.protocol import line_of

USUAL_I2C_HZ = 100_000
WITH_BLUETOOTH = {"pi0w", "pi3", "pi4"}  # among a model's sections


class BootNeeds:
    def __init__(self, rig: Rig, model: PiModel) -> None:
        self._model, self._config = model, ConfigTxt(model)
        self._cmdline = CmdlineTxt(self._config)
        self.beyond_reach: list[str] = []  # what no line can give the rig
        self._spi_settings: dict[str, str] = {}  # by controller
        for spec in rig.buses.values():
            self._bus(spec)
        for setting in self._spi_settings.values():
            self._config.need(setting)
        for line in filter(None, map(line_of, rig.network.universes)):
            if is_board_uart(line.device):
                self._uart(Path(line.device).name)

    def changed_files(self) -> dict[Path, bytes]:
        return self._config.changed() | self._cmdline.changed()

    def _peripheral(self, device: str) -> header.Peripheral | None:
        """None for a device that is not on the header, such as one on USB."""
        own = header.peripherals_on(self._model.generation, device)
        if header.peripherals_of(device) and not own:
            self.beyond_reach.append(f"A {self._model.generation} has no {device} on its header.")
        return own[0] if own else None

    def _bus(self, spec: DriverSpec) -> None:
        bus = spec.bus
        if bus.is_native and bus.device and (peripheral := self._peripheral(bus.device)):
            if bus.type == "i2c":
                self._i2c(spec, peripheral.setting)
            else:
                self._spi(spec, peripheral)
        if spec.unbroken_bytes > spidev.USUAL_BUFFER:
            self._cmdline.need_spi_buffer(spidev.buffer_for(spec.unbroken_bytes))
        for clock in spec.clocks:
            if header.pwm_peripherals(clock.controller, clock.channel):
                self._gclk(clock.channel)

    def _spi(self, spec: DriverSpec, peripheral: header.Peripheral) -> None:
        bus, settings = spec.bus, self._spi_settings
        # Of two buses on one controller, the one with more chip selects decides.
        settings[peripheral.name] = max(settings.get(peripheral.name, ""), peripheral.setting)
        may_sag = bus.wiring.line_code.is_pulses and self._model.generation != header.PI_5
        if may_sag and sag_with(config_txt.numbers(self._model), self._model):
            self._config.need(FIXED)
        if bus.wiring.hears_everything:
            return
        has_overlay = Path(bus.device or "").name == header.SELECT_HIGH_DEVICE
        if has_overlay and bus.select_pin_high:
            self._own_overlay(f"dtoverlay={header.SELECT_HIGH_OVERLAY}")
        elif has_overlay:
            self._config.drop_overlay(header.SELECT_HIGH_OVERLAY)
        elif bus.select_pin_high:
            self.beyond_reach.append(
                f"Bus {spec.name} needs an active-high chip select. Move it to"
                f" /dev/{header.SELECT_HIGH_DEVICE}, or fit an inverter and set select_inverted."
            )

    def _i2c(self, spec: DriverSpec, setting: str) -> None:
        """A faster clock than the rig counts on stays, if the chips can take it."""
        kind, name, *_ = setting.split("=")
        key = f"{name}_baudrate" if kind == "dtparam" else "baudrate"
        present = self._config.parameter(key) or (self._config.overlay(name) or {}).get(key, "")
        hz = int(present) if present.isdecimal() else USUAL_I2C_HZ
        is_fit = spec.bus.speed_hz <= hz <= spec.bus.wiring.max_hz
        self._config.need(setting if is_fit else f"{setting},{key}={spec.bus.speed_hz}")
        self._cmdline.need_module("i2c-dev")

    def _gclk(self, channel: int) -> None:
        if channel:
            self.beyond_reach.append("GCLK can be set up only for pwm_channel = 0, on GPIO 12.")
        elif self._model.generation == header.PI_5:
            self._config.need(header.GCLK_SETTING_ON_PI_5)
        else:
            self._config.need("dtparam=audio=off")  # the headphone socket uses the same PWM
            self._own_overlay(header.GCLK_SETTING)

    def _own_overlay(self, setting: str) -> None:
        self._config.need(setting)
        file = config_txt.path().parent / "overlays" / f"{setting.partition('=')[2]}.dtbo"
        if not file.exists():
            self.beyond_reach.append(
                f"{file} is missing. Install it, as docs/raspberry-pi.md says."
            )

    def _uart(self, name: str) -> None:
        config, full_uart = self._config, Path(HEADER_UART).name
        is_pi_5 = self._model.generation == header.PI_5
        if name == "ttyS0" or (name == "serial0" and is_pi_5):
            self.beyond_reach.append(
                f'/dev/{name} cannot receive DMX512. Write dmx = "{HEADER_UART}".'
            )
        elif name not in (full_uart, "serial0"):
            if peripheral := self._peripheral(f"/dev/{name}"):
                config.need(peripheral.setting)
        else:
            self._cmdline.drop_serial_console(["serial0", full_uart])
            if is_pi_5:
                config.need(header.UART_SETTING_ON_PI_5)
            elif (
                WITH_BLUETOOTH & set(self._model.sections) and config.overlay("miniuart-bt") is None
            ):
                config.need(header.NO_BLUETOOTH)
            if config.value("enable_uart") == "0" and not is_pi_5:
                config.need("enable_uart=1")
