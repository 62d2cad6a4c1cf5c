"""`chiplight prepare`, on the files of each Raspberry Pi."""

import pytest

from bridge.commands import prepare as command
from drivers.pi import boot_files
from tests.support.boot_files import CMDLINE, CONFIG
from tests.support.offline import rig_from
from tests.support.rigs import I2C, SPI, on_bus

PI_3, PI_4, PI_5 = "3 Model B Rev 1.2", "4 Model B Rev 1.4", "5 Model B Rev 1.0"
STRIP = on_bus(SPI, 'type = "ws2812"\ncount = 400', 'to = "leds[0]"')
THREE_WIRE = on_bus(SPI, 'type = "lv52511"\ninterface = "3-wire"')
GCLK = on_bus(SPI, 'type = "mbi5045"\ngclk_hz = 5_000_000\npwm_chip = "header"')
SIM = on_bus('type = "sim"', 'type = "bd2808"')


def with_dmx(text, device="ttyAMA0"):
    return f'{text}\n[universes.desk]\ndmx = "/dev/{device}"\ndmx_interface = "uart"\n'


def on_spi(*nodes):
    """A THL3502 on each."""
    first, *others = (SPI.replace("0.0", node) for node in nodes)
    more = (
        f'\n[buses.b{at}]\n{bus}[chips.c{at}]\ntype = "thl3502"\nbus = "b{at}"\n'
        for at, bus in enumerate(others)
    )
    return on_bus(first, 'type = "thl3502"') + "".join(more)


class Card:
    def __init__(self, board, cli, folder):
        self._board, self._cli, self._rig = board, cli, folder / "rig.toml"
        self.folder = folder / "boot/firmware"

    def insert(self, model, config=CONFIG, cmdline=CMDLINE, **others):
        files = {"config.txt": config, "cmdline.txt": cmdline, **others}
        files |= {f"overlays/chiplight-{own}.dtbo": "" for own in ("gclk", "cs-high")}
        self._board({f"boot/firmware/{name}": text.encode() for name, text in files.items()})
        self._board({"tree/model": f"Raspberry Pi {model}"})

    def run(self, rig, *flags, **options):
        self._rig.write_text(rig)
        return self._cli("prepare", "rig.toml", *flags, **options)

    def files(self):
        return {
            own.name: own.read_bytes().decode() for own in self.folder.iterdir() if own.is_file()
        }

    def prepare(self, rig, status=0):
        """Return the lines that it adds. A second run must change nothing."""
        result, files = self.run(rig, "--yes"), self.files()
        assert result.exit_code == status, result.output
        assert "nothing to change" in self.run(rig, "--yes").stdout
        assert self.files() == files
        return files["config.txt"].partition(boot_files.HEADING)[2].split()[1:]


@pytest.fixture
def card(board, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "REBOOT_FLAG", tmp_path / "reboot-required")
    monkeypatch.setattr(boot_files, "MODULE_LISTS", tmp_path / "etc")
    return Card(board, cli, tmp_path)


HOLD, NO_BLUETOOTH = "core_freq_fixed=1", "dtoverlay=disable-bt"


@pytest.mark.parametrize(
    ("model", "lines"),
    [
        *((own, ["dtparam=uart0=on"]) for own in (PI_5, "500 Rev 1.0", "Compute Module 5 Rev 1.0")),
        *(
            (own, [HOLD, NO_BLUETOOTH])
            for own in (
                PI_4,
                "400 Rev 1.0",
                "Compute Module 4 Rev 1.0",
                PI_3,
                "3 Model B Plus Rev 1.3",
                "Zero 2 W Rev 1.0",
                "Zero W Rev 1.1",
            )
        ),
        ("Zero Rev 1.3", [HOLD]),
        ("2 Model B Rev 1.1", []),
        ("Model B Plus Rev 1.2", []),
    ],
)
def test_a_long_strip_and_dmx512_on_each_model(card, model, lines):
    card.insert(model)
    assert sorted(card.prepare(with_dmx(STRIP))) == sorted(["dtoverlay=", "dtparam=spi=on", *lines])
    files = card.files()
    assert files["config.txt"].startswith(CONFIG)
    assert (
        files["cmdline.txt"]
        == CMDLINE.removeprefix("console=serial0,115200 ") + " spidev.bufsiz=8192"
    )
    assert (files["config.txt.backup-1"], files["cmdline.txt.backup-1"]) == (CONFIG, CMDLINE)
    assert rig_from(STRIP).buses["wall"].hazard is None


@pytest.mark.parametrize(
    ("model", "rig", "lines"),
    [
        (
            PI_4,
            GCLK,
            "dtoverlay= dtparam=audio=off dtparam=spi=on dtoverlay=chiplight-cs-high"
            " dtoverlay=chiplight-gclk",
        ),
        (
            PI_5,
            GCLK,
            "dtoverlay= dtparam=spi=on dtoverlay=chiplight-cs-high dtoverlay=pwm,pin=12,func=4",
        ),
        (
            PI_4,
            THREE_WIRE.replace('"spi"', '"spi"\nselect_inverted = true'),
            "dtoverlay= dtparam=spi=on",
        ),
        (PI_4, on_spi("1.1", "1.0", "3.0"), "dtoverlay=spi1-2cs dtoverlay=spi3-1cs"),
        (PI_5, on_spi("3.0"), "dtoverlay=spi3-1cs-pi5"),
        (PI_4, with_dmx(SIM, "ttyAMA3"), "dtoverlay=uart3"),
        (PI_5, with_dmx(SIM, "ttyAMA2"), "dtoverlay=uart2-pi5"),
        (
            PI_3,
            on_bus(I2C + "speed_hz = 400000", 'type = "pca9685"'),
            "dtoverlay= dtparam=i2c_arm=on,i2c_arm_baudrate=400000",
        ),
        (
            PI_4,
            on_bus(I2C.replace("-1", "-3") + "speed_hz = 400000", 'type = "pca9685"'),
            "dtoverlay=i2c3,baudrate=400000",
        ),
        (PI_4, with_dmx(SIM, "ttyUSB0"), ""),
    ],
    ids=range(10),
)
def test_what_a_rig_needs(card, model, rig, lines):
    card.insert(model)
    assert card.prepare(rig) == lines.split()
    assert card.files()["cmdline.txt"] == CMDLINE + " modules-load=i2c-dev" * ("i2c" in lines)


@pytest.mark.parametrize(
    ("present", "rig", "lines"),
    [
        ("dtparam=i2c=on,spi\n", on_spi("0.0"), ""),
        ("dtparam=spi=on\ndtparam=spi=off\n", on_spi("0.0"), "dtparam=spi=on"),
        ("[pi5]\ndtparam=spi=on", on_spi("0.0"), "dtparam=spi=on"),
        ("dtparam=spi=on\ncore_freq_min=500\n", STRIP, ""),
        ("dtoverlay=spi1-3cs # three\n", on_spi("1.1"), ""),
        ("dtoverlay=spi1-1cs,cs0_pin=5\n", on_spi("1.1"), "dtoverlay=spi1-2cs,cs0_pin=5"),
        ("dtoverlay=miniuart-bt\nenable_uart=0\n", with_dmx(SIM), "enable_uart=1"),
        ("dtparam=i2c=on,i2c1_baudrate=400000\n", on_bus(I2C, 'type = "lv52511"'), ""),
    ],
    ids=range(8),
)
def test_what_is_there_already_counts(card, present, rig, lines):
    card.insert(PI_4, present)
    assert card.prepare(rig) == lines.split()
    assert card.files()["config.txt"].count("\ndtoverlay=spi") <= 1


def test_an_overlay_that_would_keep_the_chips_dark_is_taken_out_even_of_an_included_file(card):
    extra = "dtparam=spi=on\r\ndtoverlay=chiplight-cs-high\r\n"
    card.insert(PI_4, "include extra.txt\r\n", **{"extra.txt": extra})
    assert card.prepare(on_spi("0.0", "1.0")) == ["dtoverlay=spi1-1cs"]
    files = card.files()
    assert files["extra.txt"] == extra.replace("dtoverlay", "#dtoverlay")
    assert files["config.txt"].count("\n") == files["config.txt"].count("\r\n")


@pytest.mark.parametrize(("present", "wanted"), [(4096, 8192), (65536, 65536)])
def test_the_kernels_line_stays_one_line_and_its_buffer_only_grows(card, present, wanted):
    card.insert(PI_5, cmdline=f"root=/dev/sda2 spidev.bufsiz={present} quiet\n")
    card.prepare(STRIP)
    line, rest = card.files()["cmdline.txt"].split("\n")
    assert (sorted(line.split()), rest) == (
        ["quiet", "root=/dev/sda2", f"spidev.bufsiz={wanted}"],
        "",
    )


def test_it_shows_the_change_and_asks_and_then_says_whether_to_reboot(card):
    card.insert(PI_4)
    before, refused = card.files(), card.run(THREE_WIRE, input="n\n")
    assert ("+dtparam=spi=on" in refused.stdout, refused.exit_code, card.files()) == (
        True,
        1,
        before,
    )
    assert "Reboot now" in card.run(THREE_WIRE, input="y\n").stdout
    assert "still waits for a reboot" in card.run(THREE_WIRE).stdout
    command.REBOOT_FLAG.unlink()
    assert "no need to reboot" in card.run(THREE_WIRE).stdout
    card.run(STRIP, "--yes")
    assert card.files()["config.txt.backup-1"] == CONFIG != card.files()["config.txt.backup-2"]


@pytest.mark.parametrize(
    ("model", "rig", "words"),
    [
        (PI_3, on_spi("4.0"), "A Pi 3 or earlier has no /dev/spidev4.0"),
        (PI_4, THREE_WIRE.replace("0.0", "1.0"), "needs an active-high chip select"),
        (PI_5, with_dmx(SIM, "serial0"), 'Write dmx = "/dev/ttyAMA0"'),
    ],
    ids=range(3),
)
def test_what_no_line_can_give_is_named(card, model, rig, words):
    card.insert(model)
    result = card.run(rig, "--yes")
    assert (result.exit_code, words in result.stderr) == (1, True)


def test_nothing_is_written_if_a_file_is_missing_or_this_is_no_pi(card):
    assert "not a Raspberry Pi" in card.run(STRIP, "--yes").stderr
    card.insert(PI_4)
    (card.folder / "cmdline.txt").unlink()
    assert (card.run(STRIP, "--yes").exit_code, card.files()) == (1, {"config.txt": CONFIG})


def test_problems_that_it_can_cure_name_it(card):
    card.insert(PI_4)
    warnings = rig_from(STRIP).warnings
    assert ["`sudo chiplight prepare RIG`" in own for own in warnings] == [True, True]
