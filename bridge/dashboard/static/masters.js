// The overview's masters: the rig's, and each zone's beside its look.

import { command } from "./api.js";
import { h } from "./dom.js";
import { move, shown } from "./page.js";
import { section } from "./parts.js";
import { slider } from "./slider.js";

/** @import { MasterRow } from "./types.js" */

// Only a master that is really at an end reads 0 or 100.
export const percentage = (percent) => `${percent % 100 ? Math.min(Math.max(Math.round(percent), 1), 99) : percent} %`;

/** @param {MasterRow[]} rows */
export const masters = (rows) => section(rows.length > 1 ? "Masters" : "Master", null, h("div", { id: "masters" }, rows.map(master)));

/** @param {MasterRow} row */
function master({ zone, percent, look, desk, follows_desk }) {
  const control = `master ${zone ?? ""}`;
  const value = shown(control, percent);
  const choose = (percent) => {
    move(control, percent);
    command("master", { percent, zone }, control);
  };
  const notes = [zone && look, desk && `${follows_desk ? "follows" : "not following"} ${desk}`].filter(Boolean).join(", ");
  return h("div.master", { key: control },
    h("span", {}, h("strong", {}, zone ?? "Whole rig"), notes && h("small.faint", {}, notes)),
    slider({ min: 0, max: 100, value: Math.round(value), "aria-label": `Master of ${zone ?? "the whole rig"}` }, choose),
    h("output", {}, percentage(value)));
}
