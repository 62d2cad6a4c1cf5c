"""The least circuit that lights each chip, from the Pi's header to an LED, and a button's."""

from collections.abc import Callable, Mapping
from pathlib import Path

from schemdraw import elements

from figures.sheet import GROUND, LED, OPEN, Inline, Pin, Sheet, resistor

FOLDER = Path(__file__).parents[1] / "docs" / "figures"
SCLK, MOSI, CE0, PWM = "SCLK GPIO 11:23", "MOSI GPIO 10:19", "CE0 GPIO 8:24", "PWM GPIO 12:32"
BUFFERS = (("1A:2", "1Y:3"), ("2A:5", "2Y:6"), ("3A:9", "3Y:8"), ("4A:12", "4Y:11"))
DIRECT_X, SHIFTER_X, SHIFTED_X = 11, 9.5, 19.5
LIT = LED, "5 V"


def raspberry_pi(sheet: Sheet, *signals: str, feeds_chip: bool = False) -> list[Pin]:
    power = ["3.3 V:17"] * feeds_chip + ["Ground:20"]
    pins = sheet.part("Raspberry Pi", 0, 4.2, right="|".join([*signals, *power]))
    sheet.tie(pins, {"Ground": GROUND} | ({"3.3 V": "3.3 V"} if feeds_chip else {}))
    return list(pins.values())[: len(signals)]


def led_supply(sheet: Sheet, row: int) -> None:
    supply = sheet.part("5 V supply", 0, 2.4, right="+||-", row=row)
    sheet.decouple(supply["+"], "100 µF", "5 V")
    sheet.tie(supply, {"-": GROUND})


def shifter(sheet: Sheet, count: int, row: int = 0) -> tuple[list[Pin], list[Pin]]:
    """The inputs and the outputs of the buffers in use."""
    used, spare = BUFFERS[:count], [label.partition(":")[2] for label, _ in BUFFERS[count:]]
    grounded = ["GND:7", "All /OE:1 4 10 13", *[f"Spare A:{' '.join(spare)}"] * bool(spare)]
    left = "|".join([*(label for label, _ in used), *grounded])
    right = "|".join([*(label for _, label in used), "VCC:14", ""])
    pins = sheet.part("74AHCT125", SHIFTER_X, 3.8, left, right, row)
    sheet.tie(pins, {label.partition(":")[0]: GROUND for label in grounded})
    sheet.decouple(pins["VCC"], "0.1 µF", "5 V")
    sheet.note(
        "Use one 5 V for all parts, so that no chip is off while another drives it.", 0, -1.8
    )
    numbers = range(1, count + 1)
    return [pins[f"{number}A"] for number in numbers], [pins[f"{number}Y"] for number in numbers]


def shifted(sheet: Sheet, *signals: str) -> list[Pin]:
    """The Pi's signals at 5 V."""
    inputs, outputs = shifter(sheet, len(signals))
    led_supply(sheet, row=len(signals) + 3)
    for start, end in zip(raspberry_pi(sheet, *signals), inputs, strict=True):
        sheet.wire(start, end)
    return outputs


def join(
    sheet: Sheet, signals: list[Pin], chip: Mapping[str, Pin], through: Inline | None = None
) -> None:
    """To the chip's first pins."""
    for start, end in zip(signals, chip.values(), strict=False):
        sheet.wire(start, end, through)


def drive_directly(sheet: Sheet, chip: Mapping[str, Pin]) -> None:
    """For a chip whose inputs may not be above its supply."""
    join(sheet, raspberry_pi(sheet, SCLK, MOSI, feeds_chip=True), chip, resistor("1 kΩ"))
    sheet.note(
        "Feed the chip from the Pi, so that it is never off while the Pi drives it.", 0, -1.8
    )


def grounded(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, GROUND)


def bd2808(sheet: Sheet) -> None:
    left = """CLK:41 | SDI:38 | VCC:46 || OE:43 | A0-A5:48 1 2 35-37 | TEST1-3:47 42 39
        | AGND, pad:40 45 | PGND:4 8 15 22 29 33"""
    right = "OUTR0:5 | OUTG0:6 | OUTB0:7 | Spare OUT || ISET:44 | SDO:3 | XERR:34"
    chip = sheet.part("BD2808, address 0", 13, 5.6, left, right)
    drive_directly(sheet, chip)
    led_supply(sheet, row=6)
    sheet.decouple(chip["VCC"], "1 µF", "3.3 V")
    sheet.tie(chip, grounded("A0-A5", "TEST1-3", "AGND, pad", "PGND", "Spare OUT"))
    sheet.tie(chip, {"OUTR0": LIT, "OUTG0": LIT, "OUTB0": LIT, "SDO": OPEN, "XERR": OPEN})
    sheet.tie(chip, {"OE": "3.3 V", "ISET": (resistor("130 kΩ, 20 mA"), GROUND)})


def lv52511(sheet: Sheet) -> None:
    left = """SCLK:48 | SDATA:47 ||| SDEN:46 | CTLSCT:3 | RESET:5 | Iref-G:7 | Iref-B:6 | OUTSCT:4
        | A0-A5:11-16 | TEST1:10 | SGND:9 | PGND, pad:20 30 41"""
    right = """LEDR1:17 | LEDG1:18 | LEDB1:19 | Spare LED | SDO:45 | Iref-R:8 | SVCC:1 || LVCC:34
        || VREF:2"""
    chip = sheet.part("LV52511 on 2-wire, address 0", SHIFTED_X, 5.6, left, right)
    join(sheet, shifted(sheet, SCLK, MOSI), chip)
    for name, net in ("SVCC", "5 V"), ("LVCC", "5 V"), ("VREF", "VREF"):
        sheet.decouple(chip[name], "0.1 µF", net)
    sheet.tie(chip, dict.fromkeys(("CTLSCT", "RESET", "Iref-G", "Iref-B"), "VREF"))
    sheet.tie(chip, grounded("SDEN", "OUTSCT", "A0-A5", "TEST1", "SGND", "PGND, pad"))
    sheet.tie(chip, {"LEDR1": LIT, "LEDG1": LIT, "LEDB1": LIT, "Spare LED": OPEN, "SDO": OPEN})
    sheet.tie(chip, {"Iref-R": (resistor("36 kΩ, 19 mA"), GROUND)})


def thl350x(sheet: Sheet) -> None:
    left = """SCL_INp (SCK) | SDA_INp (SI) | SCL_INn (CSn) | VDD || MODE | A0 | A1-A5 | SDA_INn
        | TEST | GND, pad"""
    right = "OUT0 | OUT1 | OUT2 | Spare OUT || SCL_OUTp, n | SDA_OUTp, n"
    chip = sheet.part("THL3502, address 1", DIRECT_X + 1, 7, left, right)
    join(sheet, raspberry_pi(sheet, SCLK, MOSI, CE0, feeds_chip=True), chip)
    sheet.decouple(chip["VDD"], "0.1 µF", "3.3 V")
    led_supply(sheet, row=7)
    sheet.tie(chip, {"MODE": "3.3 V", "A0": "3.3 V"})
    sheet.tie(chip, grounded("A1-A5", "SDA_INn", "TEST", "GND, pad"))
    sheet.tie(chip, dict.fromkeys(("OUT0", "OUT1", "OUT2"), (resistor("150 Ω"), *LIT)))
    sheet.tie(chip, dict.fromkeys(("Spare OUT", "SCL_OUTp, n", "SDA_OUTp, n"), OPEN))


def thl350x_chain(sheet: Sheet) -> None:
    pairs = "SCL_{0}p || SCL_{0}n | SDA_{0}p || SDA_{0}n"
    inputs, outputs = pairs.format("IN"), pairs.format("OUT")
    from_pi = "SCL_INp (SCK) || SCL_INn (CSn) | SDA_INp (SI) || SDA_INn"
    straps = "| MODE | A0 | A1 | A2-A5 | GND, TEST"
    first = sheet.part("First THL3502, address 1", 0, 6.6, from_pi + straps, outputs + "| VDD")
    second = sheet.part("Next THL3502, address 2", 15, 5.6, inputs + straps, outputs + "| VDD")
    sheet.tie(first, {"SCL_INp (SCK)": "SCLK", "SCL_INn (CSn)": "CE0", "SDA_INp (SI)": "MOSI"})
    sheet.tie(first, {"MODE": "3.3 V", "A0": "3.3 V"} | grounded("SDA_INn", "A1"))
    sheet.tie(second, {"A1": "3.3 V"} | grounded("MODE", "A0"))
    for chip in first, second:
        sheet.tie(chip, grounded("A2-A5", "GND, TEST"))
        sheet.decouple(chip["VDD"], "0.1 µF", "3.3 V")
    for pair in "SCL", "SDA":
        ends = [second[f"{pair}_IN{half}"] for half in "pn"]
        for half, end in zip("pn", ends, strict=True):
            sheet.wire(first[f"{pair}_OUT{half}"], end)
            sheet.tie(second, {f"{pair}_OUT{half}": "next"})
        sheet.across(ends[0].out(1.4), ends[1], resistor("100 Ω"))
    sheet.note("Two twisted pairs", 8.2, -0.6)


def _mbi5045(sheet: Sheet, inputs: str, x: float) -> dict[str, Pin]:
    right = "OUT0 | OUT1 | OUT2 | Spare OUT | R-EXT | SDO | VDD || GND"
    chip = sheet.part("MBI5045", x, 4.6, inputs, right)
    sheet.tie(chip, {"OUT0": LIT, "OUT1": LIT, "OUT2": LIT, "Spare OUT": OPEN, "GND": GROUND})
    sheet.tie(chip, {"R-EXT": (resistor("680 Ω, 20 mA"), GROUND), "SDO": "next SDI"})
    sheet.decouple(chip["VDD"], "0.1 µF", "5 V")
    return chip


def mbi5045(sheet: Sheet) -> None:
    chip = _mbi5045(sheet, "DCLK | SDI | LE | GCLK", SHIFTED_X)
    join(sheet, shifted(sheet, "GPIO 17:11", "GPIO 27:13", "GPIO 22:15", PWM), chip)


def mbi5045_adapter(sheet: Sheet) -> None:
    clock, select, data, pwm = raspberry_pi(sheet, SCLK, CE0, MOSI, PWM)
    led_supply(sheet, row=7)
    left = "1CLK:3 | /1PRE:4 | 2D:12 | 1D:2 | 2CLK:11 | /1CLR:1 | /2PRE:10 | /2CLR:13"
    right = "1Q:5 | 2Q:9 | /1Q:6 | /2Q:8 | VCC:14 ||| GND:7"
    adapter = sheet.part("74AHCT74", SHIFTER_X + 2, 3.8, left, right)
    join(sheet, [clock, select, data], adapter)
    sheet.tie(adapter, dict.fromkeys(("/1Q", "1D", "2CLK"), "HALF") | {"/2Q": OPEN, "GND": GROUND})
    sheet.tie(adapter, dict.fromkeys(("/1CLR", "/2PRE", "/2CLR"), "5 V"))
    sheet.decouple(adapter["VCC"], "0.1 µF", "5 V")
    inputs, outputs = shifter(sheet, 2, row=10)
    sheet.branch(data.out(2.5), inputs[0])
    sheet.wire(pwm, inputs[1], bend=0.6)
    chip = _mbi5045(sheet, "DCLK | LE | SDI | GCLK", SHIFTED_X + 3)
    join(sheet, [adapter["1Q"], adapter["2Q"]], chip)
    sheet.wire(outputs[0], chip["SDI"], bend=0.82)
    sheet.wire(outputs[1], chip["GCLK"], bend=0.93)


def pca9685(sheet: Sheet) -> None:
    left = "SCL:26 | SDA:27 | VDD:28 || /OE:23 | EXTCLK:25 | A0-A5:1-5 24 | VSS:14"
    chip = sheet.part("PCA9685 (TSSOP), address 0", DIRECT_X + 1, 5, left, "LED0:6 | Spare LED")
    join(sheet, raspberry_pi(sheet, "SCL GPIO 3:5", "SDA GPIO 2:3", feeds_chip=True), chip)
    sheet.decouple(chip["VDD"], "0.1 µF", "3.3 V")
    sheet.tie(chip, grounded("/OE", "EXTCLK", "A0-A5", "VSS") | {"Spare LED": OPEN})
    sheet.tie(chip, {"LED0": (resistor("220 Ω"), LED._replace(is_reversed=False), GROUND)})


def tlc59711(sheet: Sheet) -> None:
    left = "SCKI | SDTI | VCC || VREG | GND, pad"
    right = "OUTR0 | OUTG0 | OUTB0 | Spare OUT | IREF | SCKO | SDTO"
    chip = sheet.part("TLC59711", DIRECT_X + 2, 5, left, right)
    drive_directly(sheet, chip)
    led_supply(sheet, row=6)
    sheet.decouple(chip["VCC"], "1 µF", "3.3 V")
    sheet.tie(chip, {"VREG": "3.3 V", "GND, pad": GROUND, "Spare OUT": OPEN})
    sheet.tie(chip, {"OUTR0": LIT, "OUTG0": LIT, "OUTB0": LIT})
    sheet.tie(chip, {"SCKO": "next SCKI", "SDTO": "next SDTI"})
    sheet.tie(chip, {"IREF": (resistor("2.4 kΩ, 21 mA"), GROUND)})


def _strip(sheet: Sheet, title: str, inputs: str, outputs: str) -> dict[str, Pin]:
    strip = sheet.part(title, SHIFTED_X, 4, inputs, f"{outputs} | +5V | GND")
    onward = {name.strip(): "next pixel" for name in outputs.split("|")}
    sheet.tie(strip, onward | {"+5V": "5 V", "GND": GROUND})
    return strip


def ws2801(sheet: Sheet) -> None:
    join(sheet, shifted(sheet, SCLK, MOSI), _strip(sheet, "WS2801 pixel", "CKI|SDI", "CKO|SDO"))


def apa102(sheet: Sheet) -> None:
    join(sheet, shifted(sheet, SCLK, MOSI), _strip(sheet, "APA102 pixel", "CI|DI", "CO|DO"))


def ws2812(sheet: Sheet) -> None:
    strip = _strip(sheet, "WS2812 pixel", "DIN", "DOUT")
    sheet.wire(*shifted(sheet, MOSI), strip["DIN"], through=resistor("330 Ω"))


def button(sheet: Sheet) -> None:
    pi = sheet.part("Raspberry Pi", 0, 4.2, right="3.3 V:1||GPIO 17:11|||Ground:9")
    contact = sheet.part("Button", 15, 3.4, left="One lead|||Other lead", row=2)
    sheet.wire(pi["GPIO 17"], pi["GPIO 17"].out(1.5))
    sheet.wire(pi["GPIO 17"].out(1.5), contact["One lead"], resistor("1 kΩ"))
    sheet.wire(pi["Ground"], contact["Other lead"])
    sheet.wire(pi["3.3 V"], pi["3.3 V"].out(5.5))
    sheet.across(pi["GPIO 17"].out(0.6), pi["Ground"], Inline(elements.Capacitor, "0.1 µF"))
    sheet.across(pi["3.3 V"].out(5.5), pi["GPIO 17"], resistor("10 kΩ"))
    sheet.note("On a short wire, you can leave out both resistors and the capacitor.", 0, 6.5)


DRAWINGS: tuple[Callable[[Sheet], None], ...] = (
    *(bd2808, lv52511, thl350x, thl350x_chain, mbi5045, mbi5045_adapter),
    *(pca9685, tlc59711, ws2801, apa102, ws2812, button),
)


def main() -> None:
    for draw in DRAWINGS:
        draw(sheet := Sheet())
        sheet.save(FOLDER / f"{draw.__name__.replace('_', '-')}.svg")


if __name__ == "__main__":
    main()
