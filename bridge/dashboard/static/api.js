import { byId } from "./dom.js";

const PATIENCE_MS = 5000;
let latest = Promise.resolve();

export async function get(what) {
  const response = await fetch(`api/${what}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function send(command, fields) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  let refusal = "";
  try {
    const response = await fetch(`api/${command}`, {
      method: "POST",
      headers,
      body: JSON.stringify(fields),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    if (response.status === 401) byId("token-form").hidden = false;
    if (!response.ok) refusal = (await response.json()).error;
  } catch {
    refusal = "The bridge did not get that.";
  }
  Object.assign(byId("refusal"), { textContent: refusal, hidden: !refusal });
}

// One after another, so that the last move of a fader is the one that stays.
export const post = (command, fields = {}) => (latest = latest.then(() => send(command, fields)));

byId("token-form").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value);
  byId("token-form").hidden = byId("refusal").hidden = true;
};
