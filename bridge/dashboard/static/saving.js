// Every change to the rig goes this way: it is checked, what it will do is shown, and then it is saved.

import { request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";

/** @import { Effect } from "./types.js" */

export const STALE = 412;

// The version of the rig that an action is based on.
export const presentTag = async () => (await request("GET", "page/tag")).tag;

/** @param {{ effects: Effect[], to_confirm: string[] }} checked */
export function effectList({ effects, to_confirm }) {
  const all = [...to_confirm.map((text) => ({ text, is_grave: true })), ...effects];
  if (!all.length) return h("p.faint", {}, "This changes nothing that runs.");
  return h("ul.effects", {}, all.map((each) => h("li", { class: each.is_grave && "warn" }, each.text)));
}

/**
 * Without a question of its own, it asks only if the change is grave.
 * @param {{ tag: string, json?: object, body?: Blob | string }} options
 * @param {{ question?: string, yes?: string, about?: string, isConfirmed?: boolean }} [asking]
 */
export async function save(method, path, options, asking = {}) {
  const { question, yes = "Save", about, isConfirmed = false } = asking;
  notify("");
  const checked = await request(method, `${path}?check=true`, options);
  if (!checked.ok) return checked;
  const loosens = checked.to_confirm.length > 0;
  const title = question ?? (loosens && !isConfirmed ? "Let more current through?" : null);
  if (title || checked.effects.some((each) => each.is_grave)) {
    const body = [about && h("p", {}, about), effectList(checked)];
    if (!(await ask(title ?? "Save this?", body, yes))) return { ...checked, ok: false, isCancelled: true, error: "" };
  }
  return request(method, `${path}?confirm=${loosens}`, options);
}

export function report(answer, success) {
  if (answer.ok) notify(success, "good");
  else notify(answer.error);
}
