// Recording a show, and deleting the recordings that no show plays.

import { request } from "./api.js";
import { ask } from "./dialogs.js";
import { byId, h } from "./dom.js";
import { page } from "./page.js";
import { checkbox } from "./parts.js";
import { report, saveUnderName } from "./saving.js";

/** @import { RecordingState } from "./types.js" */

const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);
const length = (seconds) => `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;

/** @param {RecordingState | null} recording */
export function recordButton(recording) {
  if (recording?.running) return h("button.primary", { id: "stop-recording", onclick: stop }, "Stop recording");
  return h("button", { id: "record", onclick: record }, "Record a show");
}

/** @param {RecordingState} recording */
export function recordingLine({ name, running, seconds, bytes, trouble }) {
  if (running) return h("div.line.warn", { id: "recording" }, `Recording ${name}: ${length(seconds)}, ${size(bytes)}`);
  return trouble && h("div.line.warn", { id: "recording" }, `The recording of ${name} ended after ${length(seconds)}, as ${trouble}.`);
}

async function record() {
  let isChosen = false; // until then, the box follows the show that has the typed name
  const loop = checkbox("Play it in a loop", { id: "show-loop", name: "loop", defaultChecked: true, onchange: () => (isChosen = true) });
  const onName = (known) => {
    if (!isChosen) /** @type {HTMLInputElement} */ (byId("show-loop")).checked = !known?.roles.includes("plays once");
  };
  const naming = { title: "Record what is on stage", yes: "Record", noun: "show", more: loop, onName };
  report(await saveUnderName("api/record", naming, (fields) => (isChosen ? { loop: Boolean(fields.loop) } : {})), "The recording has begun.");
  page.refresh();
}

async function stop() {
  report(await request("DELETE", "api/record"), "The show is recorded.");
  page.refresh();
}

/** @param {Record<string, number>} sizes */
export function unusedRecordings(sizes, onDeleted) {
  const remove = async (name) => {
    const about = h("p", {}, "This cannot be undone. If you go back to a version that plays it, that show is dark.");
    if (!(await ask(`Delete ${name}?`, about, "Delete"))) return;
    report(await request("DELETE", `api/recordings/${encodeURIComponent(name)}`), "It is deleted.");
    onDeleted();
  };
  const row = ([name, bytes]) =>
    h("div.card", {},
      h("div.title", {}, h("strong", {}, name), h("span.faint", {}, size(bytes)), h("button.remove", { onclick: () => remove(name) }, "Delete")));
  const rows = Object.entries(sizes).map(row);
  return rows.length > 0 && h("details", { id: "unused-recordings" }, h("summary", {}, "Recordings that no show plays"), rows);
}
