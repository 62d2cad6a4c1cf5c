// Modes: choosing one for a running fixture, and giving a block its modes in the form.

import { command } from "./api.js";
import { h } from "./dom.js";
import { move, shown } from "./page.js";
import { counted } from "./parts.js";

const MODE_FIELD = "modes.";
/** @type {Record<string, [string, string]>} */
const READY_MADE = {
  colour: ["One colour", '{repeat = "all"}'],
  wash: ["One colour with dimmer and shutter", '{repeat = "all", master = true, strobe = true}'],
  pixel: ["Pixels", "{repeat = 1}"],
  pixel16: ["Pixels in 16 bits", "{repeat = 1, bits = 16}"],
};

export function modeChooser({ id, mode, modes }) {
  const key = `mode ${id}`;
  const onchange = ({ target }) => {
    move(key, target.value);
    command("mode", { fixture: id, mode: target.value }, key);
  };
  const choice = ({ name, footprint, fits }) => {
    const words = `${name}, ${counted(footprint, "channel")}`;
    return h("option", { value: name, disabled: !fits }, fits ? words : `${words}: no room at this address`);
  };
  const select = h("select", { id: "mode", value: shown(key, mode), onchange }, modes.map(choice));
  return modes.length > 1 && h("label.card.buttons", {}, "Mode", select);
}

export const isModeField = ({ key }) => key.startsWith(MODE_FIELD);

// One for each mode that the form has or has had, so that a removed one is sent as removed.
export const modeFields = (values) =>
  Object.keys(values)
    .filter((key) => key.startsWith(MODE_FIELD))
    .map((key) => ({ key, label: `Mode ${key.slice(MODE_FIELD.length)}`, meaning: "The block's settings that are different in this mode.", is_usual: true, choices: [], default: "" }));

export const modeNames = (values) =>
  modeFields(values)
    .filter(({ key }) => values[key])
    .map(({ key }) => key.slice(MODE_FIELD.length));

// The modes' fields come below the buttons, so that a new field moves no button under a finger.
export function modesCard(values, set, drawnFields) {
  const box = ([name, [words, keys]]) => {
    const key = MODE_FIELD + name;
    const onclick = () => {
      if (values[key] && values.mode === name) set("mode", "");
      set(key, values[key] ? "" : keys);
    };
    return h("button", { type: "button", id: `mode-${name}`, "aria-pressed": Boolean(values[key]), onclick }, words);
  };
  return h(
    "div.card",
    { role: "group", "aria-label": "Modes" },
    h("p.faint", {}, "Modes let the console choose how many channels the fixture takes. The first mode is the default."),
    h("div.buttons", {}, Object.entries(READY_MADE).map(box)),
    drawnFields.length > 0 && h("div.fields", {}, drawnFields),
  );
}
