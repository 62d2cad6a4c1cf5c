"""A timeline of a main and a backup console, and whose look the real rules show."""

from itertools import groupby
from pathlib import Path

import matplotlib.pyplot as plt

from tests.support import packets
from tests.support.offline import Network

PICTURE = Path(__file__).parents[1] / "docs" / "figures" / "loss.svg"
SECONDS, RATE = 24, 20
MAIN, BACKUP = 150, 100  # each console's priority, which is also the level that it sends
HEARD = {MAIN: [(0, 2), (7, 11), (14.5, 17)], BACKUP: [(0, 11), (14.5, 17), (20.5, SECONDS)]}
MOMENTS = {"A": 2, "B": 7, "C": 11, "D": 14.5, "E": 17, "F": 20.5}
COLOURS = {MAIN: "#0072b2", BACKUP: "#e69f00"}
NAMES = {MAIN: "main", BACKUP: "backup"}


def winners() -> list[int]:
    """Whose level is on stage, at each of the consoles' frames."""
    net, shown = Network("[universes.a]\nsacn = 1"), []
    for frame in range(SECONDS * RATE):
        for console, spans in HEARD.items():
            if any(start <= frame / RATE < end for start, end in spans):
                packet = packets.sacn(1, [console], frame, priority=console, cid=console)
                net.receive(packet, sender=f"192.0.2.{console}")
        shown.append(net.levels(1)[0])
        net.wait(1 / RATE)
    return shown


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "loss", "font.size": 10})
    figure, plot = plt.subplots(figsize=(9, 2.6), layout="tight")
    for row, console in (2, MAIN), (1, BACKUP):
        spans = [(start, end - start) for start, end in HEARD[console]]
        plot.broken_barh(spans, (row - 0.15, 0.3), color=COLOURS[console])
    start = 0.0
    for console, frames in groupby(winners()):
        length = len(list(frames)) / RATE
        plot.broken_barh([(start, length)], (-0.35, 0.7), color=COLOURS[console])
        ink = "white" if console == MAIN else "black"
        plot.text(start + length / 2, 0, NAMES[console], ha="center", va="center", color=ink)
        start += length
    for letter, moment in MOMENTS.items():
        plot.axvline(moment, color="#555555", linestyle=":", linewidth=1, zorder=0)
        plot.text(moment, 2.55, letter, ha="center", fontweight="bold")
    plot.set_yticks([2, 1, 0], ["The main is heard", "The backup is heard", "Whose look shows"])
    plot.set(
        xlim=(0, SECONDS), ylim=(-0.5, 2.45), xlabel="Seconds", xticks=range(0, SECONDS + 1, 2)
    )
    plot.spines[["top", "right", "left"]].set_visible(False)
    figure.savefig(PICTURE, metadata={"Date": None})


if __name__ == "__main__":
    main()
