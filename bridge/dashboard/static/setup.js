// The rig's tables, its sheet and its earlier versions.

import { request, save } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { KINDS } from "./fields.js";
import { link, page, place } from "./page.js";
import { counted, heading, searchBox, section } from "./parts.js";

const FIRST_STEPS = ["universes", "buses", "chips", "patch"];
const SEARCH_FROM = 12;

export function setup() {
  let [tables, versions, refusal, loadedFor] = [null, [], "", null];

  async function load(wanted) {
    const answer = await request("GET", `page/tables?${new URLSearchParams({ search: place().search ?? "" })}`);
    if (wanted !== loadedFor) return;
    [tables, refusal] = answer.ok ? [answer, ""] : [null, answer.error];
    if (answer.status !== 401) versions = (await request("GET", "api/rig/versions")).versions ?? [];
    page.redraw();
  }

  function report(answer, success) {
    refusal = answer.ok ? "" : answer.error;
    answer.ok ? notify(success, "good") : scrollTo(0, 0);
    page.refresh();
  }

  async function upload({ target }) {
    const [body] = target.files;
    if (body) report(await save("PUT", "api/rig/sheet", { body }), "The sheet is in the rig.");
    target.value = "";
  }

  async function restore({ target }) {
    const [body] = target.files;
    const words = h("p", {}, "The rig in this file will run, with its sheet and its RDM settings. This board keeps its own address and token, and the present rig is kept as a version.");
    if (body && (await ask(`Restore ${body.name}?`, words, "Restore"))) report(await save("PUT", "api/rig/restore", { body }), "It is restored.");
    target.value = "";
  }

  async function goBack({ number, saved_at }) {
    const words = h("p", {}, `The rig of ${when(saved_at)} will run. The present one is kept as a version.`);
    if (await ask("Go back?", words, "Go back")) report(await save("POST", `api/rig/versions/${number}`, { json: {} }), "It is back.");
  }

  const version = (each) =>
    h("div.line.title", {}, h("span", {}, when(each.saved_at)),
      h("div.buttons", {}, h("a.button", { href: link("text", { version: each.number }) }, "Read"),
        h("button.go-back", { onclick: () => goBack(each) }, "Go back")));

  return () => {
    const wanted = `${page.header.revision} ${place().search}`;
    if (wanted !== loadedFor) {
      loadedFor = wanted;
      load(wanted);
    }
    const isLong = tables && Object.values(tables.kinds).some((each) => each.count > SEARCH_FROM);
    return [
      heading("Set up", isLong && searchBox("the rig")),
      page.header.stand_in && h("div.line.bad", { id: "stand-in" }, page.header.stand_in,
        h("p", {}, "Mend it with \"Edit as text\", go back to an earlier version, or restore a download.")),
      refusal && h("div.line.bad", { role: "alert" }, refusal),
      !tables && refusal && h("button", { onclick: () => load(loadedFor) }, "Try again"),
      tables && !page.header.stand_in && nextStep(tables),
      tables && h("div.columns", {}, Object.entries(tables.kinds).map(kind)),
      section("Files", null,
        tables?.sheet && h("p.faint", {}, `${tables.sheet.name} adds ${counted(tables.sheet.rows, "block")}. Another sheet takes its place.`),
        h("div.buttons", {},
          h("a.button", { href: link("text") }, "Edit as text"),
          h("label.button", {}, "Upload a patch sheet", h("input.unseen", { id: "sheet", type: "file", accept: ".csv,.tsv,.txt,.xlsx", onchange: upload })),
          h("button", { id: "download", onclick: download }, "Download everything"),
          h("label.button", {}, "Restore a download", h("input.unseen", { id: "restore", type: "file", accept: ".zip", onchange: restore })))),
      versions.length > 0 && h("details", { id: "versions", open: Boolean(page.header.stand_in) }, h("summary", {}, counted(versions.length, "earlier version")), versions.map(version)),
    ];
  };
}

const when = (seconds) => new Date(1000 * seconds).toLocaleString();

function nextStep({ kinds, sheet }) {
  const next = FIRST_STEPS.find((each) => !kinds[each].count && !(each === "patch" && sheet));
  return next && h("div.card.welcome", {},
    h("p", {}, `Step ${FIRST_STEPS.indexOf(next) + 1} of ${FIRST_STEPS.length}. ${KINDS[next].about}`),
    h("a.button.primary", { id: "next-step", href: link("form", { kind: next }) }, `Add ${KINDS[next].one}`));
}

function kind([name, { first, found }]) {
  const row = (each) =>
    h("a.card", { href: link("form", { kind: name, name: each.name }) }, h("strong", {}, each.title), h("div.faint", {}, each.summary));
  const add = h("a.button", { href: link("form", { kind: name }), "aria-label": `Add ${KINDS[name].one}` }, "Add");
  return section(KINDS[name].title, add, first.map(row), found > first.length && h("p.faint", {}, `Search to find the other ${found - first.length}.`));
}

async function download() {
  const answer = await request("GET", "api/rig/download");
  if (!answer.ok) return notify(answer.error);
  const href = URL.createObjectURL(answer.file);
  Object.assign(document.createElement("a"), { href, download: page.header.name.replace(/(\.\w+)?$/, ".zip") }).click();
}
