// One field of a form: its label, its control, and what it means or what is wrong with it.

import { h } from "./dom.js";
import { option, options } from "./parts.js";

/**
 * @typedef {{
 *   key: string, label?: string, meaning?: string, default: string, required?: boolean, choices: string[],
 *   is_closed?: boolean, is_number?: boolean, is_switch?: boolean, is_usual?: boolean, isPaint?: boolean,
 * }} Field
 */

// For text that the browser must leave as it is typed.
export const VERBATIM = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: "false" };

export const isMistake = (remark) => remark.tone === "bad";

/**
 * @param {Field} field
 * @param {(text: string) => void} set
 */
export function field(field, value, set, remarks) {
  const { key, label = key } = field;
  const id = `field-${encodeURIComponent(key)}`;
  const properties = { id, "aria-describedby": `${id}-about`, "aria-invalid": remarks.some(isMistake) };
  const named = label.toLowerCase() !== key.replaceAll("_", " ").toLowerCase() && h("code", {}, key);
  return h("div.field", { key, class: field.is_switch && "switch" },
    h("label", { for: id }, label, " ", named),
    control(field, properties, value, set),
    h("div.about", { id: `${id}-about`, "aria-live": "polite" }, about(field, value, remarks)));
}

/** @param {Field} field */
function about({ meaning, required, is_closed }, value, remarks) {
  if (!remarks.length) return h("div.faint", {}, meaning);
  if (required && !value) return h("div.bad", {}, is_closed ? "Choose one. " : "Fill this in. ", meaning);
  return remarks.map(({ tone, advice }) => h(`div.${tone}`, {}, advice));
}

/** @param {Field} field */
function unsetLabel(field) {
  if (field.default) return `${field.default} (default)`;
  if (field.key === "mode") return "The first mode";
  if (field.key === "on_loss") return "hold, or resume if there is a schedule (default)";
  return field.required ? "Choose" : "None";
}

/** @param {Field} field */
function control(field, properties, value, set) {
  const { key, choices } = field;
  const oninput = ({ target }) => set(target.value);
  if (field.is_switch) {
    const onchange = ({ target }) => set(`${target.checked}` === field.default ? "" : `${target.checked}`);
    return h("input", { ...properties, type: "checkbox", role: "switch", checked: (value || field.default) === "true", onchange });
  }
  if (["map", "steps"].includes(key) && !field.isPaint) return h(`textarea.${key}-text`, { ...properties, ...VERBATIM, value, oninput });
  if (field.is_closed) {
    const offered = [...new Set([...choices, value])].filter(Boolean);
    return h("select", { ...properties, value, onchange: oninput }, option("", unsetLabel(field)), options(offered));
  }
  const list = choices.length > 0 && `${properties.id}-choices`;
  return h("div.entry", {},
    h("input", { ...properties, ...VERBATIM, value, oninput, placeholder: field.default, inputmode: field.is_number && "decimal", list }),
    list && h("datalist", { id: list }, options(choices)),
    field.isPaint && h("input", { type: "color", "aria-label": `Colour of ${key}`, value: /^#[0-9a-f]{6}$/.test(value) ? value : "#000000", oninput }));
}
