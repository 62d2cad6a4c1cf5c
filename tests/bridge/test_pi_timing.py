"""What each Raspberry Pi does to strips and to DMX512, by its device tree and its config.txt."""

from pathlib import Path

import pytest

from bridge.mistakes import RigError
from tests.support.offline import rig_from
from tests.support.rigs import SPI, on_bus

pytestmark = pytest.mark.usefixtures("board")
PI_3, PI_4, PI_5 = "3 Model B Rev 1.2", "4 Model B Rev 1.4", "5 Model B Rev 1.0"
STOCK = "dtparam=audio=on\n#core_freq=250\n[cm4]\notg_mode=1\n[all]\ndtparam=spi=on\n"
WITH_DMA = {"compatible": "brcm,bcm2835-spi", "dmas": [1, 6, 1, 7]}
WITHOUT_DMA, AUXILIARY = {"compatible": "brcm,bcm2835-spi"}, {"compatible": "brcm,bcm2835-aux-spi"}
RP1 = {"compatible": "snps,dw-apb-ssi"}
MINI_UART = {"tree/aliases/serial0": "/s@40", "tree/s@40/compatible": "brcm,bcm2835-aux-uart"}


def strip(kind="ws2812", node="0.0", count=2, bus=""):
    chips = f'type = "{kind}"\ncount = {count}'
    return on_bus(SPI.replace("0.0", node) + bus, chips, 'to = "leds[0]"')


def second(kind, node):
    bus = SPI.replace("0.0", node)
    return f'\n[buses.other]\n{bus}\n[chips.more]\nbus = "other"\ntype = "{kind}"\n'


def pi(name, config=STOCK):
    return {"tree/model": f"Raspberry Pi {name}", "boot/firmware/config.txt": config.encode()}


def controller(node, properties):
    """In /sys, a spidev's `device` lies in its controller's folder."""
    files = {f"spidev/spidev{node}/of_node/{key}": value for key, value in properties.items()}
    return files | {f"spidev/spidev{node}/device/of_node/reg": [0]}


def problems(text):
    return "\n".join(rig_from(text).board_warnings)


def hazard(text):
    return rig_from(text).buses["wall"].hazard


@pytest.fixture
def firmware(tmp_path, monkeypatch):
    """Puts a vcgencmd on the path that gives these settings, or else this error."""

    def install(error="", **settings):
        cases = "".join(f"{key}) echo {key}={value};; " for key, value in settings.items())
        answer = f"echo {error}; exit 255" if error else f"case $2 in {cases}*) echo $2=0;; esac"
        (tmp_path / "vcgencmd").write_text(f'#!/bin/sh\n[ "$1" = get_config ] || exit 1\n{answer}')
        (tmp_path / "vcgencmd").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return install


@pytest.mark.parametrize(
    ("name", "config", "cure"),
    [
        (PI_4, STOCK, "core_freq_min=500"),
        (PI_4, "", "core_freq_min=500"),
        (PI_4, "core_freq=250", "core_freq_min=250"),
        (PI_4, "core_freq=500", "core_freq_min=500"),
        (PI_4, "core_freq_min=500\nhdmi_enable_4kp60=1", "core_freq_min=550"),
        (PI_4, "core_freq_min=500\ngpu_freq=600", "core_freq_min=600"),
        (PI_4, "core_freq_min=500\ncore_freq_min=200", "core_freq_min=500"),
        (PI_4, "[cm4]\ncore_freq_min=500", "core_freq_min=500"),
        (PI_4, "[none]\n[pi4]\ncore_freq_min=500", "core_freq_min=500"),
        (PI_4, "[gpio4=1]\ncore_freq_min=500", "core_freq_min=500"),
        (PI_4, "force_turbo=0\ninclude config.txt\ninclude absent.txt", "core_freq_min=500"),
        ("400 Rev 1.0", STOCK, "core_freq_min=500"),
        ("Compute Module 4 Rev 1.1", STOCK, "core_freq_min=500"),
        (PI_3, STOCK, "core_freq=250"),
        (PI_3, "[pi3+]\ncore_freq=250", "core_freq=250"),
        ("Zero 2 W Rev 1.0", STOCK, "core_freq=250"),
        ("Compute Module 0 Rev 1.0", "[cm4]\ncore_freq=250", "core_freq=250"),
        ("Zero W Rev 1.1", "[pi02]\ncore_freq=250", "core_freq=250"),
        ("2 Model B Rev 1.1", "core_freq=450", "core_freq=250"),
    ],
)
def test_a_core_clock_that_sags_is_a_problem_and_the_cure_that_is_named_ends_it(
    board, name, config, cure
):
    board(pi(name, config))
    assert "Put core_freq_fixed=1 at the end of" in problems(strip())
    assert f"put {cure} there" in hazard(strip())
    assert rig_from(strip()).warnings == rig_from(strip()).board_warnings
    for line in cure, "core_freq_fixed=1":
        board(pi(name, f"{config}\n[all]\n{line}\n"))
        assert (problems(strip()), hazard(strip())) == ("", None)


@pytest.mark.parametrize(
    ("name", "config"),
    [
        (PI_5, STOCK),
        ("500 Rev 1.0", STOCK),
        ("Compute Module 5 Lite Rev 1.0", STOCK),
        ("2 Model B Rev 1.1", STOCK),
        ("Model B Plus Rev 1.2", STOCK),
        ("Compute Module 0 Rev 1.0", "[cm0]\ncore_freq=250"),
        (PI_4, "[pi3]\ncore_freq=400\n[pi4]\ncore_freq_min=500"),
        (PI_4, "\ufeffcore_freq_min=500 # for the strip\r\n# Gr\xfcn\r\n"),
        ("3 Model B Plus Rev 1.3", "[pi3+]\ncore_freq=250"),
        (PI_3, "core_freq_min=400"),
    ],
)
def test_a_steady_core_clock_is_no_problem(board, name, config):
    board(pi(name, config))
    assert rig_from(strip()).warnings == []


def test_included_files_and_the_older_place_of_config_txt_are_read(board):
    board({"tree/model": f"Raspberry Pi {PI_4}", "boot/config.txt": b"include own.txt"})
    assert "boot/config.txt, under [all]" in problems(strip())
    board({"boot/own.txt": b"core_freq_min=500"})
    assert problems(strip()) == ""
    board({"boot/firmware/config.txt": b""})
    assert "boot/firmware/config.txt" in problems(strip())


@pytest.mark.parametrize("key", ["force_turbo", "enable_uart"])
def test_a_hold_that_the_firmware_may_give_up_lets_the_bus_run_with_a_warning(board, key):
    board(pi(PI_3, f"{key}=1") | MINI_UART)
    assert hazard(strip()) is None
    assert f"only {key} holds" in problems(strip())
    assert "Put core_freq_fixed=1" in problems(strip())


def test_the_full_uart_holds_nothing(board):
    board(pi(PI_3, "enable_uart=1"))
    assert "core_freq=250" in hazard(strip())


def test_the_running_firmware_counts_and_not_a_line_that_awaits_a_reboot(board, firmware):
    board(pi(PI_4, "core_freq_fixed=1"))
    firmware(core_freq=500, core_freq_min=200, gpu_freq=500, gpu_freq_min=250)
    assert "falls from 500 to 200 MHz" in hazard(strip())
    firmware(error="VCHI initialization failed")
    assert hazard(strip()) is None
    board(pi(PI_4))
    for held in {"core_freq_min": 500}, {"core_freq_min": 200, "core_freq_fixed": 1}:
        firmware(core_freq=500, **held)
        assert rig_from(strip()).warnings == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (strip(node="1.0"), "cannot drive a WS2812"),
        (strip(node="4.0", bus="speed_hz = 4_200_000"), "Remove speed_hz"),
        (strip(count=5443), "splits a transfer"),
    ],
)
def test_a_controller_that_would_spoil_the_pulses_gets_none(board, text, words):
    assert hazard(text) is None
    board(pi(PI_4, "core_freq_fixed=1"))
    assert words in hazard(text)


@pytest.mark.parametrize(
    "text", [strip("apa102"), strip("tlc59711"), on_bus('type = "sim"', 'type = "ws2812"')]
)
def test_the_core_clock_matters_only_to_real_pulses(board, text):
    board(pi(PI_4))
    assert rig_from(text).warnings == []


@pytest.mark.parametrize("kind", ["ws2812", "ws2815", "sk6812"])
def test_away_from_a_pi_check_and_init_name_the_setting(board, cli, kind):
    settings = ["core_freq_min=500", "core_freq=250"]
    outputs = [cli("init", "--chip", kind).output, Path("rig.toml").read_text()]
    outputs.append(cli("check", "rig.toml").output)
    assert all(setting in each for each in outputs for setting in settings)
    board(pi(PI_5))
    assert "core_freq" not in cli("check", "rig.toml").output


@pytest.mark.parametrize(
    ("text", "properties", "words"),
    [
        (strip(node="1.0"), AUXILIARY, "pauses every three bytes and cannot drive a WS2812"),
        (strip("tlc59711", "1.1"), AUXILIARY, "may show half a frame on a TLC59711"),
        (strip(node="4.0", bus="speed_hz = 4_200_000"), WITHOUT_DMA, "Remove speed_hz"),
        (strip(count=5443), WITH_DMA, "splits a transfer at 65532 bytes"),
        (strip("tlc59711", "1.0") + second("bd2808", "0.0"), AUXILIARY, "Swap it with bus other"),
        (strip(node="1.0") + second("ws2812", "0.0"), AUXILIARY, "Move it to /dev/spidev6.0"),
    ],
)
def test_a_controller_is_judged_by_its_name_or_on_the_board_by_the_tree(
    board, text, properties, words
):
    def told():
        rig = rig_from(text)
        return [(each in rig.board_warnings) for each in rig.warnings if words in each]

    node = text.partition("spidev")[2][:3]
    assert told() == [False]
    board(pi(PI_5))
    assert told() == []
    board(pi(PI_4) | controller(node, properties))
    assert told() == [True]
    board({"tree/model": "Another board"} | controller(node, RP1))
    assert told() == []


@pytest.mark.parametrize(
    "text",
    [strip("ws2801", "1.0"), strip("apa102", "1.0"), strip(node="4.0"), strip(count=5442)],
)
def test_what_a_controller_does_no_harm_to_is_not_warned_of(text):
    assert [each for each in rig_from(text).warnings if "buffer has 4096" not in each] == []


@pytest.mark.parametrize(
    ("name", "kind", "advice"),
    [
        (PI_5, "ws2812", "For bus other: move it to /dev/spidev1.0 (dtoverlay=spi1-1cs)."),
        (PI_4, "ws2812", "For bus other: move it to /dev/spidev6.0 (dtoverlay=spi6-1cs)."),
        (PI_3, "ws2812", "For bus other: move its chips to another bus"),
        (PI_3, "ws2801", "For bus wall: move it to /dev/spidev1.0 (dtoverlay=spi1-1cs)."),
        (None, "ws2801", "For bus wall: move it to /dev/spidev1.0 (dtoverlay=spi1-1cs)."),
        (None, "tlc59711", "spidev6.0 (dtoverlay=spi6-1cs) on a Pi 4; a Pi 3 or earlier has no"),
    ],
)
def test_a_second_strip_is_sent_to_a_controller_that_can_drive_it(board, name, kind, advice):
    board(pi(name) if name else {})
    with pytest.raises(RigError) as refusal:
        rig_from(strip(kind) + second("ws2812", "0.1"))
    assert advice in str(refusal.value)


def test_a_controller_that_the_rig_uses_is_not_advised(board):
    board(pi(PI_4))
    with pytest.raises(RigError, match=r"move it to /dev/spidev0\.0 \(dtparam=spi=on\)"):
        rig_from(strip("ws2801", "1.0") + second("apa102", "1.1"))


def dmx_on(device):
    text = on_bus('type = "sim"', 'type = "bd2808"')
    return text.replace("sacn = 2", f'dmx = "/dev/{device}"\ndmx_interface = "uart"')


def test_a_pi_5s_uart_has_to_be_turned_on_and_its_serial0_is_the_debug_connector(board):
    aliases = {"serial0": "/s@7d", "uart10": "/s@7d", "uart0": "/rp1/s@30"}
    board(pi(PI_5) | {f"tree/aliases/{name}": path for name, path in aliases.items()})
    board({"tree/rp1/s@30/status": "disabled"})
    assert "is turned off. Put dtparam=uart0=on in" in problems(dmx_on("ttyAMA0"))
    board({"tree/rp1/s@30/status": "okay"})
    assert problems(dmx_on("ttyAMA0")) == problems(dmx_on("ttyAMA10")) == ""
    assert "serial0 is the debug connector" in problems(dmx_on("serial0"))
    board({"tree/aliases/serial0": "/rp1/s@30"})
    assert rig_from(dmx_on("serial0")).warnings == []


def test_away_from_a_pi_serial0_is_warned_of():
    (warning,) = rig_from(dmx_on("serial0")).warnings
    assert 'debug connector, and not GPIO 14 and 15. Write dmx = "/dev/ttyAMA0"' in warning


@pytest.mark.parametrize("device", ["ttyAMA0", "serial0", "ttyS0"])
def test_an_earlier_pi_has_to_take_its_full_uart_from_bluetooth(board, device):
    board(pi(PI_4))
    assert problems(dmx_on(device)) == ""
    board(MINI_UART)
    assert "dtoverlay=disable-bt" in problems(dmx_on(device))
    assert problems(dmx_on("ttyUSB0")) == problems(dmx_on("ttyAMA3")) == ""
