import re
import subprocess
from pathlib import Path

import pytest

from tests.support.offline import one_bus
from tests.support.programs import need_programs

SPI = "spi:clk=wall_clock:mosi=wall_data"
ADDRESS = "i2c:scl=wall_scl:sda=wall_sda:address_format=unshifted"


def test_transactions_are_decoded_by_register(cli):
    Path("rig.toml").write_text(one_bus('type = "bd2808"\naddress = 3', 'to = "leds"'))
    printed = cli("trace", "rig.toml", "--set", "1=255", "--set", "a:2-2=128").stdout
    change = printed[printed.index("change to") : printed.index("refresh")]
    assert "FF FF 43 06 FE BE FF FF 00 1E 01 FF" in change
    assert re.search(r"leds\[0\] +OUTG0 duty +0xbe \(190\)\n +all +latch", change)


def test_the_waveform_never_overwrites_the_rig(cli):
    Path("rig.toml").write_text(text := one_bus('type = "bd2808"', 'to = "leds"'))
    assert cli("trace", "rig.toml", "--vcd", "./rig.toml").exit_code == 2
    assert Path("rig.toml").read_text() == text


def test_bad_levels_are_all_named(cli):
    Path("rig.toml").write_text(one_bus('type = "bd2808"', 'to = "leds"'))
    result = cli("trace", "rig.toml", "--set", "1=256", "--set", "c:1=1", "--set", "513=1")
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 3)


@pytest.mark.parametrize(
    ("chips", "decoder"),
    [
        ('type = "bd2808"', SPI),
        ('type = "thl3502"', f"{SPI}:cs=wall_select"),
        ('type = "lv52511"', SPI),
        ('type = "lv52511"\ninterface = "3-wire"', f"{SPI}:cs=wall_select:cs_polarity=active-high"),
        ('type = "lv52511"\ninterface = "i2c"', ADDRESS),
        ('type = "mbi5045"', f"{SPI}:cs=wall_select:cs_polarity=active-high"),
    ],
)
def test_sigrok_reads_the_waveforms_back_to_the_same_bytes(cli, chips, decoder):
    need_programs("sigrok-cli")
    Path("rig.toml").write_text(one_bus(f"{chips}\ncount = 2", 'to = "leds"'))
    printed = cli("trace", "rig.toml", "--set=1-5=201", "--set=30=255", "--vcd=t.vcd").stdout
    sent = " ".join(re.findall(r"^    ([0-9A-F][0-9A-F ]+)$", printed, re.M)).split()
    wanted = "spi=mosi-data" if decoder.startswith("spi") else "i2c=address-write:data-write"
    command = ["sigrok-cli", "-I", "vcd", "-i", "t.vcd", "-P", decoder, "-A", wanted]
    decoded = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.findall(r": ([0-9A-F]{2})$", decoded, re.M) == sent
    assert len(sent) > 90
