import { state } from "./api.js";
import { bus, buses } from "./buses.js";
import { ask, notify } from "./dialogs.js";
import { byId, draw, h } from "./dom.js";
import { events } from "./events.js";
import { fixture, fixtures } from "./fixtures.js";
import { form } from "./form.js";
import { header } from "./header.js";
import { drawInspector } from "./inspector.js";
import { overview } from "./overview.js";
import { arrive, page, place } from "./page.js";
import { week } from "./schedule.js";
import { setup } from "./setup.js";
import { text } from "./text.js";
import { universe, universes } from "./universes.js";

const LISTS = { overview, fixtures, universes, buses, events, week };
const DETAILS = { fixture, universe, bus };
const EDITORS = { setup, form, text }; // each is opened once, and gives the function that describes it
const LIST_MS = 400;
const DETAIL_MS = 125;
const RETRY_MS = 1000;
/** @type {(() => unknown) | null} */
let editor = null;
let isOffline = false;
let wake = () => {};
let isRefreshWanted = false;

function describeEditor(open) {
  if (!page.header.edit) {
    return h("p.card", {}, "Editing is off. Set edit = true under [dashboard] in the rig. If the dashboard is open to the network, set a token there too.");
  }
  editor ??= open(place());
  return editor?.();
}

function describeView() {
  const { view } = place();
  if (view in EDITORS) return page.header && describeEditor(EDITORS[view]);
  if (isOffline) return h("p.line.bad", { id: "offline" }, "The bridge does not answer, so the state of the lights is not known. This page keeps trying.");
  if (page.view?.gone) return h("p.card", {}, page.view.gone);
  return page.view && (DETAILS[view] ?? LISTS[view])?.(page.view);
}

page.redraw = (isFresh = false) => {
  if (page.header || isOffline) draw(byId("header"), header(isOffline));
  draw(byId("view"), describeView());
  drawInspector(isFresh);
};

page.refresh = () => {
  isRefreshWanted = true;
  wake();
};

function pauseMs() {
  if (isOffline) return RETRY_MS;
  return place().view in DETAILS ? DETAIL_MS : LIST_MS;
}

const sleepOrWake = (pause) =>
  new Promise((resolve) => {
    wake = () => resolve(null);
    setTimeout(wake, pause);
  });

async function update() {
  const query = () => ({ ...place(), ...page.selected });
  const asked = query();
  try {
    const answer = await state(asked);
    if (JSON.stringify(asked) !== JSON.stringify(query())) return page.refresh();
    page.header = answer.header;
    page.view = answer.view;
    isOffline = false;
    document.title = `${page.header.name} · chiplight`;
  } catch {
    page.view = null;
    isOffline = true;
  }
  page.redraw(true);
}

async function askBeforeLeaving({ oldURL, newURL }) {
  history.pushState(null, "", oldURL);
  if (!(await ask("Leave without saving?", h("p", {}, "What you have filled in here will be dropped."), "Leave"))) return;
  page.hasDraft = () => false;
  location.replace(newURL);
}

addEventListener("beforeunload", (event) => page.hasDraft() && event.preventDefault());
addEventListener("hashchange", (event) => {
  if (page.hasDraft()) return askBeforeLeaving(event);
  arrive();
  page.view = null;
  page.selected = {};
  page.hasDraft = () => false;
  editor = null;
  draw(byId("view"));
  byId("view").focus({ preventScroll: true });
  scrollTo(0, 0);
  page.redraw();
  page.refresh();
});
// A "Saved" that stayed would seem to be about the next form.
addEventListener("click", ({ target }) => target instanceof Element && target.closest("a") && notify(""));
addEventListener("visibilitychange", page.refresh);

for (;;) {
  isRefreshWanted = false;
  if (!document.hidden || !page.header) await update().catch(console.error);
  if (!isRefreshWanted) await sleepOrWake(pauseMs());
}
