// The looks on the overview. A button is green only while its look is on stage.

import { command, request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";
import { option, section } from "./parts.js";
import { STALE, presentTag, report, save } from "./saving.js";

/** @import { LookButton } from "./types.js" */

const FADES = [0, 1, 3, 10];
let fadeSeconds = 1;

const recall = (look) => command("look", { look, fade_seconds: fadeSeconds });

/** @param {LookButton[]} known */
export function looks(known) {
  const off = h("button", { disabled: !known.some((each) => each.is_recalled), onclick: () => recall(null) }, "No look");
  const fade = h("select", { "aria-label": "Fade", value: fadeSeconds, onchange: (e) => (fadeSeconds = +e.target.value) },
    FADES.map((each) => option(each, each ? `Fade ${each} s` : "No fade")));
  const saver = page.header.edit && h("button", { id: "save-look", onclick: saveLook }, "Save the stage as a look");
  return (known.length > 0 || saver) && section("Looks", known.length > 0 && fade,
    known.length > 0 && h("div.buttons.looks", {}, known.map(button), off), h("div.buttons", {}, saver));
}

/** @param {LookButton} look */
function button({ name, shows, is_recalled, roles }) {
  const state = { all: "", partly: "partly hidden", nowhere: is_recalled && "recalled, but hidden" }[shows];
  const notes = [...roles, state].filter(Boolean).join(", ");
  return h("button.look", { "aria-pressed": shows === "all", class: state && "hidden-look", onclick: () => recall(name) },
    name, notes && h("small", {}, ` ${notes}`));
}

async function saveLook() {
  const known = () => page.view?.looks?.map((each) => each.name) ?? [];
  const read = await request("GET", "page/tag");
  if (!read.ok) return notify(read.error);
  let [options, replacing] = [{ tag: read.tag, json: {} }, null];
  const body = [
    h("label.field", {}, "Name", h("input", { id: "look-name", name: "name", required: true, autocomplete: "off" })),
    h("label.check", {}, h("input", { id: "look-power-on", name: "power_on", type: "checkbox" }), "Show it at power-on"),
  ];
  const isChosen = await ask("Save the stage as a look", body, "Save", async ({ name, power_on }) => {
    options = { ...options, json: { name, power_on: Boolean(power_on) } };
    const checked = await request("POST", "api/rig/look?check=true", options);
    if (checked.status === STALE) [options.tag, replacing] = [await presentTag(), null];
    if (!checked.ok || !known().includes(name.trim()) || replacing === name) return checked.error;
    replacing = name;
    return `There is a look "${name}". Save again to replace it.`;
  });
  const faders = page.header.faders ? " The faders stand above it until you release them." : "";
  if (isChosen) report(await save("POST", "api/rig/look", options), `The look is saved.${faders}`);
}
