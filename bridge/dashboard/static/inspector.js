// The panel that an LED or a channel opens: faders, and the outputs that they feed.

import { command } from "./api.js";
import { byId, draw, h } from "./dom.js";
import { move, page, shown } from "./page.js";
import { identifyButton } from "./parts.js";
import { trimmer } from "./trim.js";

const panel = byId("inspector");
let opener = null;
let wantsFocus = false;

export function closeInspector() {
  if (panel.contains(document.activeElement)) opener?.focus();
  page.selected = {};
  page.redraw();
}
addEventListener("keydown", (event) => event.key === "Escape" && !document.querySelector("dialog").open && closeInspector());

// The properties of a button that opens it.
export const opens = (key, value) => ({
  "aria-pressed": page.selected[key] === value,
  onclick: ({ currentTarget }) => {
    [page.selected, opener, wantsFocus] = [{ [key]: value }, currentTarget, true];
    page.refresh();
  },
});

// Many such buttons are one stop for the Tab key, and the arrows move among them.
export function grid(kind, properties, cells) {
  const stop = Math.max(cells.findIndex((cell) => cell.properties["aria-pressed"]), 0);
  for (const [at, cell] of cells.entries()) cell.properties.tabindex = at === stop ? 0 : -1;
  return h(kind, { role: "group", onkeydown: roam, ...properties }, cells);
}

function roam(event) {
  const cells = [...event.currentTarget.children];
  const columns = getComputedStyle(event.currentTarget).gridTemplateColumns.split(" ").length;
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (step) event.preventDefault();
  cells[cells.indexOf(event.target) + step]?.focus();
}

export function drawInspector(isFresh) {
  const inspected = Object.keys(page.selected).length ? page.view?.inspector : null;
  panel.hidden = !inspected;
  if (!inspected) return;
  const title = h("div.title", {}, h("h2", {}, inspected.title), h("button", { onclick: closeInspector }, "Close"));
  draw(panel, title, inspected.uses.map(use), trimmer(inspected.trims));
  if (wantsFocus && isFresh) {
    (panel.querySelector("input") ?? panel).focus({ preventScroll: true });
    wantsFocus = false;
  }
}

function use({ label, fixture, fader: live, targets = [], more }) {
  const channels = live?.bits === 16 ? `channels ${live.channel}-${live.channel + 1}` : `channel ${live?.channel}`;
  const where = live && [fixture, `${live.universe} ${channels}`].filter(Boolean).join(", ");
  return h("div.use", {},
    h("div", {}, h("strong", {}, label), " ", h("span.faint", {}, where)),
    live && fader(live, label),
    live && h("div.faint", {}, live.held ? "Held by this fader" : live.source ? `From ${live.source}` : "No source sets it"),
    targets.map(target),
    more > 0 && h("div.faint", {}, `and ${more} more`));
}

const target = ({ name, bus, light }) =>
  h("div.title", {}, h("span", {}, name), h("span.faint", {}, `bus ${bus}`, light !== null && `, ${light.toFixed(1)} %`),
    light !== null && identifyButton("target", name));

function fader({ universe, channel, bits, level, held }, label) {
  const key = JSON.stringify([universe, channel]);
  const set = (to) => command("fader", { universe, channel, bits, level: to }, key);
  const oninput = ({ target: { valueAsNumber } }) => {
    move(key, valueAsNumber);
    set(valueAsNumber);
  };
  const value = shown(key, level);
  return h("div.fader", {},
    h("input", { key, type: "range", min: 0, max: 2 ** bits - 1, value, oninput, "aria-label": label, class: held && "held" }),
    h("span.level", {}, value),
    h("button", { onclick: () => set(null), disabled: !held }, "Release"));
}
