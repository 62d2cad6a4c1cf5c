from pathlib import Path

import pytest

from bridge.commands import interview
from bridge.exports import FORMATS
from bridge.rig.load import load_rig
from drivers.chips import CHIP_TYPES
from universes.protocols.registry import PROTOCOLS


@pytest.mark.parametrize("chip", CHIP_TYPES)
@pytest.mark.parametrize("bus", ["spi", "i2c", "gpio", "sim"])
def test_every_chip_and_bus_gives_a_rig_with_every_output_patched(cli, chip, bus):
    kind = CHIP_TYPES[chip]
    can_work = bus in kind("", 0, 0, kind.settings_type()).wiring(bus).bus_types
    done = cli("init", "--chip", chip.upper(), "--bus", bus, "--count", 45)
    assert done.exit_code == (0 if can_work else 2)
    if can_work:
        rig = load_rig(Path("rig.toml"))
        assert (rig.warnings, len(rig.channel_of)) == ([], 45 * len(kind.pins))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_protocol(cli, protocol):
    cli("init", "--protocol", protocol, "--chip", "lv52511", "--bus", "i2c")
    assert protocol in load_rig(Path("rig.toml")).network.universes[0].inputs


def test_it_asks_on_a_terminal_and_offers_the_devices_it_finds(cli, monkeypatch, tmp_path):
    (tmp_path / "spidev3.0").touch()
    monkeypatch.setattr(interview, "DEVICES", tmp_path)
    monkeypatch.setattr("click.testing._NamedTextIOWrapper.isatty", lambda _: True, raising=False)
    result = cli("init", input="NeoPixel\nTHL3501\n2\n5\n\n\nartnet\n7\ny\n")
    rig = load_rig(Path("rig.toml"))
    assert 'Did you mean "ws2812"?' in result.output
    assert f"Found {tmp_path}/spidev3.0" in result.output
    assert (rig.dashboard.address, rig.dashboard.token in result.output) == ("0.0.0.0", True)
    assert [chip.address for chip in rig.groups["leds"]] == [5, 6]
    assert (rig.buses["main"].bus.device, rig.network.universes[0].number("artnet")) == (
        f"{tmp_path}/spidev3.0",
        7,
    )


def test_the_boards_own_uart_is_not_taken_for_a_usb_pro(cli):
    cli("init", "--bus", "sim", "--protocol", "dmx", "--dmx-device", "/dev/ttyAMA0")
    assert cli("check", "rig.toml").stderr == ""
    rig = Path("rig.toml")
    rig.write_text(rig.read_text().replace('dmx_interface = "uart"', ""))
    assert 'Add dmx_interface = "uart".' in cli("check", "rig.toml").stderr


def test_it_never_overwrites(cli):
    Path("rig.toml").write_text("mine")
    assert (cli("init").exit_code, Path("rig.toml").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    "flags", [["--count", 65], ["--bus", "i2c"], ["--chip", "x"], ["--universe", 0]]
)
def test_answers_that_cannot_work_write_nothing(cli, flags):
    assert (cli("init", *flags).exit_code, Path("rig.toml").exists()) == (2, False)


def test_ddp_universes_follow_each_other_in_the_stream(cli):
    cli("init", "--protocol", "ddp", "--count", 50, "--universe", 30)
    rig = load_rig(Path("rig.toml"))
    assert (list(rig.network.numbers("ddp").values()), rig.warnings) == ([30, 540, 1050], [])


def test_a_long_rgbw_strip_takes_whole_pixels_in_each_universe(cli):
    cli("init", "--chip", "sk6812", "--count", 3000, "--bus", "sim", "--protocol", "ddp")
    rig = load_rig(Path("rig.toml"))
    assert list(rig.network.numbers("ddp").values()) == list(range(0, 12_000, 512))
    assert (rig.warnings, len(rig.channel_of)) == ([], 12_000)


def test_the_dashboard_stays_closed_unless_asked_and_each_token_is_new(cli):
    for name, flags in ("a", []), ("b", ["--network"]), ("c", ["--network", "--empty"]):
        assert cli("init", name, *flags).exit_code == 0
    closed, one, other = (load_rig(Path(name)).dashboard for name in "abc")
    assert (closed.address, closed.token, closed.edit) == ("127.0.0.1", None, False)
    assert (one.edit, other.edit, one.token == other.token) == (True, True, False)
    assert Path("b").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    "command",
    [
        ["check"],
        ["trace"],
        ["diagnose"],
        ["test", "--seconds", 0],
        *(["export", "--output", "out", "--format", each] for each in FORMATS),
    ],
)
def test_every_command_takes_an_empty_rig(cli, command):
    cli("init", "--empty")
    assert cli(*command, "rig.toml").exit_code == 0
