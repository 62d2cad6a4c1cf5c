import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";

const PATIENCE_MS = 5000;
const SAVING_PATIENCE_MS = 120_000;
const waiting = new Map();
let latest = Promise.resolve();
let unlocking = null;

export async function state(query) {
  const response = await fetch(`page/state?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function attempt(method, path, { json = null, body = null, tag = null, patience = SAVING_PATIENCE_MS }, token) {
  try {
    const headers = {
      ...(json && { "Content-Type": "application/json" }),
      ...(tag && { "If-Match": tag }),
      ...(token && { Authorization: `Bearer ${encodeURIComponent(token)}` }), // a header holds only Latin-1
    };
    const signal = AbortSignal.timeout(patience);
    const response = await fetch(path, { method, headers, body: json ? JSON.stringify(json) : body, signal });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    const content = isJson ? await response.json() : { file: await response.blob() };
    return { ...content, ok: response.ok, status: response.status, tag: response.headers.get("ETag") };
  } catch {
    return { ok: false, error: "The bridge did not get that." };
  }
}

// Only a token that the bridge has taken is kept.
function unlock() {
  const input = h("input", { id: "token", name: "token", type: "password", autocomplete: "current-password" });
  const body = h("label.field", {}, "The token, from the rig's [dashboard] table", input);
  return ask("Unlock", body, "Unlock", async ({ token }) => {
    const answer = await attempt("POST", "api/unlock", { json: {}, patience: PATIENCE_MS }, token);
    if (answer.ok) return sessionStorage.setItem("token", token);
    return answer.status === 401 ? "That is not the token." : answer.error;
  });
}

// What needed the token is done as soon as it is given.
export async function request(method, path, options = {}) {
  const send = () => attempt(method, path, options, sessionStorage.getItem("token"));
  const answer = await send();
  if (answer.status !== 401) return answer;
  unlocking ??= unlock().finally(() => (unlocking = null));
  const isUnlocked = await unlocking;
  return isUnlocked ? send() : { ...answer, error: "That was not done: it needs the token." };
}

// In order. Of the moves of one control that still wait, only the last is sent.
/** @param {string | symbol} control */
export function command(name, fields = {}, control = Symbol()) {
  const isQueued = waiting.has(control);
  waiting.set(control, fields);
  if (isQueued) return;
  latest = latest.then(async () => {
    const json = waiting.get(control);
    if (!waiting.delete(control)) return;
    const answer = await request("POST", `api/${name}`, { json, patience: PATIENCE_MS });
    if (answer.status === 401) waiting.clear();
    if (!answer.ok) notify(answer.error);
    page.refresh();
  });
}

// A change to the rig, which may loosen a current limit.
export async function save(method, path, options) {
  const answer = await request(method, path, options);
  if (answer.status !== 409) return answer;
  const reasons = h("ul", {}, answer.mistakes.map((each) => h("li", {}, each.text)));
  if (await ask("Let more current through?", reasons, "Save anyway")) return request(method, `${path}?confirm=true`, options);
  return { ok: false, error: "It was not saved." };
}
