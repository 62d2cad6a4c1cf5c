"""The command line. Each command loads its own code, so that none waits for another's."""

import math
import os
import signal
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import click

import hotpath
from bridge.exports import FORMATS, Options
from bridge.mistakes import RigError
from universes import protocols

SERVICE_RIG = "/etc/chiplight/rig.toml"
MODE = f"interpreted: {cause}" if (cause := hotpath.why_interpreted()) else "compiled"


class _Number(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


rig_argument = click.argument("rig", type=click.Path(path_type=Path))
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for a program.")
seconds_option = click.option("--seconds", type=_Number(0, 10**7), help="Stop after this long.")


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """Mistakes in files exit 2, and devices or ports that cannot be had exit 1."""
        for stream in sys.stdout, sys.stderr:
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (RigError, OSError) as error:
            click.echo(str(error), err=True)
            ctx.exit(2 if isinstance(error, RigError) else 1)
        except KeyboardInterrupt:
            ctx.exit(0 if ctx.invoked_subcommand in ("run", "demo", "test", "monitor") else 130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="chiplight", message=f"chiplight %(version)s ({MODE})")
def main() -> None:
    """Make LED driver chips look like fixtures to a lighting console."""
    # Until a command takes the signals over, SIGTERM unwinds as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Or numpy starts a thread for each core, which spins at first and is never used.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


@main.command()
@seconds_option
@click.option("--port", type=click.IntRange(0, 65535), default=8080, help="The dashboard's port.")
def demo(seconds: float | None, port: int) -> None:
    """Play a built-in show on simulated chips."""
    from bridge.commands.demo import demo

    demo(seconds, port)


@main.command()
@rig_argument
@click.option(
    "--keep-going",
    is_flag=True,
    help="Start even if a device is missing or the rig is broken, as the service does.",
)
def run(rig: Path, keep_going: bool) -> None:
    """Run a rig. SIGHUP reloads it."""
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    from bridge.commands.run import run

    run(rig, keep_going)


@main.command()
@click.argument("rig", type=click.Path(path_type=Path), default=SERVICE_RIG)
def reload(rig: Path) -> None:
    """Make a running bridge load its rig again. Fails if the rig is refused."""
    from bridge.commands.reload import reload

    sys.exit(reload(rig))


@main.command()
@rig_argument
@click.argument("name")
@seconds_option
@click.option("--once", is_flag=True, help="Make a show that plays once and does not loop.")
@click.option("--url", help="The running bridge's dashboard. Default: the rig's.")
def record(rig: Path, name: str, seconds: float | None, once: bool, url: str | None) -> None:
    """Record what a running bridge has on stage, as the show NAME."""
    from bridge.commands.record import record

    record(rig, name, seconds, once, url)


@main.command()
@rig_argument
@click.option("--channels", is_flag=True, help="List every channel with its outputs.")
@click.option("--osc", is_flag=True, help="List every OSC address with what it takes.")
@click.option(
    "--day",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="List only that day's schedule, with its times.",
)
@json_option
def check(rig: Path, channels: bool, osc: bool, day: datetime | None, as_json: bool) -> None:
    """Validate a rig and print its patch sheet. Opens no device."""
    from bridge.commands.check import check
    from bridge.commands.check_json import check_json
    from bridge.features.site.days import YEARS

    if as_json and (channels or osc or day):
        raise click.UsageError("--json goes with no other option.")
    if day and day.year not in YEARS:
        raise click.BadParameter(f"give a year from {YEARS[0]} to {YEARS[-1]}.", param_hint="--day")
    if as_json:
        check_json(rig)
    else:
        check(rig, channels, osc, day.date() if day else None)


@main.command()
@click.argument("rig", type=click.Path(path_type=Path), default=SERVICE_RIG)
@click.option("--yes", is_flag=True, help="Make the change without asking.")
def prepare(rig: Path, yes: bool) -> None:
    """Write what a rig needs into this Raspberry Pi's config.txt and cmdline.txt."""
    from bridge.commands.prepare import prepare

    sys.exit(prepare(rig, yes))


@main.command()
@rig_argument
@click.option("--format", "format_", type=click.Choice(FORMATS, False), required=True)
@click.option("--output", type=click.Path(file_okay=False, path_type=Path), required=True)
@click.option("--host", default="127.0.0.1", help="The bridge's IPv4 address, for qxw.")
@click.option(
    "--keep-universe-numbers", is_flag=True, help="Number QLC+'s universes as in the rig, for qxw."
)
def export(rig: Path, format_: str, output: Path, host: str, keep_universe_numbers: bool) -> None:
    """Write files for a console into a folder."""
    from bridge.commands.export import export

    export(rig, format_, output, Options(host, keep_universe_numbers))


@main.command()
@rig_argument
@json_option
def diagnose(rig: Path, as_json: bool) -> None:
    """Ask the chips about their health. Some LEDs light for a moment."""
    from bridge.commands.diagnose import diagnose

    sys.exit(diagnose(rig, as_json))


@main.command()
@click.argument("rig", type=click.Path(path_type=Path), default="rig.toml")
@click.option("--chip", help="The type of chip, such as bd2808.")
@click.option("--count", type=click.IntRange(1, 16_384), help="How many chips or pixels.")
@click.option("--address", type=int, help="The first chip's address.")
@click.option("--bus", type=click.Choice(["spi", "i2c", "gpio", "sim"], False))
@click.option("--device", help="The bus's device, such as /dev/spidev0.0.")
@click.option("--protocol", type=click.Choice(protocols.NAMES, False))
@click.option("--dmx-device", help="The serial device, for the dmx protocol.")
@click.option(
    "--ola-device", is_flag=True, default=None, help="Appear in olad as a device with RDM."
)
@click.option("--universe", type=click.IntRange(0), help="The first universe's number or offset.")
@click.option(
    "--network/--no-network",
    default=None,
    help="Open the dashboard to the network, with a new token.",
)
@click.option("--empty", is_flag=True, help="Write an empty rig, to set up on the dashboard.")
def init(rig: Path, **answers: Any) -> None:
    """Write a new rig. On a terminal, it asks for what the flags leave open."""
    from bridge.commands.init import init
    from bridge.commands.interview import Answers

    init(rig, Answers(**answers))


@main.command()
@rig_argument
@click.option(
    "--pattern",
    type=click.Choice(
        ["walk", "colours", "ramp", "chase", "map", "red", "green", "blue", "white"], False
    ),
    default="walk",
)
@click.option("--only", multiple=True, metavar="TARGET", help="Such as panel[2]. May be repeated.")
@click.option("--level", type=_Number(0, 100), default=25, help="In percent. Default: 25.")
@click.option("--step", type=_Number(0, 3600), default=0.5, help="Seconds for each output.")
@click.option("--by-key", is_flag=True, help="Walk forwards and back with the arrow keys.")
@seconds_option
def test(rig: Path, **options: Any) -> None:
    """Light the outputs without a console, one by one or in a pattern."""
    from bridge.commands.test import PatternOptions, test

    if options["by_key"] and (options["pattern"] != "walk" or options["seconds"] is not None):
        raise click.UsageError("--by-key is for the walk, and waits for as long as you like.")
    if options["by_key"] and not sys.stdin.isatty():
        raise click.UsageError("--by-key needs a terminal.")
    sys.exit(test(rig, PatternOptions(**options)))


@main.command()
@click.argument("rig", type=click.Path(path_type=Path), required=False)
@click.option("--url", help="A running bridge's dashboard. Default: the rig's, or port 8080 here.")
@seconds_option
def monitor(rig: Path | None, url: str | None, seconds: float | None) -> None:
    """Show what is on the lighting network."""
    from bridge.commands.monitor import monitor

    monitor(rig, url, seconds)


@main.command()
@rig_argument
@click.option(
    "--set",
    "levels",
    multiple=True,
    metavar="[UNIVERSE:]CHANNELS=LEVEL",
    help="Such as 1=255 or stage:4-6=128. May be repeated.",
)
@click.option("--vcd", type=click.Path(dir_okay=False, path_type=Path), help="Write waveforms.")
def trace(rig: Path, levels: tuple[str, ...], vcd: Path | None) -> None:
    """Show the bus transactions for given levels. Opens no device."""
    from bridge.commands.trace import trace

    trace(rig, levels, vcd)
