// What has happened, the latest first.

import { h } from "./dom.js";
import { heading, noneFound, pager, searchBox } from "./parts.js";

/**
 * @typedef {object} Happening
 * @property {number | null} time
 * @property {string} kind
 * @property {string} text
 * @property {boolean} clock_is_set
 * @property {number} after_start
 * @property {number} count
 */

const TONES = {
  bad: ["lost", "bus_down", "port_down", "stand_in", "refused", "show"],
  warn: ["fault", "flood", "takeover", "override"],
  good: ["arrived", "bus_up", "port_up"],
};

/** @param {{ rows: Happening[], page: number, pages: number }} found */
export const events = (found) => [
  heading("Events", searchBox("events")),
  found.rows.length ? h("div", { id: "events" }, found.rows.map(eventLine)) : noneFound(),
  pager(found),
];

/** @param {Happening} event */
function eventLine(event) {
  const tone = Object.keys(TONES).find((name) => TONES[name].includes(event.kind)) ?? "faint";
  return h(`div.line.event.${tone}`, {},
    h("div.faint", {}, when(event)),
    h("div.words", {}, event.text, event.count > 1 && ` This is the last of ${event.count} in quick succession.`));
}

/** @param {Happening} event */
function when({ time, clock_is_set, after_start }) {
  const date = time !== null && new Date(1000 * time).toLocaleString();
  if (clock_is_set) return date;
  const doubt = date ? `The bridge's clock said ${date}, but nothing had set it.` : "The bridge's clock was not set.";
  return `${duration(after_start)} after the start. ${doubt}`;
}

/** @param {number} seconds */
function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.floor(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
