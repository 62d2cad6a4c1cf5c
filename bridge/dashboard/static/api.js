import { ask, notify, tell } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";

export const LOCKED = 401;
export const UNCONFIRMED = 409;
export const STALE = 412;

const PATIENCE_MS = 5000;
const DEADLINE_SECONDS = 3; // for a command, so that none is carried out after the page has given up on it
const STATE_PATIENCE_MS = 3000;
const SAVING_PATIENCE_MS = 200_000;
const NO_ANSWER = "No answer came from the bridge.";
const waiting = new Map(); // the command that each control has yet to send
let queue = Promise.resolve();
/** @type {Promise<boolean> | null} */
let unlocking = null;
let clockOffset = Number.POSITIVE_INFINITY; // from this browser's seconds to the bridge's

const seconds = () => Date.now() / 1000;
const newDeadline = () => seconds() + clockOffset + DEADLINE_SECONDS;
/** @returns {Record<string, string>} */
const bearing = (token) => (token ? { Authorization: `Bearer ${encodeURIComponent(token)}` } : {}); // a header holds only Latin-1

export async function state(query) {
  const local_time = Math.round(seconds() - 60 * new Date().getTimezoneOffset());
  const signal = AbortSignal.timeout(STATE_PATIENCE_MS);
  const headers = bearing(sessionStorage.getItem("token"));
  const response = await fetch(`page/state?${new URLSearchParams({ ...query, local_time })}`, { signal, headers });
  if (!response.ok) throw new Error(response.statusText);
  const answer = await response.json();
  clockOffset = answer.header.clock - seconds();
  return answer;
}

async function attempt(method, path, options, token = sessionStorage.getItem("token")) {
  const { json, body, tag, deadline, patience = SAVING_PATIENCE_MS } = options;
  try {
    const headers = {
      ...(json && { "Content-Type": "application/json" }),
      ...(tag && { "If-Match": tag }),
      ...(deadline && { "Chiplight-Deadline": `${deadline}` }),
      ...bearing(token),
    };
    const signal = AbortSignal.timeout(patience);
    const response = await fetch(path, { method, headers, body: json ? JSON.stringify(json) : body, signal });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    const content = isJson ? await response.json() : { file: await response.blob() };
    return { ...content, ok: response.ok, status: response.status, tag: response.headers.get("ETag"), headers: response.headers };
  } catch {
    const mayHaveActed = method !== "GET" && !path.includes("check=true");
    return { ok: false, mayHaveActed, error: mayHaveActed ? `${NO_ANSWER} The action may or may not have been carried out.` : NO_ANSWER };
  }
}

// Only a token that the bridge has taken is kept.
function unlock() {
  const input = h("input", { id: "token", name: "token", type: "password", autocomplete: "current-password" });
  const body = h("label.field", {}, "The token, from the rig's [dashboard] table", input);
  return ask("Unlock", body, "Unlock", async ({ token }) => {
    const answer = await attempt("POST", "api/unlock", { json: {}, patience: PATIENCE_MS }, token);
    if (answer.ok) return sessionStorage.setItem("token", token);
    return answer.status === LOCKED ? "That is not the token." : answer.error;
  });
}

// What needed the token is done as soon as it is given.
export async function request(method, path, options = {}) {
  const answer = await attempt(method, path, options);
  if (answer.status !== LOCKED) return answer;
  unlocking ??= unlock().finally(() => (unlocking = null));
  if (!(await unlocking)) return { ...answer, error: "Nothing was done, because this action needs the token." };
  return attempt(method, path, { ...options, deadline: options.deadline && newDeadline() });
}

// In order. Of the moves of one control that still wait, only the last is sent.
/** @param {string | symbol} control */
export function command(name, fields = {}, control = Symbol()) {
  const isQueued = waiting.has(control);
  waiting.set(control, { json: fields, deadline: newDeadline() });
  if (isQueued) return;
  queue = queue.then(async () => {
    const options = waiting.get(control);
    if (!waiting.delete(control)) return;
    const answer = await request("POST", `api/${name}`, { ...options, patience: PATIENCE_MS });
    if (answer.status === LOCKED) waiting.clear();
    if (!answer.ok) notify(answer.mayHaveActed ? `${answer.error} It will not be carried out later.` : answer.error);
    page.refresh();
  });
}

// Offers what the bridge gives as a file to keep.
export async function download(path) {
  const answer = await request("GET", path);
  if (!answer.ok) return notify(answer.error);
  const name = decodeURIComponent(answer.headers.get("Content-Disposition").split("''")[1]);
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(answer.file), download: name }).click();
  const warnings = JSON.parse(answer.headers.get("Chiplight-Warnings") ?? "[]");
  if (warnings.length) tell(`Before you use ${name}`, warnings.map((warning) => h("div.line.warn", {}, warning)));
}
