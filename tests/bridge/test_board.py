"""What would leave a real board dark is told, from the header's pins and the device tree."""

import pytest

from drivers.buses import pwm
from drivers.buses.advice import missing
from tests.support.offline import rig_from
from tests.support.rigs import GPIO, I2C, SPI, on_bus

BD2808, THL3502 = 'type = "bd2808"\n', 'type = "thl3502"\n'
THREE_WIRE, MBI5045 = 'type = "lv52511"\ninterface = "3-wire"\n', 'type = "mbi5045"\n'
PAIRS = 'to = "leds"\norder = "single"\nrepeat = 2'
pytestmark = pytest.mark.usefixtures("board")
GCLK = MBI5045 + 'gclk_hz = 5_000_000\npwm_chip = "header"\n'


def warnings(text):
    return "\n".join(rig_from(text).warnings)


def second(bus, chips=BD2808):
    return f'\n[buses.other]\n{bus}\n[chips.more]\nbus = "other"\n{chips}'


def gpio(clock, data):
    return second(f'type = "gpio"\nclock = {clock}\ndata = {data}')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            on_bus(SPI, BD2808 + "xerr_gpio = 10"),
            "GPIO 10, XERR of bus wall, takes its pin from SPI0",
        ),
        (on_bus(SPI, BD2808 + "oe_gpio = 7"), "GPIO 7, OE of bus wall, takes its pin from SPI0"),
        (
            on_bus(SPI, BD2808) + gpio(11, 10),
            "GPIO 11, clock of bus other, takes its pin from SPI0",
        ),
        (on_bus(I2C, 'type = "pca9685"') + gpio(17, 2), "from I2C1 (bus wall)"),
        (on_bus(SPI, GCLK) + gpio(12, 17), "from PWM0 (GCLK of leds)"),
        (on_bus(SPI.replace("0.0", "1.0"), THL3502) + gpio(18, 4), "from SPI1 (bus wall)"),
        (
            on_bus(GPIO, BD2808 + "oe_gpio = 15").replace("sacn = 2", 'dmx = "/dev/ttyAMA0"'),
            "UART0",
        ),
        (on_bus(SPI, GCLK) + second(SPI.replace("0.0", "5.0")), "both use GPIO 12"),
    ],
)
def test_a_pin_that_the_rig_uses_twice_is_warned_of(text, words):
    assert words in warnings(text)


@pytest.mark.parametrize(
    "text",
    [
        on_bus(SPI, BD2808 + "xerr_gpio = 25\noe_gpio = 24"),
        on_bus(SPI, BD2808 + 'xerr_gpio = 10\ngpio_chip = "an-expander"'),
        on_bus(GPIO.replace("17", "11"), BD2808),
    ],
)
def test_a_free_pin_is_not(text):
    assert warnings(text) == ""


@pytest.mark.parametrize(
    ("chips", "needs_high"), [(THL3502, False), (THREE_WIRE, True), (MBI5045, True), (BD2808, None)]
)
@pytest.mark.parametrize("is_high", [False, True])
@pytest.mark.parametrize("inverted", [False, True])
def test_a_chip_select_of_the_wrong_polarity_is_named(board, chips, needs_high, is_high, inverted):
    node = "spidev/spidev0.0/device/of_node"
    board({f"{node}/reg": [0]} | ({f"{node}/spi-cs-high": []} if is_high else {}))
    rig = rig_from(on_bus(SPI + "select_inverted = true" * inverted, chips))
    is_wrong = needs_high is not None and (is_high != inverted) != needs_high
    cure = "Take dtoverlay=chiplight-cs-high out" if is_high else "Put dtoverlay=chiplight-cs-high"
    assert [cure in each for each in rig.board_warnings] == [True] * is_wrong
    assert set(rig.board_warnings) <= set(rig.warnings)


@pytest.mark.parametrize(
    "group",
    [
        {"brcm,pins": [9, 10, 11], "brcm,function": [4]},
        {"pins": "gpio9\0gpio10\0gpio11", "function": "spi0"},
        {"mosi/pins": "gpio10", "mosi/function": "alt0"},
    ],
)
@pytest.mark.parametrize("status", ["okay", "disabled"])
def test_a_line_of_an_enabled_controller_is_warned_of(board, group, status):
    board({"tree/gpio/compatible": "brcm,bcm2711-gpio", "tree/gpio/spi/phandle": [5]})
    board({f"tree/gpio/spi/{name}": value for name, value in group.items()})
    board({"tree/s@7e/pinctrl-0": [5], "tree/s@7e/status": status, "tree/aliases/spi0": "/s@7e"})
    said = warnings(on_bus(GPIO.replace("27", "10"), BD2808))
    assert ("GPIO 10, data of bus wall, is a pin of spi0" in said) == (status == "okay")
    assert warnings(on_bus(GPIO, BD2808)) == ""


def test_on_a_pi_5_the_headers_pwm_is_found_and_another_gets_a_warning(tmp_path):
    for number, device in enumerate(["107d517a80.pwm", "1f00098000.pwm"]):
        (tmp_path / device).mkdir()
        (tmp_path / f"pwm/pwmchip{number}").mkdir(parents=True)
        (tmp_path / f"pwm/pwmchip{number}/device").symlink_to(tmp_path / device)
    assert pwm.find_pwm("header").name == "pwmchip1"
    said = warnings(on_bus(SPI, GCLK.replace("header", "pwmchip0")))
    assert "the header's PWM is pwmchip1, and not pwmchip0" in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            on_bus(SPI, 'type = "thl3501"\nphase = "group"\nparallel = [[0, 1]]', PAIRS),
            "are not known",
        ),
        (on_bus(SPI, THREE_WIRE + "reset_gpio = 25"), "probably holds the chip in reset"),
        ('on_exit = "hold"\n' + on_bus(SPI, BD2808 + "oe_gpio = 25"), "OE of bus wall is let go"),
        (on_bus(SPI + "select_inverted = true", BD2808), "this bus has no chip select"),
    ],
)
def test_an_unsafe_guess_is_warned_of(text, words):
    assert words in warnings(text)


def test_a_reset_line_with_its_level_is_no_guess():
    assert warnings(on_bus(SPI, THREE_WIRE + 'reset_gpio = 25\nreset_active = "high"')) == ""


@pytest.mark.parametrize(
    ("kind", "device", "setting"),
    [
        ("spi", "/dev/spidev0.1", "dtparam=spi=on"),
        ("spi", "/dev/spidev1.1", "dtoverlay=spi1-2cs"),
        ("i2c", "/dev/i2c-1", "dtparam=i2c_arm=on"),
        ("pwm", "header", "dtoverlay=chiplight-gclk (on a Pi 5, dtoverlay=pwm,pin=12,func=4)"),
    ],
)
def test_a_missing_device_gets_its_own_line_of_config_txt(kind, device, setting):
    assert f"put {setting} in /boot/firmware/config.txt" in str(missing(kind, device))
