// The panel that an LED or a channel opens: faders, and the outputs that they feed.

import { command } from "./api.js";
import { byId, draw, h } from "./dom.js";
import { link, move, page, shown } from "./page.js";
import { identifyButton } from "./parts.js";
import { slider } from "./slider.js";
import { trimmer } from "./trim.js";

/** @import { Fader, TargetRow, Use } from "./types.js" */

const MARGIN_PX = 12;
const panel = byId("inspector");
/** @type {HTMLElement | null} */
let opener = null;
/** @type {{ takesFocus: boolean } | null} */
let arrival = null; // what is to be done once the panel has what was chosen

function closeInspector() {
  if (panel.contains(document.activeElement)) opener?.focus();
  page.selected = {};
  page.redraw();
}
addEventListener("keydown", (event) => event.key === "Escape" && !document.querySelector("dialog[open]") && closeInspector());

export function inspect(key, value, from, takesFocus = true) {
  page.selected = { [key]: value };
  opener = from;
  arrival = { takesFocus };
  page.refresh();
}

// The properties of a button that opens it.
export const opens = (key, value) => ({
  "aria-pressed": page.selected[key] === value,
  onclick: ({ currentTarget }) => inspect(key, value, currentTarget),
});

// Many such buttons are one stop for the Tab key, and the arrows move among them.
export function grid(kind, properties, cells) {
  const stop = Math.max(cells.findIndex((cell) => cell.properties["aria-pressed"]), 0);
  for (const [at, cell] of cells.entries()) cell.properties.tabindex = at === stop ? 0 : -1;
  return h(kind, { role: "group", onkeydown: roam, ...properties }, cells);
}

// How many cells an arrow key moves in a grid. Any other key gives undefined.
export const arrowStep = (key, columns) => ({ ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns })[key];

function roam(event) {
  const cells = [...event.currentTarget.children];
  const columns = getComputedStyle(event.currentTarget).gridTemplateColumns.split(" ").length;
  const step = arrowStep(event.key, columns);
  if (step) event.preventDefault();
  cells[cells.indexOf(event.target) + step]?.focus();
}

export function drawInspector(isFresh) {
  const inspected = Object.keys(page.selected).length ? page.view?.inspector : null;
  panel.hidden = !inspected;
  if (!inspected) return;
  const title = h("div.title", {}, h("h2", {}, inspected.title), h("button", { onclick: closeInspector }, "Close"));
  draw(panel, title, inspected.reason && h("p.reason", {}, inspected.reason), inspected.uses.map(use), trimmer(inspected.trims));
  if (arrival && isFresh) {
    if (arrival.takesFocus) (panel.querySelector("input") ?? panel).focus({ preventScroll: true });
    uncover(opener?.querySelector(".chosen") ?? opener);
    arrival = null;
  }
}

function uncover(tapped) {
  tapped.scrollIntoView({ block: "nearest", inline: "nearest" });
  const [own, cover] = [tapped.getBoundingClientRect(), panel.getBoundingClientRect()];
  if (own.right > cover.left) scrollBy(0, Math.max(own.bottom + MARGIN_PX - cover.top, 0));
}

/** @param {Use} use */
function use({ label, fixture, fixture_id, fader: live, targets, more }) {
  const channels = live?.bits === 16 ? `channels ${live.channel}-${live.channel + 1}` : `channel ${live?.channel}`;
  const owner = fixture && [h("a", { href: link("fixture", { name: fixture_id }) }, fixture), ", "];
  return h("div.use", {},
    h("div", {}, h("strong", {}, label), " ", live && h("span.faint", {}, owner, `${live.universe} ${channels}`)),
    live && fader(live, label),
    live && h("div.faint", {}, live.origin),
    targets.map(target),
    more > 0 && h("div.faint", {}, `and ${more} more`));
}

/** @param {TargetRow} target */
const target = ({ name, bus, light }) =>
  h("div.title", {}, h("span", {}, name), h("span.faint", {}, `bus ${bus}`, light !== null && `, ${light.toFixed(1)} %`),
    light !== null && identifyButton("target", name));

/** @param {Fader} fader */
function fader({ universe, channel, bits, level, held }, label) {
  const key = JSON.stringify([universe, channel]);
  const set = (to) => command("fader", { universe, channel, bits, level: to }, key);
  const choose = (to) => {
    move(key, to);
    set(to);
  };
  const value = shown(key, level);
  return h("div.fader", {},
    slider({ key, min: 0, max: 2 ** bits - 1, value, "aria-label": label, class: held && "held" }, choose),
    h("span.level", {}, value),
    h("button", { onclick: () => set(null), disabled: !held }, "Release"));
}
