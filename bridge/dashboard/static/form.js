// One table of the rig. Only the fields that were changed are sent, so the rest keep their spelling.

import { request, save, state } from "./api.js";
import { Checker, remarkLines } from "./checker.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { KINDS, applies, choicesFor, firstValues, labelOf } from "./fields.js";
import { MODE_FIELD, modeFields, readyMadeModes } from "./modes.js";
import { go, link, page } from "./page.js";
import { heading, option } from "./parts.js";
import { channelMap, freeSpans } from "./universes.js";
import { wallDrawing } from "./wall.js";

const MOST_BLOCKS_OFFERED = 100;
const PLAIN = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: "false" };

export function form({ view, kind, name, next, ...given }) {
  const table = new TableForm(kind, name, next);
  if (kind in KINDS) table.load(given);
  return () => (table.described ? table.describe() : remarkLines(table.checker.remarks));
}

class TableForm {
  constructor(kind, name, next) {
    this.kind = kind;
    this.name = name;
    this.nextKind = next;
    this.isNew = name === undefined;
    this.isRow = ["patch", "trim", "osc"].includes(kind);
    this.checker = new Checker(() => this.send(request, "page/form?check=true", this.changed()));
  }

  read() {
    const { kind, name } = this;
    return request("GET", `page/form?${new URLSearchParams(this.isNew ? { kind } : { kind, name })}`);
  }

  // A change elsewhere in the file is no reason to refuse this one.
  async send(by, path, values) {
    const answer = await by("POST", path, this.change(values));
    if (answer.status !== 412) return answer;
    const now = await this.read();
    if (JSON.stringify(now.values) !== JSON.stringify(this.described.values)) {
      return { ok: false, error: "Someone else has changed this table. Cancel, and open it again." };
    }
    this.described = now;
    return by("POST", path, this.change(values));
  }

  async load(given) {
    const { kind, name, isNew } = this;
    const answer = await this.read();
    if (!answer.values) return this.checker.take({ ok: false, error: answer.error ?? "This table is not in the rig." });
    const [newName, first] = isNew ? firstValues(kind, answer, given) : [name, {}];
    this.name = newName;
    this.values = { ...answer.values, ...first, ...given };
    this.given = given;
    if (kind === "patch") await this.loadMap();
    if (kind === "patch" && isNew) this.values.channel = `${(this.map && freeSpans(this.map).at(-1)?.first) ?? 1}`;
    this.described = answer;
    this.checker.soon();
    page.redraw();
  }

  // Of the running rig, for while the draft has a mistake. A run starts at its first universe.
  async loadMap() {
    const [universe] = this.values.universe?.split(",") ?? [];
    for (const name of [universe, `${universe}-1`]) {
      this.map = (await state({ view: "universe", name }).catch(() => null))?.view.map;
      if (this.map) return;
    }
  }

  get fields() {
    const { kind, described, values } = this;
    if (kind === "patch") return [...described.kinds.patch.filter(({ key }) => key !== "modes" || key in values), ...modeFields(values)];
    if (kind !== "looks") return described.chips[kind === "chips" && values.type?.toLowerCase()]?.fields ?? described.kinds[kind];
    const blocks = new Set([...Object.keys(described.values), ...described.names.blocks.slice(0, MOST_BLOCKS_OFFERED)]);
    return [...blocks].map((key) => ({ key, choices: [], default: "", isPaint: true }));
  }

  applies = (key) => applies(key, this.kind, this.described, this.values);

  // A key that the chosen type does not have is taken out.
  changed() {
    const own = new Set(this.fields.map((field) => field.key).filter(this.applies));
    const typed = Object.entries(this.values).map(([key, text]) => [key, own.has(key) ? text : ""]);
    return Object.fromEntries(typed.filter(([key, text]) => text !== (this.described.values[key] ?? "")));
  }

  change(values) {
    const name = this.isRow ? (this.isNew ? null : +this.name) : this.name || null;
    return { json: { kind: this.kind, name, is_new: this.isNew, values }, tag: this.described.tag };
  }

  set(key, text) {
    if (this.isNew && key === "to" && this.values.name === this.values.to) this.values.name = text;
    this.values[key] = text;
    if (this.kind === "buses" && key === "type") this.values.device = text === "gpio" ? "" : (this.described.devices[text]?.[0] ?? "");
    if (this.kind === "patch" && key === "universe") this.loadMap();
    this.checker.soon();
    page.redraw();
  }

  async submit(values) {
    if (this.isSaving) return;
    this.isSaving = true;
    const answer = await this.send(save, "page/form", values);
    this.isSaving = false;
    this.checker.take(answer);
    if (!answer.ok) return /** @type {HTMLElement} */ (document.querySelector("[aria-invalid=true]"))?.focus();
    notify(values ? "Saved, and running." : "Removed.", "good");
    if (this.nextKind && this.described.names.chips.length) go("form", { kind: this.nextKind, universe: this.name.trim() });
    else go("setup");
  }

  async remove() {
    const words = h("p", {}, "The rig as it is now is kept as a version.");
    if (await ask(`Remove ${this.title}?`, words, "Remove")) this.submit(null);
  }

  get title() {
    return this.isNew ? `Add ${KINDS[this.kind].one}` : this.isRow ? this.described.values.name || "this table" : this.name;
  }

  describe() {
    const { kind, described, values, checker } = this;
    const path = `${kind}.${this.isRow && this.isNew ? described.count : this.name.trim()}.`;
    const remarks = new Set(checker.remarks);
    const remarksOn = (key) => [...remarks].filter((each) => `${each.at}.`.startsWith(`${path}${key}.`) && remarks.delete(each));
    const main = KINDS[kind].main;
    const isMain = ({ key }) => !main || main.includes(key) || key in described.values || key in this.given || key.startsWith(MODE_FIELD);
    const rank = ({ key }) => (main?.includes(key) ? main.indexOf(key) : Number.MAX_SAFE_INTEGER);
    const fields = this.fields.filter(({ key }) => this.applies(key)).sort((one, other) => rank(one) - rank(other));
    const drawn = (wanted) => fields.filter((each) => isMain(each) === wanted).map((each) => this.field(each, remarksOn(each.key)));
    const nameField = this.isNew && !this.isRow && this.nameField(remarksOn("name"));
    const mainFields = drawn(true);
    const before = remarks.size;
    const moreFields = drawn(false);
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit(this.changed());
    };
    return [
      heading(this.title),
      h("p.faint", {}, KINDS[kind].about),
      h("form.table", { onsubmit, novalidate: true },
        h("div.fields", {}, nameField, mainFields),
        h("div", {}, kind === "chips" && described.chips[values.type]?.cautions.map((each) => h("div.line.warn", {}, each))),
        kind === "patch" && readyMadeModes(values, (key, text) => this.set(key, text)),
        kind === "patch" && this.channelMap(),
        moreFields.length > 0 && h("details", {},
          h("summary", { class: remarks.size < before && "bad" }, "More settings", remarks.size < before && ": one needs a look"),
          h("div.fields", {}, moreFields)),
        this.drawing(),
        h("div.buttons", {},
          h("button.primary", { id: "save" }, "Save"),
          h("a.button", { href: link("setup") }, "Cancel"),
          !this.isNew && h("button.remove", { type: "button", onclick: () => this.remove() }, "Remove")),
        remarkLines([...remarks].filter((each) => each.tone === "bad" || `${each.at}.`.startsWith(path)))),
    ];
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
    const oninput = ({ target }) => {
      this.name = target.value;
      this.checker.soon();
    };
    return labelled("name", "Name", (own) => h("input", { ...own, ...PLAIN, value: this.name, oninput }), "", remarks);
  }

  field(field, remarks) {
    const { key } = field;
    const { choices, isClosed } = choicesFor(field, this.kind, this.described, this.values);
    const value = this.values[key] ?? "";
    const oninput = ({ target }) => this.set(key, target.value);
    const unset = field.default ? `${field.default} (default)` : field.required ? "Choose" : "None";
    const select = (own) =>
      h("select", { ...own, value, onchange: oninput }, option("", unset), [...new Set([...choices, value])].filter(Boolean).map((each) => option(each)));
    const input = (own) =>
      h("div.entry", {},
        h("input", { ...own, ...PLAIN, value, oninput, placeholder: field.default, inputmode: field.is_number && "decimal", list: `${own.id}-choices` }),
        h("datalist", { id: `${own.id}-choices` }, choices.map((each) => option(each))),
        field.isPaint && h("input", { type: "color", "aria-label": `Colour of ${key}`, value: /^#[0-9a-f]{6}$/.test(value) ? value : "#000000", oninput }));
    const grid = (own) => h("textarea.grid", { ...own, ...PLAIN, value, oninput, wrap: "off" });
    const words = field.label ?? labelOf(key);
    const label = [words, " ", words.toLowerCase() !== key.replaceAll("_", " ") && h("code", {}, key)];
    const cure = key === "device" && !choices.length && this.described.how_to_get[this.values.type];
    const hint = cure ? `None was found. ${cure}` : field.is_number && `${field.allowed[0].toUpperCase()}${field.allowed.slice(1)}.`;
    return labelled(key, field.isPaint ? key : label, key === "map" ? grid : isClosed ? select : input, hint, remarks);
  }
}

function labelled(key, label, control, hint, remarks) {
  const id = `field-${encodeURIComponent(key)}`;
  const own = { id, "aria-describedby": `${id}-about`, "aria-invalid": remarks.some((each) => each.tone === "bad") };
  const about = remarks.length ? remarks.map((each) => h(`div.${each.tone}`, {}, each.advice)) : h("div.faint", {}, hint);
  return h("div.field", { key }, h("label", { for: id }, label), control(own), h("div.about", { id: `${id}-about`, "aria-live": "polite" }, about));
}
