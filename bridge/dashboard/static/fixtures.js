import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { matrix } from "./matrix.js";
import { modeChooser } from "./modes.js";
import { link } from "./page.js";
import { heading, identifyButton, list } from "./parts.js";
import { tint } from "./tint.js";

/** @import { FixtureCard, FixtureView } from "./types.js" */

export const fixtures = (found) => list("Fixtures", found, fixtureCard);

/** @param {FixtureCard} card */
export const fixtureCard = ({ id, name, place, colours }) =>
  h("a.card.fixture", { href: link("fixture", { name: id }) },
    h("div.title", {}, h("strong", {}, name), h("span.faint", {}, place)),
    h("div.samples", {}, colours.map((colour) => h("span.led", { "--light": colour, class: !colour && "hole" }))));

/** @param {FixtureView} own */
export function fixture(own) {
  const led = (colour, at) => h("button.led", { "--light": colour, "aria-label": `Pixel ${at + 1}`, ...opens("pixel", at) });
  return [
    heading(own.name, own.set_by_rdm && h("span.pill", {}, "set by RDM"), identifyButton("fixture", own.id)),
    h("p", {}, h("a", { href: link("universe", { name: own.universe }) }, own.place),
      own.zone && [", in the zone ", h("a", { href: link("overview", { zone: own.zone }) }, own.zone)]),
    h("p.reason", { id: "reason" }, own.reason),
    modeChooser(own),
    tint(own),
    h("div.card.fixture", {},
      own.columns ? matrix(own, own.columns) : [grid("div.leds", { "aria-label": "Pixels" }, own.colours.map(led))],
      own.others.length > 0 && h("div.buttons.others", {}, own.others.map(([at, label]) => h("button", opens("other", at), label)))),
    own.osc.length > 0 && h("details", { id: "osc" }, h("summary", {}, "OSC addresses"),
      own.osc.map(({ address, takes }) => h("p", {}, h("code", {}, address), h("span.faint", {}, ` takes ${takes}.`)))),
  ];
}
