import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { heading, identifyButton, list, pager, patternChooser, pill, searchBox, stateCard } from "./parts.js";

const FIGURES = {
  "writes a second": (bus) => bus.rate.toFixed(0),
  load: (bus) => `${(100 * bus.load).toFixed(0)} %`,
  dropped: (bus) => bus.dropped,
  errors: (bus) => bus.errors,
};

const facts = (bus) => [
  h("div.faint", {}, `${bus.chips}, ${bus.summary}, up to ${bus.highest_rate} Hz`),
  h("div.figures", {}, Object.entries(FIGURES).map(([name, read]) => h("span", {}, h("b", {}, read(bus)), name))),
  bus.problem && h("div.bad", {}, bus.problem),
];

export const buses = (found) => list("Buses", found, (bus) => stateCard("bus", bus, facts(bus)));

const led = (target, colour) => h("button.led", { "--light": colour, title: target, ...opens("target", target) });

export const bus = (own) => [
  heading(own.name, pill(own.state)),
  h("div.card", {}, facts(own)),
  h("div.title.tools", {}, patternChooser(), searchBox(own.is_strip ? "pixels" : "chips")),
  own.is_strip
    ? h("div.card.bus", {}, grid("div.leds", { "aria-label": "Pixels" }, own.rows.map(({ name, colour }) => led(name, colour))))
    : h("div.cards", {}, own.rows.map((row) => chip(row, own.faults[row.name]))),
  pager(own),
];

const chip = ({ name, address, pins, colours }, fault) =>
  h("div.card.bus", {},
    h("div.title", {}, h("strong", {}, name), address !== null && h("span.faint", {}, `address ${address}`), identifyButton("target", name)),
    grid("div.leds.pins", { "aria-label": `Outputs of ${name}` }, pins.map((pin, at) => led(`${name}.${pin}`, colours[at]))),
    fault && h("div.warn", {}, fault));
