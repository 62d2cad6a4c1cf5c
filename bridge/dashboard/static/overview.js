import { command, request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { fixtureCard } from "./fixtures.js";
import { link, page } from "./page.js";
import { STATES, option, patternChooser, section } from "./parts.js";

const FORMATS = { qxf: "QLC+ fixtures", qxw: "QLC+ workspace", gdtf: "GDTF", mvr: "MVR", csv: "Patch sheet" };
const FADES = [0, 1, 3, 10];
const LINES_OPEN = 3;
let fadeSeconds = 1;

export const overview = (own) => [
  h("h2.unseen", {}, "Overview"),
  !own.fixtures.count && !page.header.stand_in && page.header.edit && h("div.card.welcome", {},
    h("p", {}, "Nothing is patched yet. A universe, a bus, its chips and a block give the first light."),
    h("a.button.primary", { href: link("setup") }, "Set it up")),
  h("div.columns", {},
    h("div", {}, own.fixtures.count > 0 && [section("Test", null, patternChooser()), looks(own)]),
    h("div", {},
      h("div", { id: "problems" }, lines(own.problems, "bad", line("bad")), lines(own.warnings, "warn", line("warn"))),
      tiles("Universes", "universes", "universe", own.universes),
      tiles("Buses", "buses", "bus", own.buses))),
  own.unpatched.count > 0 && section("Arriving, but not patched", null, h("div", { id: "unpatched" }, lines(own.unpatched, "warn", (seen) => sighting(seen, own.protocols)))),
  own.fixtures.count > 0 && section("Fixtures", h("a", { href: link("fixtures") }, `All ${own.fixtures.count}`),
    h("div.cards", {}, own.fixtures.first.map(fixtureCard))),
  footer(own),
];

const line = (tone) => (text) => h(`div.line.${tone}`, {}, text);

function lines({ first, count }, tone, describe) {
  const [open, folded] = [first.slice(0, LINES_OPEN), first.slice(LINES_OPEN)];
  const untold = count > first.length && h("p.faint", {}, `and ${count - first.length} more`);
  const more = h(`summary.${tone}`, {}, `${count - LINES_OPEN} more`);
  return h("div", {}, open.map(describe), folded.length > 0 && h("details", {}, more, folded.map(describe), untold));
}

function tiles(title, listView, view, { counts, tiles: named }) {
  const count = ([state, number]) =>
    h(`a.pill.${STATES[state][1]}`, { href: link(listView, { search: state }) }, `${STATES[state][0]}: ${number}`);
  const tile = ([name, state]) =>
    h(`a.tile.${STATES[state][1]}`, { href: link(view, { name }), title: `${name}: ${STATES[state][0]}`, tabindex: -1 }, named.length <= 12 && name);
  return named.length > 0 && section(title, h("div.buttons", {}, Object.entries(counts).map(count)), h("div.tiles", {}, named.map(tile)));
}

function looks(own) {
  const recall = (name) => {
    const isOn = name === own.look;
    const onclick = () => command("look", { look: name, fade_seconds: fadeSeconds });
    return h("button.look", { "aria-pressed": isOn, onclick }, name, own.power_on_looks.includes(name) && h("small", {}, " at power-on"));
  };
  const off = h("button", { disabled: !own.look, onclick: () => command("look", { look: null, fade_seconds: fadeSeconds }) }, "No look");
  const fade = h("select", { "aria-label": "Fade", value: fadeSeconds, onchange: (e) => (fadeSeconds = +e.target.value) },
    FADES.map((each) => option(each, each ? `Fade ${each} s` : "No fade")));
  const saver = page.header.edit && h("button", { id: "save-look", onclick: () => saveLook(own.looks) }, "Save the stage as a look");
  return (own.looks.length > 0 || saver) && section("Looks", own.looks.length > 0 && fade,
    own.looks.length > 0 && h("div.buttons.looks", {}, own.looks.map(recall), off), h("div.buttons", {}, saver));
}

async function saveLook(known) {
  const unlocked = await request("POST", "api/unlock", { json: {} });
  if (!unlocked.ok) return notify(unlocked.error);
  let replacing;
  const body = [
    h("label.field", {}, "Name", h("input", { id: "look-name", name: "name", required: true, autocomplete: "off" })),
    h("label.check", {}, h("input", { id: "look-power-on", name: "power_on", type: "checkbox" }), "Show it at power-on"),
  ];
  const isSaved = await ask("Save the stage as a look", body, "Save", async ({ name, power_on }) => {
    if (known.includes(name.trim()) && replacing !== name) {
      replacing = name;
      return `There is a look "${name}". Save again to replace it.`;
    }
    return (await request("POST", "api/rig/look", { json: { name, power_on: Boolean(power_on) } })).error;
  });
  if (isSaved) notify(`The look is saved.${page.header.faders ? " The faders stand above it until you release them." : ""}`, "good");
}

function sighting({ protocol, what, name, address, near }, protocols) {
  const form = protocol === "osc" ? { kind: "osc", address: what } : { kind: "universes", [protocol]: what, next: "patch" };
  return h("div.line.title", {},
    h("strong.warn", {}, `${protocols[protocol]} ${what}`),
    h("span", {}, `from ${name} ${address}`),
    near.length > 0 && h("span.faint", {}, `Off by one? ${near.join(", ")}.`),
    page.header.edit && h("a.button", { href: link("form", form) }, "Patch it"));
}

function footer({ formats, packets, dropped, protocols, version }) {
  const received = Object.entries(packets).map(([protocol, count]) => `${count} ${protocols[protocol]}`);
  const ignored = dropped.map(({ protocol, cause, count }) => `${count} ${protocols[protocol]} (${cause})`);
  return h("footer", {},
    formats.length > 0 && h("p", {}, "Files for the console: ", formats.map((name) => h("a", { href: `api/export/${name}` }, FORMATS[name]))),
    h("p", {}, `Packets: ${received.join(", ") || "none"}. Dropped: ${ignored.join(", ") || "none"}. chiplight ${version}.`));
}
