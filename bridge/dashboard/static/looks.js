// The looks and shows on the overview. A button is green only while its look is on stage.

import { command } from "./api.js";
import { h } from "./dom.js";
import { amend, page, place } from "./page.js";
import { checkbox, option, section } from "./parts.js";
import { recordButton, recordingLine } from "./recording.js";
import { report, saveUnderName } from "./saving.js";

/** @import { LookButton, Overview } from "./types.js" */

const FADES = [0, 1, 3, 10];
let fadeSeconds = 1;

const recall = (look, zone) => command("look", { look, zone, fade_seconds: fadeSeconds });

/** @param {Overview} own */
export function looks({ looks: known, masters, recording }) {
  const zone = masters.find((own) => own.zone === place().zone)?.zone ?? null; // it may have been renamed
  const off = h("button", { disabled: !known.some((look) => look.is_recalled), onclick: () => recall(null, zone) }, "No look");
  const fade = h("select", { "aria-label": "Fade", value: fadeSeconds, onchange: ({ target }) => (fadeSeconds = Number(target.value)) },
    FADES.map((seconds) => option(seconds, seconds ? `Fade ${seconds} s` : "No fade")));
  const zones = masters.slice(1).map((own) => option(own.zone, `In ${own.zone}`));
  const onchange = ({ target }) => amend({ zone: target.value });
  const where = zones.length > 0 && h("select", { id: "zone", "aria-label": "Zone", value: zone ?? "", onchange }, option("", "In the whole rig"), zones);
  const savers = page.header.edit && [h("button", { id: "save-look", onclick: saveLook }, "Save the stage as a look"), recordButton(recording)];
  const hasLooks = known.length > 0;
  if (!hasLooks && !savers) return null;
  return section("Looks", hasLooks && h("div.buttons", {}, where, fade),
    hasLooks && h("div.buttons.looks", {}, known.map((look) => button(look, zone)), off),
    h("div.buttons", {}, savers),
    recording && recordingLine(recording));
}

/** @param {LookButton} look */
function button({ name, shows, is_recalled, only_in, is_show, roles }, zone) {
  const state = { all: "", partly: only_in ? `in ${only_in}` : "partly hidden", nowhere: is_recalled && "recalled, but hidden" }[shows];
  const notes = [is_show && "show", ...roles, state].filter(Boolean).join(", ");
  return h("button.look", { "aria-pressed": shows === "all", class: state && "hidden-look", onclick: () => recall(name, zone) },
    name, notes && h("small", {}, ` ${notes}`));
}

async function saveLook() {
  const powerOn = checkbox("Show it at power-on", { id: "look-power-on", name: "power_on" });
  const naming = { title: "Save the stage as a look", yes: "Save", noun: "look", more: powerOn };
  const answer = await saveUnderName("api/rig/look", naming, ({ power_on }) => ({ power_on: Boolean(power_on) }));
  const faders = page.header.faders ? ' The faders still override every look until you press "Release all".' : "";
  report(answer, `The look is saved.${faders}`);
}
