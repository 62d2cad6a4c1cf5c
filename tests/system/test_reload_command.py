"""`chiplight reload` says how the reload went."""

from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows


def test_it_fails_with_the_mistakes_and_the_old_rig_runs_on(bench):
    wire = bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run(ONE_BUS)
    for old, new, status, words in (
        ("sacn = 1", "sacm = 1", 2, 'Did you mean "sacn"?'),
        ('"spi0"', '"spi9"', 1, "spi9 does not exist"),
        ("sacn = 1", "sacn = 7", 0, "Reloaded rig.toml."),
    ):
        bench.write(on_loopback(ONE_BUS.replace(old, new)))
        result = bench.command("reload", "rig.toml")
        assert (result.returncode, words in result.stdout + result.stderr) == (status, True)
        bridge.sacn(1 if status else 7, [100 + status] * 3)
        shows(wire, [100 + status] * 3)


def test_it_says_so_if_no_bridge_runs_that_rig(bench):
    result = bench.command("reload", bench.write(ONE_BUS))
    assert (result.returncode, "No chiplight is running" in result.stderr) == (1, True)
