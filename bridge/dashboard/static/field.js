// One field of a form: its label, its control, and what it means or what is wrong with it.

import { h } from "./dom.js";
import { option } from "./parts.js";

/**
 * @typedef {{
 *   key: string, label?: string, meaning?: string, default: string, required?: boolean, choices: string[],
 *   is_closed?: boolean, is_number?: boolean, is_switch?: boolean, is_usual?: boolean, isPaint?: boolean,
 * }} Field
 */

const PLAIN = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: "false" };

/**
 * @param {Field} field
 * @param {(text: string) => void} set
 */
export function field(field, value, set, remarks) {
  const { key, label = key, meaning } = field;
  const id = `field-${encodeURIComponent(key)}`;
  const own = { id, "aria-describedby": `${id}-about`, "aria-invalid": remarks.some((each) => each.tone === "bad") };
  const about = remarks.length ? remarks.map((each) => h(`div.${each.tone}`, {}, each.advice)) : h("div.faint", {}, meaning);
  const named = label.toLowerCase() !== key.replaceAll("_", " ").toLowerCase() && h("code", {}, key);
  return h("div.field", { key, class: field.is_switch && "switch" },
    h("label", { for: id }, label, " ", named),
    control(field, own, value, set),
    h("div.about", { id: `${id}-about`, "aria-live": "polite" }, about));
}

/** @param {Field} field */
function control(field, own, value, set) {
  const { key, choices } = field;
  const oninput = ({ target }) => set(target.value);
  if (field.is_switch) {
    const onchange = ({ target }) => set(`${target.checked}` === field.default ? "" : `${target.checked}`);
    return h("input", { ...own, type: "checkbox", role: "switch", checked: (value || field.default) === "true", onchange });
  }
  if (["map", "steps"].includes(key) && !field.isPaint) return h("textarea.grid", { ...own, ...PLAIN, value, oninput, wrap: "off" });
  if (field.is_closed) {
    const unset = field.default ? `${field.default} (default)` : field.required ? "Choose" : "None";
    const options = [...new Set([...choices, value])].filter(Boolean).map((each) => option(each));
    return h("select", { ...own, value, onchange: oninput }, option("", unset), options);
  }
  const list = choices.length > 0 && `${own.id}-choices`;
  return h("div.entry", {},
    h("input", { ...own, ...PLAIN, value, oninput, placeholder: field.default, inputmode: field.is_number && "decimal", list }),
    list && h("datalist", { id: list }, choices.map((each) => option(each))),
    field.isPaint && h("input", { type: "color", "aria-label": `Colour of ${key}`, value: /^#[0-9a-f]{6}$/.test(value) ? value : "#000000", oninput }));
}
