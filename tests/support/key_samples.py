"""A value other than the default for every key of a rig, and how someone might type it."""

from typing import NamedTuple

from bridge import schema
from bridge.features.schedule.section import ScheduleTable
from bridge.features.shows.section import ShowTable, StepTable
from bridge.features.site.section import SiteTable
from bridge.features.triggers.section import TriggerTable
from bridge.features.zones.section import ZoneTable
from bridge.rig.desk_channels import MasterTable
from bridge.rig.sections import RigTable
from drivers.chips import CHIP_TYPES
from universes.protocols.registry import PROTOCOLS


class Sample(NamedTuple):
    value: object
    typed: str = ""  # into a form or a cell; for a table within a field, the whole field
    beside: dict | None = None  # other keys that its table needs
    elsewhere: dict | None = None  # what the rest of the rig needs


class Section(NamedTuple):
    model: type
    path: tuple  # to one such table in `RIG`
    samples: dict
    changes: dict | None = None  # that all its samples need in the rig


RIG = {
    "universes": {"stage": {"sacn": 1}, "spare": {"sacn": 20, "osc": 20}},
    "buses": {"wall": {"type": "sim"}, "other": {"type": "sim"}},
    "chips": {"leds": {"type": "thl3502", "bus": "wall", "count": 2}},
    "patch": [{"name": "Wall", "universe": "stage", "to": "leds[0]"}],
    "looks": {"warm": {}, "cold": {}},
}


def _chips(**keys):
    return {"chips": {"leds": keys}}


def _bus(**keys):
    return {"buses": {"wall": keys}}


def _stage(**keys):
    return {"universes": {"stage": keys}}


def _switch(**needs):
    return Sample(True, "yes", **needs)


GPIO = {"type": "gpio", "clock": 17, "data": 27, "select": 22}
SPI = {"type": "spi", "device": "/dev/spidev0.0"}
ON_SPI = _bus(**SPI)
LATCHED = {"type": "gpio", "clock": 17, "data": 27, "latch": 22}
MBI5045 = _chips(type="mbi5045")
MATRIX = {"width": 4}
TWO_MODES = {"wash": {"repeat": "all"}, "pixel": {"master": True}}
SERIAL = "/dev/ttyUSB0"

TOP = {
    "patch_file": Sample("patch.csv"),
    "state_file": Sample("elsewhere.json"),
    "on_exit": Sample("hold"),
    "keep_look": Sample(True),
}
UNIVERSE = {
    "sacn": Sample(7, "7"),
    "artnet": Sample("0:1:2", "0:1:2"),
    "osc": Sample(3, "3"),
    "ola": Sample("device", "device"),
    "dmx": Sample(SERIAL, SERIAL),
    "dmx_interface": Sample("uart", "uart", {"dmx": SERIAL}),
    "ddp": Sample(0, "0"),
    "count": Sample(3, "3"),
    "split_pixels": _switch(beside={"count": 2}),
    "short_frames": Sample("hold", "hold"),
    "merge": Sample("ltp", "ltp"),
    "priority": Sample({"artnet": 120}, "{ artnet = 120 }", {"artnet": 0}),
    "max_rate": Sample(29.97, "29,97"),
    "smooth": Sample(200, "200"),
    "on_loss": Sample("fade", "fade"),
    "fade_seconds": Sample(0.5, ".5", {"on_loss": "fade"}),
    "failsafe_look": Sample("warm", "warm", {"on_loss": "failsafe", "failsafe_look": 9}),
    "power_on_look": Sample({"1-3": 60}, '{ "1-3" = 60 }'),
    "osc_timeout": Sample(2.5, "2.5", {"osc": 3}),
    "ola_timeout": Sample(4, "4", {"ola": 3}),
    "osc_range": Sample([-1, 1], "[-1, 1]", {"osc": 3}),
}
LISTENING = {"port": Sample(15000), "interface": Sample("127.0.0.1")}
RANKED = {"priority": Sample(150)}
INPUTS = {
    "sacn": LISTENING,
    "artnet": LISTENING | RANKED | {"name": Sample("Foyer"), "rdm": Sample(True)},
    "osc": LISTENING
    | RANKED
    | {"group": Sample("239.1.2.3"), "control": Sample(True), "feedback_port": Sample(9500)},
    "ola": RANKED | {"port": Sample(15000), "rdm": Sample(True), "device_dir": Sample("ports")},
    "dmx": RANKED,
    "ddp": LISTENING | RANKED,
}
BUS = {
    "type": Sample("sim", "sim", SPI),
    "device": Sample("/dev/spidev1.0", "/dev/spidev1.0", SPI),
    "speed_hz": Sample(2_000_000, "2_000_000", SPI),
    "budget_ma": Sample(150.5, "150,5", elsewhere=_chips(output_ma=20)),
    "broadcast": Sample(True, "yes"),
    "dither": _switch(),
    "whole_pictures": Sample(False, "false"),
    "refresh_seconds": Sample(0, "0"),
    "select_inverted": _switch(beside=SPI),
    "clock": Sample(5, "5", GPIO),
    "data": Sample(6, "6", GPIO),
    "select": Sample(0, "0", GPIO),
    "latch": Sample(13, "13", LATCHED, MBI5045),
    "read": Sample(19, "19", LATCHED, MBI5045),
}
CHIPS = {
    "type": Sample("thl3504", "thl3504"),
    "bus": Sample("other", "other"),
    "address": Sample(9, "9"),
    "count": Sample(3, "3"),
}
DEEP = {"deep_dimming": _switch()}
CURRENTS = {f"current_{colour}": Sample(128, "128") for colour in "rgb"}
PIXEL_MA = {"pixel_ma": Sample(55.5, "55.5"), "idle_ma": Sample(0.8, "0,8")}
OUTPUT_MA = {"output_ma": Sample(12.5, "12,5")}
HEAT = {"output_volts": Sample(1.5, "1,5")}
SUPPLY = {"supply_volts": Sample(3.3, "3,3")}
GPIO_CHIP = "/dev/gpiochip1"
SETTINGS = {
    "bd2808": {
        **DEEP,
        **CURRENTS,
        **HEAT,
        "resistor_ohms": Sample(128_000, "128000"),
        "poll_faults": _switch(elsewhere=ON_SPI),
        "oe_gpio": Sample(23, "23", elsewhere=ON_SPI),
        "xerr_gpio": Sample(24, "24", elsewhere=ON_SPI),
        "gpio_chip": Sample(GPIO_CHIP, GPIO_CHIP, {"oe_gpio": 23}, ON_SPI),
    },
    "lv52511": {
        **DEEP,
        **CURRENTS,
        **OUTPUT_MA,
        **SUPPLY,
        **{f"group{number}": Sample(40, "40") for number in range(1, 8)},
        "interface": Sample("3-wire", "3-wire"),
        "resistor_ohms": Sample([20_000, 30_000, 40_000], "20000 30000 40000"),
        **HEAT,
        "outsct": Sample("middle", "middle"),
        "reset_gpio": Sample(25, "25", elsewhere=ON_SPI),
        "reset_active": Sample("low", "low", {"reset_gpio": 25}, ON_SPI),
        "gpio_chip": Sample(GPIO_CHIP, GPIO_CHIP, {"reset_gpio": 25}, ON_SPI),
    },
    "mbi5045": {
        **DEEP,
        **SUPPLY,
        **HEAT,
        "gain": Sample(100, "100"),
        "max_gain": Sample(80, "80 %"),
        "gclk_multiplier": _switch(),
        "ghost_reduction": _switch(),
        "resistor_ohms": Sample(700, "700"),
        "gclk_hz": Sample(8_000_000, "8e6"),
        "pwm_chip": Sample("pwmchip0", "pwmchip0", {"gclk_hz": 8_000_000}),
        "pwm_channel": Sample(1, "1", {"gclk_hz": 8_000_000, "pwm_chip": "pwmchip0"}),
    },
    "thl3502": {
        **DEEP,
        **OUTPUT_MA,
        "brightness": Sample(100, "100"),
        "enable": Sample(False, "false"),
        "phase": Sample("group", "group"),
        "parallel": Sample([[0, 1, 2]], "[[0, 1, 2]]", {"phase": "group"}, {"patch": []}),
    },
    "ws2801": PIXEL_MA,
    "apa102": {**DEEP, **PIXEL_MA, "brightness": Sample(100, "100")},
    "pca9685": {
        **OUTPUT_MA,
        "pwm_hz": Sample(200, "200"),
        "output_mode": Sample("open-drain", "open-drain"),
        "invert": _switch(),
    },
    "tlc59711": {**DEEP, **CURRENTS, "resistor_ohms": Sample(3300, "3300")},
}
PATCH = {
    "name": Sample("Tür, links", "Tür, links"),
    "universe": Sample("spare", "spare"),
    "channel": Sample(101, "101"),
    "to": Sample("leds[1], leds.brightness", "leds[1], leds.brightness"),
    "bits": Sample(16, "16"),
    "curve": Sample(2.2, "2,2"),
    "order": Sample("GRB", "GRB"),
    "reverse": _switch(),
    "repeat": Sample("all", "all"),
    "master": Sample(True, "x"),
    "min": Sample(12.5, "12.5%"),
    "max": Sample(80, "80 %"),
    "white_balance": Sample([100, 80, 70.5], "100 80 70,5"),
    "width": Sample(4, "4", {"direction": "columns", "width": 2}),
    "corner": Sample("bottom-right", "bottom-right", MATRIX),
    "direction": Sample("columns", "columns", MATRIX),
    "serpentine": _switch(beside=MATRIX),
    "strobe": _switch(),
    "white": Sample("off", "off", {"order": "RGBW"}),
    "cct": Sample([2700, 6500], "2700/6500", {"order": "WC"}),
    "model": Sample("2000", "2000"),
    "count": Sample(2, "2"),
    "step": Sample(30, "30", {"count": 2}),
    "modes": Sample(TWO_MODES, '{wash = {repeat = "all"}, pixel = {master = true}}'),
    "mode": Sample("pixel", "pixel", {"modes": TWO_MODES}),
    "map": Sample("- 8 7\n4 5 6\n3 2 1", "- 8 7\n4 5 6\n3 2 1"),
    "tile": Sample([2, 2], "2x2", {"map": "2 1"}),
}
TRIM = {"to": Sample("leds.out[0-5]", "leds.out[0-5]"), "percent": Sample([90, 85, 80], "90 85 80")}
BINDING = {
    "address": Sample("/snare", "/snare"),
    "universe": Sample("spare", "spare"),
    "channel": Sample(9, "9"),
    "count": Sample(3, "3"),
    "range": Sample("0-100", "0-100"),
}
TINT = {
    "colour": Sample("#ff0000", '{ colour = "#ff0000" }'),
    "dimmer": Sample(50, '{ colour = "#ffffff", dimmer = 50 }'),
    "temperature": Sample(
        3000,
        '{ colour = "#ffffff", temperature = 3000 }',
        elsewhere={"patch": {0: {"order": "WC", "cct": [2700, 6500]}}},
    ),
}
MODE_LEVELS = {
    "mode": Sample("pixel", '{ mode = "pixel", levels = [200, 100, 50] }'),
    "levels": Sample([1, 2, 3], '{ mode = "wash", levels = [1, 2, 3] }'),
}
STEPS = [{"look": "warm", "hold": 5}]
SHOW = {
    "steps": Sample(
        [{"look": "cold", "hold": 9}], '[{ look = "cold", hold = 9 }]', {"steps": STEPS}
    ),
    "file": Sample("b.show", "b.show", {"file": "a.show"}),
    "loop": Sample(False, "no", {"steps": STEPS}),
    "universes": Sample({"0": "stage"}, '{ 0 = "stage" }', {"file": "a.show"}),
}
STEP = {
    "look": Sample("cold", '[{ look = "cold", hold = 5 }]'),
    "fade": Sample(1.5, '[{ look = "warm", hold = 5, fade = 1.5 }]'),
    "hold": Sample(30, '[{ look = "warm", hold = 30 }]'),
}
A_MASTER = {"universe": "spare", "channel": 1}
ZONE = {
    "blocks": Sample(["Wall", "to leds[0]"], "Wall, to leds[0]"),
    "master": Sample(A_MASTER, '{ universe = "spare", channel = 1 }'),
}
MASTER = {"universe": Sample("stage", "stage", {"channel": 500}), "channel": Sample(7, "7")}
ON_A_LINE, ON_OSC = {"gpio": 17, "look": "warm"}, {"osc": "/door", "look": "warm"}
ON_A_CHANNEL = {"universe": "spare", "channel": 500, "look": "warm"}


def _shared_keys(base):
    """Of a trigger and a schedule entry."""
    a_mode = base | {"fixture": "Wall", "mode": "wash"}
    return {
        "look": Sample("cold", "cold", base),
        "master": Sample(40, "40 %", base),
        "blackout": Sample(False, "false", base),
        "fixture": Sample("leds[0]", "leds[0]", a_mode),
        "mode": Sample("pixel", "pixel", a_mode),
        "zone": Sample("hall", "hall", base, {"zones": {"hall": {"blocks": ["Wall"]}}}),
        "fade_seconds": Sample(2.5, "2,5", base),
        "for_seconds": Sample(30, "30", base),
        "days": Sample("mon-wed, sat", "mon-wed, sat", base),
        "dates": Sample("12-01..01-06", "12-01..01-06", base),
        "not_on": Sample("12-25, 2027-03-26", "12-25, 2027-03-26", base),
    }


SITE = {
    "latitude": Sample(-33.87, "-33,87"),
    "longitude": Sample(151.2, "151.2"),
    "time_zone": Sample("Asia/Calcutta", "Asia/Calcutta"),
}
AN_ENTRY = {"at": "09:00", "look": "warm"}
SCHEDULE = {"at": Sample("18:30:15", "18:30:15", AN_ENTRY), **_shared_keys(AN_ENTRY)}
TRIGGER = {
    "gpio": Sample(27, "27", ON_A_LINE),
    "active": Sample("high", "high", ON_A_LINE),
    "gpio_chip": Sample("expander", "expander", ON_A_LINE),
    "osc": Sample("/bell", "/bell", ON_OSC),
    "universe": Sample("stage", "stage", ON_A_CHANNEL),
    "channel": Sample(2, "2", ON_A_CHANNEL),
    "levels": Sample([1, 10], "1-10", ON_A_CHANNEL),
    "between": Sample("09:00-18:00", "09:00-18:00", ON_OSC),
    **_shared_keys(ON_OSC),
}
DASHBOARD = {
    "enabled": Sample(False),
    "address": Sample("127.0.0.2"),
    "port": Sample(15000),
    "token": Sample("open sesame"),
    "edit": Sample(True),
    "hosts": Sample(["foyer.example"]),
}

EVERY_INPUT = _stage(artnet=0, osc=3, ola="device", dmx=SERIAL, ddp=0)
A_BINDING = {"address": "/kick", "universe": "stage", "channel": 1}
SECTIONS = {
    "top": Section(RigTable, (), TOP),
    "universes": Section(schema.UniverseTable, ("universes", "stage"), UNIVERSE),
    **{
        f"inputs.{name}": Section(
            PROTOCOLS[name].settings,
            ("inputs", name),
            samples,
            EVERY_INPUT | {"inputs": {name: {}}},
        )
        for name, samples in INPUTS.items()
    },
    "buses": Section(schema.BusTable, ("buses", "wall"), BUS),
    "chips": Section(schema.ChipsTable, ("chips", "leds"), CHIPS),
    **{
        name: Section(
            CHIP_TYPES[name].settings_type,
            ("chips", "leds"),
            samples,
            _chips(type=name, **{"interface": "2-wire"} if name == "lv52511" else {}),
        )
        for name, samples in SETTINGS.items()
    },
    "patch": Section(schema.PatchTable, ("patch", 0), PATCH),
    "trim": Section(
        schema.TrimTable, ("trim", 0), TRIM, {"trim": [{"to": "leds[0]", "percent": 50}]}
    ),
    "osc": Section(schema.BindingTable, ("osc", 0), BINDING, _stage(osc=3) | {"osc": [A_BINDING]}),
    "tint": Section(
        schema.Tint,
        ("looks", "warm", "Wall"),
        TINT,
        {"looks": {"warm": {"Wall": {"colour": "#ffffff"}}}},
    ),
    "levels": Section(
        schema.ModeLevels,
        ("looks", "warm", "Wall"),
        MODE_LEVELS,
        {
            "patch": {0: {"modes": TWO_MODES}},
            "looks": {"warm": {"Wall": {"mode": "wash", "levels": [200, 100, 50]}}},
        },
    ),
    "shows": Section(ShowTable, ("shows", "day"), SHOW, {"shows": {"day": {}}}),
    "steps": Section(
        StepTable, ("shows", "day", "steps", 0), STEP, {"shows": {"day": {"steps": STEPS}}}
    ),
    "schedule": Section(
        ScheduleTable,
        ("schedule", 0),
        SCHEDULE,
        {"schedule": [{}], "patch": {0: {"modes": TWO_MODES}}},
    ),
    "site": Section(SiteTable, ("site",), SITE, {"site": {"latitude": 52, "longitude": 13}}),
    "zones": Section(ZoneTable, ("zones", "hall"), ZONE, {"zones": {"hall": {}}}),
    "master": Section(MasterTable, ("master",), MASTER, {"master": A_MASTER}),
    "trigger": Section(
        TriggerTable, ("trigger", 0), TRIGGER, {"trigger": [{}], "patch": {0: {"modes": TWO_MODES}}}
    ),
    "dashboard": Section(schema.DashboardTable, ("dashboard",), DASHBOARD, {"dashboard": {}}),
}
