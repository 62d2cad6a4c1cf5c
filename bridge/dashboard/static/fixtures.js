import { command } from "./api.js";
import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { link, move, shown } from "./page.js";
import { heading, identifyButton, list, span } from "./parts.js";

const FIRST_DIMMER = 25; // as for a test pattern: everything at full could be more than a supply gives

export const fixtures = (found) => list("Fixtures", found, fixtureCard);

export const fixtureCard = (each) =>
  h("a.card.fixture", { href: link("fixture", { name: each.id }) },
    h("div.title", {}, h("strong", {}, each.name), h("span.faint", {}, `${each.universe} ${span(each)}`)),
    h("div.samples", {}, each.colours.map((colour) => h("span.led", { "--light": colour }))));

export function fixture(own) {
  const leds = own.colours.map((colour, at) =>
    h("button.led", { "--light": colour, "aria-label": `Pixel ${at + 1}`, ...opens("pixel", at) }));
  const shape = { class: own.columns && "matrix", "--columns": own.columns, "--first": own.first_column + 1 };
  return [
    heading(own.name, own.set_by_rdm && h("span.pill", {}, "set by RDM"), identifyButton("fixture", own.id)),
    h("p.faint", {}, h("a", { href: link("universe", { name: own.universe }) }, own.universe), ` ${span(own)}`),
    tint(own),
    h("div.card.fixture", {},
      grid("div.leds", { "aria-label": "Pixels", ...shape }, leds),
      own.others.length > 0 && h("div.buttons", {}, own.others.map(({ at, label }) => h("button", opens("other", at), label)))),
  ];
}

function tint({ id, has_colour, tint: live, is_held }) {
  const key = `tint ${id}`;
  const [colour, dimmer] = shown(key, [live.colour, live.dimmer]);
  const set = (...chosen) => {
    move(key, chosen);
    command("colour", { fixture: id, colour: chosen[0], dimmer: chosen[1] }, key);
  };
  const pick = ({ target }) => set(target.value, is_held ? dimmer : dimmer || FIRST_DIMMER);
  const dim = ({ target }) => set(colour, target.valueAsNumber);
  return h("div.card.tint", {},
    has_colour && h("label", {}, "Colour", h("input", { id: "colour", type: "color", value: colour, oninput: pick })),
    h("label.dimmer", {}, `Dimmer, ${Math.round(dimmer)} %`,
      h("input", { id: "dimmer", type: "range", min: 0, max: 100, step: 0.5, value: dimmer, oninput: dim, class: is_held && "held" })),
    h("button", { disabled: !is_held, onclick: () => command("colour", { fixture: id, colour: null }, key) }, "Release"));
}
