import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { modeChooser } from "./modes.js";
import { link } from "./page.js";
import { heading, identifyButton, list, span } from "./parts.js";
import { tint } from "./tint.js";

export const fixtures = (found) => list("Fixtures", found, fixtureCard);

export const fixtureCard = (each) =>
  h("a.card.fixture", { href: link("fixture", { name: each.id }) },
    h("div.title", {}, h("strong", {}, each.name), h("span.faint", {}, `${each.universe} ${span(each)}`)),
    h("div.samples", {}, each.colours.map((colour) => h("span.led", { "--light": colour, class: !colour && "hole" }))));

export function fixture(own) {
  const leds = own.colours.map((colour, at) =>
    h("button.led", { "--light": colour, class: !colour && "hole", "aria-label": `Pixel ${at + 1}`, ...opens("pixel", at) }));
  const shape = { class: own.columns && "matrix", "--columns": own.columns, "--first": own.first_column + 1 };
  return [
    heading(own.name, own.set_by_rdm && h("span.pill", {}, "set by RDM"), identifyButton("fixture", own.id)),
    h("p.faint", {}, h("a", { href: link("universe", { name: own.universe }) }, own.universe), ` ${span(own)}`),
    modeChooser(own),
    tint(own),
    h("div.card.fixture", {},
      grid("div.leds", { "aria-label": "Pixels", ...shape }, leds),
      own.others.length > 0 && h("div.buttons", {}, own.others.map(({ at, label }) => h("button", opens("other", at), label)))),
  ];
}
