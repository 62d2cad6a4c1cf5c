import { el, folding } from "./dom.js";
import { identifyButton } from "./identify.js";
import { inspectPixel } from "./inspector.js";
import { paint } from "./model.js";

const OPEN_AT_FIRST = 32;

export function fixtureCard(fixture, at) {
  const last = fixture.channel + fixture.footprint - 1;
  const summary = el(
    "summary.title",
    {},
    el("strong", {}, fixture.name),
    el("span.faint", {}, `${fixture.universe} ${fixture.channel}${last > fixture.channel ? `-${last}` : ""}`),
    fixture.set_by_rdm && el("span.pill", {}, "set by RDM"),
    identifyButton("fixture", fixture.id),
  );
  const card = folding(summary, at < OPEN_AT_FIRST, (body) => addLeds(body, fixture));
  card.classList.add("card", "fixture");
  return card;
}

function addLeds(body, fixture) {
  const pixels = new Map();
  for (const use of fixture.channels.filter((each) => each.pixel !== null)) {
    pixels.set(use.pixel, [...(pixels.get(use.pixel) ?? []), use]);
  }
  const leds = [...pixels.values()].map((uses, at) => {
    const led = el("button.led", { title: `Pixel ${at + 1}, channel ${uses[0].channel}` });
    led.onclick = () => inspectPixel(led, `${fixture.name}, pixel ${at + 1}`, uses);
    return Object.assign(led, { outputs: uses.map((use) => use.outputs[0]) });
  });
  const grid = el(fixture.columns !== leds.length || fixture.first_column ? "div.leds.matrix" : "div.leds", {}, leds);
  if (fixture.first_column) leds[0].style.gridColumnStart = fixture.first_column + 1;
  grid.style.setProperty("--columns", fixture.columns);
  const others = fixture.channels.filter((each) => each.pixel === null).map((use) => {
    const button = el("button", {}, use.label);
    button.onclick = () => inspectPixel(button, fixture.name, [use]);
    return button;
  });
  body.append(grid, el("div.rows", { hidden: !others.length }, el("div", {}, others)));
  return (status) => leds.forEach((led) => paint(led, led.outputs, status));
}
