// One table of the rig. Only the fields that were changed are sent, so the rest keep their spelling.

import { STALE, request, state } from "./api.js";
import { Checker, remarkLines } from "./checker.js";
import { ask, notify, showRefusal } from "./dialogs.js";
import { h } from "./dom.js";
import { field, isMistake } from "./field.js";
import { applies, choicesFor } from "./fields.js";
import { isModeField, modeFields, modesCard } from "./modes.js";
import { go, link, page } from "./page.js";
import { heading, line, option } from "./parts.js";
import { save } from "./saving.js";
import { timeZoneOffer } from "./schedule.js";
import { channelMap, freeSpans } from "./universes.js";
import { wallDrawing } from "./wall.js";

/** @import { FormView } from "./types.js" */

const MOST_BLOCKS_OFFERED = 100;
const NAME = { key: "name", label: "Name", meaning: "If you rename it, everything that uses the name follows.", default: "", choices: [] };
const MAY_BE_SAVED = "Your last save got no answer, but the rig has changed since then, so that save has probably arrived. Check under Set up before you save again.";

export function form({ view, kind, name, next, ...given }) {
  const table = new TableForm(kind, name, next);
  table.load(given);
  page.hasDraft = () => table.hasDraft;
  return () => (table.described ? table.describe() : remarkLines(table.checker.remarks));
}

class TableForm {
  mayBeSaved = false; // a save got no answer
  // Nothing but `load` runs before it has come.
  described = /** @type {FormView & { tag: string, values: {} }} */ (/** @type {unknown} */ (null));
  /** @type {Record<string, string>} */
  values = {};

  constructor(kind, name, next) {
    this.kind = kind;
    this.oldName = name;
    this.nextKind = next;
    this.isNew = name === undefined;
    this.checker = new Checker(() => this.send(request, "page/form?check=true", { values: this.changed() }));
  }

  get isRow() {
    return this.described.kind.is_list;
  }

  read() {
    const { kind, oldName: name } = this;
    return request("GET", `page/form?${new URLSearchParams(this.isNew ? { kind } : { kind, name })}`);
  }

  // A change elsewhere in the file is no reason to refuse this one, unless it may be this one.
  async send(sender, path, change, asking) {
    const attempt = () => sender("POST", path, this.options(change), asking);
    let answer = await attempt();
    if (answer.status === STALE && this.mayBeSaved) return { ok: false, error: MAY_BE_SAVED };
    if (answer.status === STALE) {
      const now = await this.read();
      if (!now.ok) return now;
      const seen = ({ values, dependents }) => JSON.stringify([values, change.values ? null : dependents]);
      if (seen(now) !== seen(this.described)) return { ok: false, error: "Someone else has changed this table. Cancel, and open it again." };
      this.described = now;
      answer = await attempt();
    }
    this.mayBeSaved ||= answer.mayHaveActed;
    return answer;
  }

  async load(given) {
    const { kind, isNew } = this;
    const answer = await this.read();
    if (!answer.values) return this.checker.take({ ok: false, error: answer.error ?? "This table is not in the rig." });
    // A universe that is made for a sender is named after that sender's protocol and number.
    const [sender] = kind === "universes" ? Object.entries(given) : [];
    this.name = isNew ? (sender?.join("") ?? answer.first_name) : this.oldName;
    this.values = { ...answer.values, ...(isNew && !sender ? answer.first_values : {}), ...given };
    this.given = given;
    if (kind === "patch") {
      await this.loadMap();
      const lastFree = this.map && freeSpans(this.map).at(-1);
      if (isNew) this.values.channel = `${lastFree?.first ?? 1}`;
    }
    this.described = answer;
    this.untouched = this.typed;
    this.checker.soon();
    page.redraw();
  }

  get typed() {
    return JSON.stringify([this.name, Object.entries(this.values).filter(([, text]) => text).sort()]);
  }

  get hasDraft() {
    return Boolean(this.untouched) && this.typed !== this.untouched;
  }

  // Of the running rig, for while the draft has a mistake. A run starts at its first universe.
  async loadMap() {
    const [universe] = this.values.universe?.split(",") ?? [];
    for (const name of [universe, `${universe}-1`]) {
      this.map = (await state({ view: "universe", name }).catch(() => null))?.view.map;
      if (this.map) return;
    }
  }

  /** @returns {import("./field.js").Field[]} */
  get fields() {
    const { kind, described, values } = this;
    if (kind === "patch") return [...described.fields.filter(({ key }) => key !== "modes" || key in values), ...modeFields(values)];
    if (kind === "chips") return this.chipType?.fields ?? described.fields;
    if (kind !== "looks") return described.fields;
    const blocks = new Set([...Object.keys(described.values), ...described.choices.blocks.slice(0, MOST_BLOCKS_OFFERED)]);
    return [...blocks].map((key) => ({ key, choices: [], default: "", is_usual: true, isPaint: true }));
  }

  get chipType() {
    return this.described.chips[this.values.type?.toLowerCase()];
  }

  applies = (field) => applies(field, this.kind, this.described, this.values);

  // A key that the chosen type does not have is taken out.
  changed() {
    const own = new Set(this.fields.filter(this.applies).map((field) => field.key));
    const typed = Object.entries(this.values).map(([key, text]) => [key, own.has(key) ? text : ""]);
    return Object.fromEntries(typed.filter(([key, text]) => text !== (this.described.values[key] ?? "")));
  }

  // A row is known by its place in a list, and any other table by its name.
  get names() {
    const { isNew, isRow, name, oldName } = this;
    if (isRow) return { name: isNew ? null : Number(oldName) };
    return isNew ? { name: name || null } : { name: oldName, new_name: name || " " };
  }

  options(change) {
    return { json: { kind: this.kind, is_new: this.isNew, ...this.names, ...change }, tag: this.described.tag };
  }

  set(key, text) {
    if (this.isNew && key === "to" && this.values.name === this.values.to) this.values.name = text;
    this.values[key] = text;
    if (this.kind === "buses" && key === "type") this.values.device = text === "gpio" ? "" : (this.described.choices[text]?.[0] ?? "");
    if (this.kind === "shows" && key === "file" && text) this.values.steps = "";
    if (this.kind === "patch" && key === "universe") this.loadMap();
    this.checker.soon();
    page.redraw();
  }

  async submit(change, asking) {
    if (this.isSaving) return;
    this.isSaving = true;
    const answer = await this.send(save, "page/form", change, asking);
    this.isSaving = false;
    if (answer.isCancelled) return;
    this.checker.take({ ...answer, isSaved: answer.ok });
    if (!answer.ok) return showRefusal();
    this.untouched = null;
    notify(change.values ? "Saved, and running." : "Removed.", "good");
    if (this.nextKind && this.described.choices.chips.length) go("form", { kind: this.nextKind, universe: this.name.trim() });
    else go("setup");
  }

  async remove() {
    const { dependents, successors } = this.described;
    const change = { values: null, removes_dependents: true, successor: null };
    const drop = ["looks", "shows"].includes(this.kind) ? `Take ${this.title} out of them` : "Remove them too";
    const choice = h("label.field", {}, "What should happen to them?",
      h("select", { id: "successor", name: "successor" }, option("", drop), successors.map((name) => option(name, `Move them to ${name}`))));
    const choose = ({ successor }) => {
      change.successor = successor || null;
      return "";
    };
    if (dependents && !(await ask(`${this.title} is in use`, [h("p", {}, `It is used by ${dependents}.`), choice], "Go on", choose))) return;
    this.submit(change, { question: `Remove ${this.title}?`, yes: "Remove", about: "The rig as it is now is kept as a version." });
  }

  get title() {
    return this.isNew ? `Add ${this.described.kind.one}` : this.described.title || "this table";
  }

  isAbout(remark, key) {
    const names = this.isRow ? [this.oldName ?? this.described.count] : [this.name.trim(), this.oldName];
    return names.some((name) => `${remark.at}.`.startsWith(`${this.kind}.${name}.${key}.`));
  }

  describe() {
    const { kind, described, values, checker } = this;
    const { remarks } = checker;
    const remarksOn = (key) => remarks.filter((remark) => this.isAbout(remark, key));
    const isMain = ({ key, is_usual = false }) => is_usual || key in described.values || key in this.given;
    const fields = this.fields.filter(this.applies);
    const isMode = (field) => kind === "patch" && isModeField(field);
    const mainFields = fields.filter((field) => isMain(field) && !isMode(field));
    const moreFields = fields.filter((field) => !isMain(field));
    const isMapAbove = mainFields.some(({ key }) => key === "map");
    const drawn = (field) => this.field(field, remarksOn(field.key));
    const needsAttention = moreFields.some(({ key }) => remarksOn(key).length > 0);
    const keys = fields.map(({ key }) => key);
    if (!this.isRow) keys.push(NAME.key);
    const otherRemarks = remarks.filter((remark) => !keys.some((key) => this.isAbout(remark, key)));
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit({ values: this.changed() });
    };
    return [
      heading(this.title, described.is_in_sheet && h("span.faint", {}, "in the sheet")),
      h("p.faint", {}, described.kind.about),
      h("form.table", { onsubmit, novalidate: true },
        described.set_live.length > 0 && this.setLive(),
        h("div.fields", {}, !this.isRow && this.nameField(remarksOn(NAME.key)), mainFields.map(drawn)),
        h("div", {}, kind === "chips" && this.chipType?.cautions.map((caution) => line("warn", caution))),
        kind === "site" && timeZoneOffer(values.time_zone ?? "", described.boards_time_zone, (name) => this.set("time_zone", name)),
        isMapAbove && this.drawing(),
        kind === "patch" && modesCard(values, (key, text) => this.set(key, text), fields.filter(isMode).map(drawn)),
        kind === "patch" && this.channelMap(),
        moreFields.length > 0 && h("details", {},
          h("summary", { class: needsAttention && "bad" }, "More settings", needsAttention && ": one needs your attention"),
          h("div.fields", {}, moreFields.map(drawn))),
        !isMapAbove && this.drawing(),
        h("div.buttons", {},
          h("button.primary", { id: "save" }, "Save"),
          h("a.button", { href: link("setup"), onclick: () => (this.untouched = null) }, "Cancel"),
          !this.isNew && h("button.remove", { type: "button", onclick: () => this.remove() }, "Remove")),
        remarkLines(otherRemarks.filter(isMistake)),
        checker.preview()),
    ];
  }

  setLive() {
    const onclick = () => this.submit({ values: this.changed(), resets_live: true });
    return h("div.line.warn", { id: "set-live" }, this.described.set_live.join(" "), " If you change one of these settings here, your new value replaces it.",
      h("p", {}, h("button", { type: "button", onclick }, "Use this form's values")));
  }

  channelMap() {
    const map = this.checker.answer?.maps?.[0] ?? this.map;
    return map && h("div.card", {}, channelMap(map, (channel) => this.set("channel", `${channel}`)));
  }

  // While the draft has a mistake, the last drawing stays.
  drawing() {
    if (this.checker.answer?.ok) this.wall = this.checker.answer.wall;
    return this.wall && wallDrawing(this.wall);
  }

  nameField(remarks) {
    const set = (text) => {
      this.name = text;
      this.checker.soon();
    };
    return field({ ...NAME, meaning: this.isNew ? "" : NAME.meaning }, this.name, set, remarks);
  }

  field(own, remarks) {
    const offer = own.names ? choicesFor(own, this.kind, this.described, this.values) : { choices: own.choices };
    const cure = own.key === "device" && !offer.choices.length && this.described.how_to_get[this.values.type];
    const meaning = cure ? `No device was found. ${cure}` : own.meaning;
    return field({ ...own, ...offer, meaning }, this.values[own.key] ?? "", (text) => this.set(own.key, text), remarks);
  }
}
