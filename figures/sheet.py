"""A schematic on a grid: parts side by side, and each pin on a row of its own."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import schemdraw
from schemdraw import elements

INK, PAPER, BODY, NOTE = "#1b1f24", "#ffffff", "#eef2f6", "#57606a"
RAILS = {"3.3 V": "#9a5b00", "5 V": "#c62828"}
SVG = "http://www.w3.org/2000/svg"
GROUND, OPEN = "ground", "open"
ROW, STUB, PART_LENGTH = 1.25, 1.1, 2.4


class Pin(NamedTuple):
    x: float
    y: float
    outward: int  # -1 on a part's left, and 1 on its right

    def out(self, distance: float) -> "Pin":
        return self._replace(x=self.x + self.outward * distance)

    @property
    def point(self) -> tuple[float, float]:
        return self.x, self.y


class Inline(NamedTuple):
    """A part with two leads."""

    symbol: type[elements.Element2Term]
    value: str = ""
    is_reversed: bool = False


def resistor(value: str) -> Inline:
    return Inline(elements.ResistorIEC, value)


LED = Inline(elements.LED, is_reversed=True)  # with its cathode at the pin


class Sheet:
    def __init__(self) -> None:
        schemdraw.svgconfig.text = "text"
        style = {"color": INK, "lw": 1.3, "fontsize": 12, "margin": 0.6}
        self._drawing = schemdraw.Drawing(canvas="svg", show=False, inches_per_unit=0.4, **style)

    def part(
        self, title: str, x: float, width: float, left: str = "", right: str = "", row: int = 0
    ) -> dict[str, Pin]:
        """`left` and `right` list the pins from the top, as "name:number", between bars."""
        sides = {-1: left.split("|"), 1: right.split("|")}
        top, height = -row * ROW, (max(map(len, sides.values())) - 1) * ROW
        corners = (x, top + 0.6), (x + width, top - height - 0.6)
        self._drawing.add(elements.Rect(*corners).at((0, 0)).theta(0).fill(BODY))
        self._text(title, (x + width / 2, top + 1.05), "center", 14)
        pins = {}
        for outward, listed in sides.items():
            for at, (name, _, number) in enumerate(
                entry.strip().partition(":") for entry in listed
            ):
                if name:
                    edge = Pin(x + width * (outward > 0), top - at * ROW, outward)
                    pins[name] = self._pin(edge, name, number)
        return pins

    def _pin(self, edge: Pin, name: str, number: str) -> Pin:
        inner, outer = ("right", "left") if edge.outward > 0 else ("left", "right")
        self._text(name, edge.out(-0.2).point, inner)
        self._text(number, (edge.out(0.15).x, edge.y + 0.27), outer, 10, NOTE)
        end = edge.out(max(STUB, 0.3 + 0.2 * len(number)))
        self._line(edge.point, end.point)
        return end

    def wire(self, start: Pin, end: Pin, through: Inline | None = None, bend: float = 0.5) -> None:
        """If the rows differ, it changes row at `bend`, a fraction of the way."""
        if through:
            start = self._inline(start, through)
        turn = start.x + (end.x - start.x) * bend
        self._line(start.point, (turn, start.y), (turn, end.y), end.point)

    def branch(self, start: Pin, end: Pin) -> None:
        """From the middle of a wire."""
        self._drawing.add(elements.Dot().at(start.point))
        self._line(start.point, (start.x, end.y), end.point)

    def across(self, one: Pin, other: Pin, part: Inline) -> None:
        """Between two wires."""
        symbol = part.symbol().endpoints(one.point, (one.x, other.y)).dot().idot()
        self._drawing.add(symbol)
        self._text(part.value, (one.x + 0.45, (one.y + other.y) / 2), "left")

    def tie(
        self, pins: Mapping[str, Pin], ends: Mapping[str, str | tuple[Inline | str, ...]]
    ) -> None:
        """Each named pin leads through any parts to ground, to a named net, or nowhere."""
        for name, way in ends.items():
            pin = pins[name]
            for step in (way,) if isinstance(way, str) else way:
                if isinstance(step, Inline):
                    pin = self._inline(pin, step)
                else:
                    self._end(pin, step)

    def decouple(self, pin: Pin, value: str, net: str) -> None:
        """A supply pin, with a capacitor to ground. It needs the two rows below it."""
        tap, end = pin.out(0.4), pin.out(1.2)
        self._line(pin.point, end.point)
        self._end(end, net)
        foot = tap.x, tap.y - 1.3
        self._drawing.add(elements.Capacitor().endpoints(tap.point, foot).idot())
        self._drawing.add(elements.Ground(lead=False).at(foot).theta(0).scale(0.8))
        side = "left" if pin.outward > 0 else "right"
        self._text(value, (tap.out(0.45).x, tap.y - 0.85), side)

    def note(self, text: str, x: float, row: float) -> None:
        self._text(text, (x, -row * ROW), "left", colour=NOTE)

    def save(self, path: Path) -> None:
        """On an opaque page, so that it reads the same in a dark theme."""
        picture = ElementTree.fromstring(self._drawing.get_imagedata("svg"))
        box = dict(
            zip(("x", "y", "width", "height"), picture.attrib["viewBox"].split(), strict=True)
        )
        picture.insert(0, ElementTree.Element(f"{{{SVG}}}rect", box | {"fill": PAPER}))
        ElementTree.register_namespace("", SVG)
        ElementTree.ElementTree(picture).write(path, "utf-8")

    def _inline(self, pin: Pin, part: Inline) -> Pin:
        end = pin.out(PART_LENGTH if part.value else 1.5)
        leads = (end.point, pin.point) if part.is_reversed else (pin.point, end.point)
        symbol = part.symbol().endpoints(*leads)
        self._drawing.add(symbol.flip() if leads[0] > leads[1] else symbol)
        self._text(part.value, (pin.out(PART_LENGTH / 2).x, pin.y + 0.5), "center", 11)
        return end

    def _end(self, pin: Pin, net: str) -> None:
        if net == GROUND:
            self._line(pin.point, (pin.x, pin.y - 0.2))
            ground = elements.Ground(lead=False).at((pin.x, pin.y - 0.2))
            self._drawing.add(ground.theta(0).scale(0.8))
        elif net == OPEN:
            self._drawing.add(elements.NoConnect().at(pin.point).theta(0))
        else:
            tag, colour = elements.Tag(width=0.6 + 0.24 * len(net)), RAILS.get(net, INK)
            self._drawing.add(tag.at(pin.point).theta(0 if pin.outward > 0 else 180).color(colour))
            self._text(net, pin.out(0.4).point, "left" if pin.outward > 0 else "right", 11, colour)

    def _line(self, *points: tuple[float, float]) -> None:
        line = elements.Element()
        line.segments.append(schemdraw.Segment(points))
        self._drawing.add(line.at((0, 0)).theta(0))

    def _text(
        self, text: str, at: tuple[float, float], align: str, size: int = 12, colour: str = INK
    ) -> None:
        if text:
            label = elements.Element()
            style = {"align": (align, "base"), "fontsize": size, "color": colour}
            baseline = at[0], at[1] - size / 80  # not every viewer can centre text by itself
            label.segments.append(schemdraw.SegmentText(baseline, text, **style))
            self._drawing.add(label.at((0, 0)).theta(0))
