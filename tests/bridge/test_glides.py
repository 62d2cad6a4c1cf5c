"""Smoothing and loss fades pass through every step that a chip has."""

import numpy as np
import pytest

from tests.support import packets
from tests.support.offline import Network, Panel, one_bus

MBI = 'type = "mbi5045"'


class Show:
    def __init__(self, universe, chips=MBI, patch=""):
        text = one_bus(chips, f'to = "leds"\n{patch}').replace("sacn = 1", f"sacn = 1\n{universe}")
        self.net, self.panel, self.lights, self._sequence = Network(text), Panel(text), [], 0

    def send(self, levels, then):
        self._sequence += 1
        self.net.receive(packets.sacn(1, levels, self._sequence))
        self.wait(then)

    def wait(self, seconds):
        for _ in range(round(seconds / 0.005)):
            self.net.wait(0.005)
            self.panel.show(self.net.hub.universes["a"].frame.as_bytes())
            self.lights.append(self.panel.light())

    def codes(self, output=0):
        return np.rint(np.array(self.lights)[:, output] * 0x10000)


def test_an_8_bit_level_glides_evenly_through_the_steps_between_its_values():
    show = Show("smooth = 200")
    for level in range(5):
        show.send([level], then=0.2)
    show.wait(0.2)
    codes = show.codes()
    assert (codes[0], codes[-1], len(set(codes)) > 120) == (0, 4 * 257, True)
    assert 0 <= np.diff(codes).min() <= np.diff(codes).max() < 20


def test_a_glide_that_is_overtaken_goes_on_from_where_it_was():
    show = Show("smooth = 200")
    for level, pause in enumerate([0.2, 0.2, 0.2, 0.07, 0.03, 0.2]):
        show.send([level], then=pause)
    assert 0 <= np.diff(show.codes()).min() <= np.diff(show.codes()).max() < 90


@pytest.mark.parametrize("smooth", ["", "smooth = 100"])
@pytest.mark.parametrize("patch", ["", "master = true"])
def test_a_loss_fade_is_as_fine(smooth, patch):
    show = Show(f'on_loss = "fade"\nfade_seconds = 2\n{smooth}', patch=patch)
    show.send([2, 255], then=5)
    codes = show.codes()
    assert (codes.max(), codes[-1], len(set(codes)) > 80) == (514, 0, True)
    assert (np.diff(codes[codes.argmax() :]) <= 0).all()


def test_deep_dimming_gets_those_steps_too():
    show = Show('on_loss = "fade"', 'type = "thl3502"\ndeep_dimming = true')
    show.send([1], then=6)
    assert len(set(show.codes())) == 65


def test_a_fader_holds_its_channel_still_beside_a_glide():
    show = Show('on_loss = "fade"')
    show.net.hub.universes["a"].set_faders({1: 7})
    show.send([9, 9], then=4)
    assert set(show.codes(1)) == {7 * 257}
    assert show.net.levels(600)[:3] == [round(show.codes()[-1] / 257), 7, 0]
    assert len(show.net.levels(600)) == 512
