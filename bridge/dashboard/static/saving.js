// Every change to the rig goes this way: it is checked, what it will do is shown, and then it is saved.

import { STALE, request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";

/** @import { Consequence } from "./types.js" */

// The version of the rig that an action is based on.
export const presentTag = async () => (await request("GET", "page/tag")).tag;

/** @param {{ effects: Consequence[], to_confirm: string[] }} checked */
export function effectList({ effects, to_confirm }) {
  const all = [...to_confirm.map((text) => ({ text, is_grave: true })), ...effects];
  if (!all.length) return h("p.faint", {}, "This changes nothing in the running rig.");
  return h("ul.effects", {}, all.map(({ text, is_grave }) => h("li", { class: is_grave && "warn" }, text)));
}

/**
 * Without a question of its own, it asks only if the change is grave.
 * @param {{ tag?: string, json?: object, body?: Blob | string }} options
 * @param {{ question?: string, yes?: string, about?: string, isConfirmed?: boolean }} [asking]
 */
export async function save(method, path, options, asking = {}) {
  const { question, yes = "Save", about, isConfirmed = false } = asking;
  notify("");
  const checked = await request(method, `${path}?check=true`, options);
  if (!checked.ok) return checked;
  const raisesCurrent = checked.to_confirm.length > 0;
  const title = question ?? (raisesCurrent && !isConfirmed ? "Let more current through?" : null);
  if (title || checked.effects.some((effect) => effect.is_grave)) {
    const body = [about && h("p", {}, about), effectList(checked)];
    if (!(await ask(title ?? "Save this?", body, yes))) return { ...checked, ok: false, isCancelled: true, error: "" };
  }
  return request(method, `${path}?confirm=${raisesCurrent}`, options);
}

const lookNamed = (name) => page.view?.looks?.find((look) => look.name === name.trim());

// Whether a "look" or a "show" has this name, or neither.
function holderOf(name) {
  const found = lookNamed(name);
  if (!found) return null;
  return found.is_show ? "show" : "look";
}

/**
 * Asks for a name, and asks again before it replaces a look or a show that has that name.
 * @param {string} path
 * @param {{ title: string, yes: string, noun: string, more: any, onName?: (known: any) => void }} naming
 * @param {(fields: any) => object} otherKeys
 */
export async function saveUnderName(path, { title, yes, noun, more, onName }, otherKeys) {
  const read = await request("GET", "page/tag");
  if (!read.ok) return read;
  const options = { tag: read.tag, json: {} };
  let replacing = null; // the name that has been warned about
  const oninput = ({ target }) => onName?.(lookNamed(target.value));
  const nameField = h("label.field", {}, "Name", h("input", { id: `${noun}-name`, name: "name", required: true, autocomplete: "off", oninput }));
  const isChosen = await ask(title, [nameField, more], yes, async (fields) => {
    const { name } = fields;
    const holder = holderOf(name);
    if (holder && holder !== noun) return `"${name}" is the name of a ${holder}. Choose another name for the ${noun}.`;
    options.json = { name, ...otherKeys(fields) };
    const checked = await request("POST", `${path}?check=true`, options);
    if (checked.status === STALE) {
      options.tag = await presentTag();
      replacing = null;
    }
    if (!checked.ok || !holder || replacing === name) return checked.error;
    replacing = name;
    return `There is already a ${noun} "${name}". Press ${yes} again to replace it.`;
  });
  return isChosen ? save("POST", path, options) : { ok: false, error: "" };
}

export function report(answer, success) {
  if (answer.ok) notify(success, "good");
  else notify(answer.error);
}
