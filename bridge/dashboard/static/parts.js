// What several views are made of.

import { command } from "./api.js";
import { h } from "./dom.js";
import { amend, link, move, page, place, shown } from "./page.js";

const LEVELS = [5, 25, 50, 100];
const SWATCHES = ["#4d9bff", "#e879f9", "#3ddc84", "#fb923c", "#22d3ee", "#facc15"];

// The colour that tells one source or wire from the others.
export const swatch = (at) => SWATCHES[at % SWATCHES.length];
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const span = ({ first, last }) => (first === last ? `${first}` : `${first}-${last}`);
/** @param {import("./types.js").Badge} state */
export const pill = ({ words, tone }) => h(`span.pill.${tone}`, {}, words);
export const heading = (title, ...rest) => h("div.title", {}, h("h2", {}, title), ...rest);
export const option = (value, label = value) => h("option", { value }, label);
export const options = (values) => values.map((value) => option(value));
export const checkbox = (label, properties) => h("label.check", {}, h("input", { type: "checkbox", ...properties }), label);
export const line = (tone, text) => h(`div.line.${tone}`, {}, text);
export const noneFound = () => h("p.faint", {}, "None found.");
export const section = (title, extra, ...body) => h("section", {}, h("div.title", {}, h("h3", {}, title), extra), ...body);

/** @param {import("./types.js").Lines} lines */
export const bulleted = ({ first, count }) =>
  h("ul", {}, first.map((text) => h("li", {}, text)), count > first.length && h("li", {}, `There are ${count - first.length} more.`));

export function searchBox(what) {
  const oninput = ({ target }) => amend({ search: target.value, page: 0 });
  const label = `Search ${what}`;
  return h("input", { type: "search", placeholder: label, "aria-label": label, value: place().search ?? "", oninput });
}

export function pager({ page: at, pages }) {
  const turn = (label, to) => h("button", { disabled: to < 0 || to >= pages, onclick: () => amend({ page: to }) }, label);
  return pages > 1 && h("div.pager", {}, turn("Previous", at - 1), `Page ${at + 1} of ${pages}`, turn("Next", at + 1));
}

export const list = (title, found, card) => [
  heading(title, h("span.faint", {}, `${found.found}`), searchBox(title.toLowerCase())),
  found.rows.length ? h("div.cards", {}, found.rows.map(card)) : noneFound(),
  pager(found),
];

// A bus or a universe in its list.
export const stateCard = (view, { name, state }, ...body) =>
  h(`a.card.${view}`, { href: link(view, { name }) }, h("div.title", {}, h("strong", {}, name), pill(state)), ...body);

export function identifyButton(kind, what) {
  const on = page.header.overrides.identified.some((identified) => identified[kind] === what);
  return h("button.identify", { "aria-pressed": on, onclick: () => command("identify", { [kind]: what, on: !on }) }, "Identify");
}

export function patternChooser() {
  const { patterns, overrides } = page.header;
  const [pattern, level] = shown("pattern", [overrides.pattern ?? "", overrides.level]);
  const choose = (pattern, level) => {
    move("pattern", [pattern, level]);
    command("pattern", { pattern: pattern || null, level });
  };
  const choosePattern = ({ target }) => choose(target.value, level);
  const chooseLevel = ({ target }) => choose(pattern, Number(target.value));
  const levels = [...new Set([...LEVELS, level])].sort((one, other) => one - other);
  return h("div.buttons.patterns", {},
    h("select", { id: "pattern", "aria-label": "Test pattern", value: pattern, onchange: choosePattern },
      option("", "No test pattern"), patterns.map((name) => option(name, `Test: ${name}`))),
    h("select", { id: "pattern-level", "aria-label": "Level of the test pattern", value: level, onchange: chooseLevel },
      levels.map((percent) => option(percent, `${percent} %`))));
}
