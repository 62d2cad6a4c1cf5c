import { download } from "./api.js";
import { h } from "./dom.js";
import { fixtureCard } from "./fixtures.js";
import { looks } from "./looks.js";
import { masters } from "./masters.js";
import { link, page } from "./page.js";
import { line, patternChooser, section } from "./parts.js";
import { scheduleSection } from "./schedule.js";
import { triggers } from "./triggers.js";

/** @import { Overview, UnpatchedRow, Tiles } from "./types.js" */

const FORMATS = { qxf: "QLC+ fixtures", qxw: "QLC+ workspace", gdtf: "GDTF", mvr: "MVR", csv: "Patch sheet" };
const LINES_OPEN = 3;
const MOST_NAMED_TILES = 12;

/** @param {Overview} own */
export const overview = (own) => [
  h("h2.unseen", {}, "Overview"),
  h("div", { id: "problems" }, lines(own.problems, "bad"), lines(own.warnings, "warn")),
  page.header.stand_in && page.header.edit && h("p", {}, h("a.button.primary", { href: link("setup") }, "Mend the rig")),
  !own.fixture_count && !page.header.stand_in && page.header.edit && h("div.card.welcome", {},
    h("p", {}, "Nothing is patched yet. To get light, add a universe, a bus, its chips and a block."),
    h("a.button.primary", { href: link("setup") }, "Set it up")),
  h("div.columns", {},
    h("div", {}, tiles("Universes", "universes", "universe", own.universes), tiles("Buses", "buses", "bus", own.buses)),
    h("div", {}, own.fixture_count > 0 && [looks(own), masters(own.masters), section("Test", null, patternChooser())])),
  own.unpatched_count > 0 && section("Arriving, but not patched", null, h("div", { id: "unpatched" },
    lines({ first: own.unpatched, count: own.unpatched_count }, "warn", (seen) => sighting(seen, own.protocols)))),
  scheduleSection(own),
  triggers(own.triggers),
  own.fixture_count > 0 && section("Fixtures", h("a", { href: link("fixtures") }, `All ${own.fixture_count}`),
    h("div.cards", {}, own.fixtures.map(fixtureCard))),
  footer(own),
];

function lines({ first, count }, tone, describe = (text) => line(tone, text)) {
  const [open, folded] = [first.slice(0, LINES_OPEN), first.slice(LINES_OPEN)];
  const untold = count > first.length && h("p.faint", {}, `and ${count - first.length} more`);
  const more = h(`summary.${tone}`, {}, `${count - LINES_OPEN} more`);
  return h("div", {}, open.map(describe), folded.length > 0 && h("details", {}, more, folded.map(describe), untold));
}

/** @param {Tiles} states */
function tiles(title, listView, view, states) {
  const { counts, tiles: named } = states;
  const count = ([{ words, tone }, number]) => h(`a.pill.${tone}`, { href: link(listView, { search: words }) }, `${words}: ${number}`);
  const tile = ([name, { words, tone }]) =>
    h(`a.tile.${tone}`, { href: link(view, { name }), title: `${name}: ${words}`, tabindex: -1 }, named.length <= MOST_NAMED_TILES && name);
  return named.length > 0 && section(title, h("div.buttons", {}, counts.map(count)), h("div.tiles", {}, named.map(tile)));
}

/** @param {UnpatchedRow} seen */
function sighting({ protocol, what, name, address, near }, protocols) {
  const form = protocol === "osc" ? { kind: "osc", address: what } : { kind: "universes", [protocol]: what, next: "patch" };
  return h("div.line.title", {},
    h("strong.warn", {}, `${protocols[protocol]} ${what}`),
    h("span", {}, `from ${name} ${address}`),
    near.length > 0 && h("span.faint", {}, `Off by one? ${near.join(", ")}.`),
    page.header.edit && h("a.button", { href: link("form", form) }, "Patch it"));
}

/** @param {Overview} own */
function footer({ formats, traffic: { packets, dropped }, protocols, version }) {
  const received = Object.entries(packets).map(([protocol, count]) => `${count} ${protocols[protocol]}`);
  const ignored = dropped.map(({ protocol, cause, count }) => `${count} ${protocols[protocol]} (${cause})`);
  const file = (name) => h("button", { id: `export-${name}`, onclick: () => download(`api/export/${name}`) }, FORMATS[name]);
  return h("footer", {},
    formats.length > 0 && section("Files for the console", null, h("div.buttons", {}, formats.map(file))),
    h("p", {}, `Packets: ${received.join(", ") || "none"}. Dropped: ${ignored.join(", ") || "none"}. chiplight ${version}.`));
}
