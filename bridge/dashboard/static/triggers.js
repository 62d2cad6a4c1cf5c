// The overview's triggers: when each last fired, and a button that tries it.

import { command } from "./api.js";
import { h } from "./dom.js";
import { counted, section } from "./parts.js";

/** @import { TriggerState } from "./types.js" */

const MOST_OPEN = 6;
const UNITS = { day: 86400, hour: 3600, minute: 60, second: 1 };

/** @param {TriggerState[]} rows */
export function triggers(rows) {
  const [open, folded] = [rows.slice(0, MOST_OPEN), rows.slice(MOST_OPEN)];
  return rows.length > 0 && section("Triggers", null, h("div", { id: "triggers" }, cards(open),
    folded.length > 0 && h("details", {}, h("summary", {}, `${folded.length} more`), cards(folded))));
}

const cards = (rows) => h("div.cards", {}, rows.map(trigger));

/** @param {TriggerState} row */
function trigger({ number, when, does, armed, running, seconds_ago }) {
  const fired = seconds_ago === null ? "It has not fired since the start." : `It last fired ${ago(seconds_ago)}.`;
  const state = [fired, running && "It is running now.", !armed && "It is not armed at this time."];
  return h("div.card.trigger", {},
    h("div", {}, h("strong", {}, when), ` ${does}.`, h("div.faint", {}, state.filter(Boolean).join(" "))),
    h("button", { "aria-label": `Try ${when}`, onclick: () => command("trigger", { trigger: number }) }, "Try"));
}

function ago(seconds) {
  const [unit, length] = Object.entries(UNITS).find(([, own]) => seconds >= own) ?? [];
  return length ? `${counted(Math.floor(seconds / length), unit)} ago` : "just now";
}
