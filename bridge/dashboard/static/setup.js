// The rig's tables, its sheet and its earlier versions.

import { LOCKED, STALE, download, request } from "./api.js";
import { notify, showRefusal } from "./dialogs.js";
import { h } from "./dom.js";
import { link, page, place } from "./page.js";
import { bulleted, counted, heading, option, options, searchBox, section } from "./parts.js";
import { unusedRecordings } from "./recording.js";
import { save } from "./saving.js";

/** @import { Listing, TableRow, TableRows, VersionRow } from "./types.js" */

const FIRST_STEPS = ["universes", "buses", "chips", "patch"];
const SEARCH_FROM = 12;
const DIFFERS = "\0"; // the value of an option that no look can have
const KEPT = "The present rig is kept as a version.";

export function setup() {
  const view = new Setup();
  return () => view.describe();
}

class Setup {
  /** @type {Listing | null} */
  listing = null;
  /** @type {VersionRow[] | null} */
  versions = null; // they are read only once they are asked for
  tag = null; // of the rig that is on the page
  pickingTag = null; // as it was when a file began to be picked
  unreadable = "";
  refusal = "";
  loadedFor = "";

  async load() {
    const wanted = this.loadedFor;
    const answer = await request("GET", `page/tables?${new URLSearchParams({ search: place().search ?? "" })}`);
    if (wanted !== this.loadedFor) return;
    this.listing = answer.ok ? answer : null;
    this.tag = answer.ok ? answer.tag : null;
    this.unreadable = answer.ok ? "" : answer.error;
    if (answer.status !== LOCKED && (this.versions || !answer.ok || page.header.stand_in)) await this.loadVersions();
    page.redraw();
  }

  async loadVersions() {
    const answer = await request("GET", "page/versions");
    this.versions = answer.versions ?? [];
    this.tag ??= answer.tag;
    page.redraw();
  }

  async change(method, path, sent, asking, success) {
    const answer = await save(method, path, { tag: this.tag, ...sent }, asking);
    this.refusal = answer.ok ? "" : answer.error;
    if (answer.status === STALE) await this.load();
    page.redraw();
    if (answer.ok) notify(success, "good");
    else showRefusal();
    page.refresh();
  }

  picker(id, label, accept, send) {
    const onchange = async ({ target }) => {
      const [body] = target.files;
      if (body) await send({ body, tag: this.pickingTag ?? this.tag }, body.name);
      target.value = "";
      this.pickingTag = null;
    };
    return h("label.button", {}, label, h("input.unseen", { id, type: "file", accept, onchange, onclick: () => (this.pickingTag = this.tag) }));
  }

  describe() {
    const wanted = `${page.header.revision} ${place().search}`;
    if (wanted !== this.loadedFor) {
      this.loadedFor = wanted;
      this.load();
    }
    const { listing, unreadable, refusal } = this;
    const { stand_in } = page.header;
    const isLong = listing && Object.values(listing.kinds).some((rows) => rows.count > SEARCH_FROM);
    return [
      heading("Set up", isLong && searchBox("the rig")),
      refusal && h("div.line.bad.refusal", { role: "alert" }, refusal),
      stand_in && h("div.line.bad", { id: "stand-in" }, stand_in, h("p", {}, 'Mend the rig with "Edit as text", go back to an earlier version, or restore a download.')),
      !stand_in && unreadable && h("div", {}, h("div.line.bad", { role: "alert" }, unreadable), h("button", { onclick: () => this.load() }, "Try again")),
      !stand_in && listing && listing.hand_edits.count > 0 && this.handEdits(listing),
      !stand_in && listing && nextStep(listing),
      listing && h("div.columns", {}, Object.entries(listing.kinds).map(([name, rows]) => kindSection(name, rows, this.extraFor(name, listing)))),
      this.files(),
      this.versionList(),
    ];
  }

  /** @param {Listing} listing */
  handEdits({ hand_edits, running_version }) {
    const run = () => this.change("POST", "page/hand-edits", { json: {} }, { question: "Run these changes?", yes: "Run them" }, "The changes are now running.");
    const asking = { question: "Drop these changes?", yes: "Drop them", about: "The file goes back to the rig that is running now. The changed file is kept as a version." };
    const drop = () => this.change("POST", `api/rig/versions/${running_version}`, { json: {} }, asking, "The changes are dropped.");
    return h("div.line.warn", { id: "hand-edits" }, "The rig's files were changed by hand, and these changes are not running:", bulleted(hand_edits),
      h("div.buttons", {}, h("button", { id: "run-hand-edits", onclick: run }, "Run them"),
        running_version && h("button", { id: "drop-hand-edits", onclick: drop }, "Drop them")));
  }

  /**
   * @param {string} kind
   * @param {Listing} listing
   */
  extraFor(kind, listing) {
    if (kind === "looks") return this.powerOn(listing);
    return kind === "shows" && unusedRecordings(listing.unused_recordings, () => this.load());
  }

  /** @param {Listing} listing */
  powerOn({ looks, power_on_looks }) {
    const onchange = ({ target }) => this.change("POST", "api/rig/power-on", { json: { look: target.value || null } }, {}, "Saved.");
    const differs = power_on_looks.length > 1;
    return looks.length > 0 && h("label.card.buttons", {}, "At power-on",
      h("select", { id: "power-on", value: differs ? DIFFERS : (power_on_looks[0] ?? ""), onchange },
        option("", "No look"), options(looks), differs && h("option", { value: DIFFERS, disabled: true }, "Differs between universes")));
  }

  files() {
    const { sheet, sheet_blocks } = this.listing ?? {};
    const upload = (sent, name) => this.change("PUT", "api/rig/sheet", sent, { question: `Take ${name}?`, yes: "Take it" }, "The sheet is in the rig.");
    const about = `This board keeps its own address and token. ${KEPT}`;
    const restore = (sent, name) => this.change("PUT", "api/rig/restore", sent, { question: `Restore ${name}?`, yes: "Restore", about }, "The download is restored.");
    const remove = () => this.change("DELETE", "api/rig/sheet", {}, { question: `Remove ${sheet}?`, yes: "Remove", about: KEPT }, "The sheet is removed.");
    return section("Files", null,
      sheet && h("p.faint", {}, `${sheet} adds ${counted(sheet_blocks, "block")}. If you upload another sheet, it replaces this one.`),
      h("div.buttons", {},
        h("a.button", { href: link("text") }, "Edit as text"),
        this.picker("sheet", "Upload a patch sheet", ".csv,.tsv,.txt,.xlsx", upload),
        sheet && h("button", { id: "remove-sheet", onclick: remove }, "Remove the sheet"),
        h("button", { id: "download", onclick: () => download("api/rig/download") }, "Download everything"),
        this.picker("restore", "Restore a download", ".zip", restore)));
  }

  versionList() {
    const ontoggle = () => this.versions ?? this.loadVersions();
    return h("details", { id: "versions", open: Boolean(page.header.stand_in), ontoggle }, h("summary", {}, "Earlier versions"),
      this.versions?.length === 0 && h("p.faint", {}, "There are none yet."), this.versions?.map((version) => this.version(version)));
  }

  /** @param {VersionRow} version */
  version({ number, saved_at, changes }) {
    const when = new Date(1000 * saved_at).toLocaleString();
    const asking = { question: `Go back to version ${number}?`, yes: "Go back", about: KEPT };
    const onclick = () => this.change("POST", `api/rig/versions/${number}`, { json: {} }, asking, `The rig is back at version ${number}.`);
    return h("div.card.version", {},
      h("div.title", {}, h("strong", {}, `Version ${number}`), h("span.faint", {}, when),
        h("div.buttons", {}, h("a.button", { href: link("text", { version: number }) }, "Read"), h("button.go-back", { onclick }, "Go back"))),
      h("div.faint", {}, "This version is the rig as it was before this change:"), bulleted(changes));
  }
}

/** @param {Listing} listing */
function nextStep({ kinds }) {
  const next = FIRST_STEPS.find((kind) => !kinds[kind].count);
  return next && h("div.card.welcome", {},
    h("p", {}, `Step ${FIRST_STEPS.indexOf(next) + 1} of ${FIRST_STEPS.length}. ${kinds[next].kind.about}`),
    h("a.button.primary", { id: "next-step", href: link("form", { kind: next }) }, `Add ${kinds[next].kind.one}`));
}

/** @param {TableRows} rows */
function kindSection(name, rows, extra) {
  const { kind, first, found } = rows;
  /** @param {TableRow} row */
  const card = (row) =>
    h("a.card", { href: link("form", { kind: name, name: row.name }) },
      h("div.title", {}, h("strong", {}, row.title),
        row.is_running ? row.is_in_sheet && h("span.faint", {}, "in the sheet") : h("span.pill.warn", {}, "Not running")),
      h("div.faint", {}, row.summary));
  const add = rows.count !== kind.most && h("a.button", { href: link("form", { kind: name }), "aria-label": `Add ${kind.one}` }, "Add");
  return section(kind.title, add, first.map(card), found > first.length && h("p.faint", {}, `Search to find the other ${found - first.length}.`), extra);
}
