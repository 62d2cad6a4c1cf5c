"""Light against fader through the lowest tenth, from what the chip models show."""

from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from tests.support.offline import Panel, one_bus

FAMILIES = {"bd2808": "", "thl3502": "", "lv52511": "", "mbi5045": "gclk_hz = 8_000_000"}
MODES = {  # the chips' keys, the bus's, and a colour
    "plain": ("", "", "#555555"),
    "dither": ("", "dither = true", "#e69f00"),
    "deep_dimming": ("deep_dimming = true", "", "#0072b2"),
    "both": ("deep_dimming = true", "dither = true", "#009e73"),
}
FADER = np.arange(0x10000 // 10 + 1)
PICTURE = Path(__file__).parents[1] / "docs" / "figures" / "dimming.svg"


def fade(chip: str, chip_keys: str, bus_keys: str) -> Iterator[float]:
    """The first output's mean light at each place of the fader."""
    chips = f'type = "{chip}"\n{FAMILIES[chip]}\n{chip_keys}'
    panel = Panel(one_bus(chips, 'to = "leds"\nbits = 16\ncurve = 2.2', bus=bus_keys))
    for level in FADER.tolist():
        panel.show(level.to_bytes(2) * 24)
        yield panel.dithered(1 << panel.spec.dither_pace.bits)[:, 0].mean().round(12)


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dimming", "font.size": 9})
    plt.rcParams["path.simplify_threshold"] = 0.4
    figure, plots = plt.subplots(2, 2, figsize=(9, 6.5), sharex=True, sharey=True, layout="tight")
    for plot, chip in zip(plots.flat, FAMILIES, strict=True):
        for mode, (chip_keys, bus_keys, colour) in MODES.items():
            light = np.fromiter(fade(chip, chip_keys, bus_keys), float)
            label = f"{mode}: {len(set(light) - {0})} levels"
            print(chip, label, f"first light at {100 * (light > 0).argmax() / 0xFFFF:.2f} %")
            plot.plot(100 * FADER / 0xFFFF, 100 * light, color=colour, label=label, linewidth=1)
        plot.set_yscale("function", functions=(lambda y: np.abs(y) ** (1 / 2.2), lambda y: y**2.2))
        plot.set(title=chip.upper(), xlabel="Fader, %", ylabel="Light, % of full")
        plot.set(ylim=(0, 0.85), yticks=[0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.8])
        plot.label_outer()
        plot.legend(loc="upper left")
    figure.savefig(PICTURE, metadata={"Date": None})


if __name__ == "__main__":
    main()
