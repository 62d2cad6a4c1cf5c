import { command } from "./api.js";
import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { link } from "./page.js";
import { heading, list, pill, span, swatch } from "./parts.js";

const SLOTS = 512;
const ROW = 24;
const sourceColour = (at) => (at < 0 ? "transparent" : swatch(at));

export const universes = (found) =>
  list("Universes", found, (each) =>
    h("a.card.universe", { href: link("universe", { name: each.name }) },
      h("div.title", {}, h("strong", {}, each.name), pill(each.state)),
      h("div.faint", {}, each.inputs.join(" · ") || "No input"),
      each.senders.length > 0 && h("div.faint", {}, `From ${each.senders.join(", ")}`)));

export function universe(own) {
  const owners = ownersOf(own.map);
  // The grid runs to the last channel that is patched or has a level.
  const last = Math.max(0, owners.findLastIndex(Boolean), own.levels.findLastIndex(Boolean));
  const levels = own.levels.slice(0, (Math.floor(last / ROW) + 1) * ROW);
  return [
    heading(own.name, h("span.faint", {}, [...own.inputs, own.merge].join(" · ")), pill(own.state)),
    own.ola_port && h("p.reason", { id: "ola-port" }, olaPort(own.ola_port)),
    h("div.card.universe", {},
      own.sources.length ? own.sources.map((each, at) => source(own, each, at)) : h("div.faint", {}, "Nothing sends to this universe.")),
    h("div.card", {}, channelMap(own.map)),
    h("div.card", {}, grid("div.channels", { "aria-label": "Channels" }, levels.map((level, slot) => {
      const held = slot + 1 in own.faders;
      return h("button.channel", {
        class: held ? "held" : !owners[slot] && "unpatched",
        "data-channel": slot + 1,
        "--level": `${level / 2.55}%`,
        "--winner": sourceColour(held ? -1 : own.winners[slot]),
        ...opens("channel", slot + 1),
      }, level);
    }))),
  ];
}

function olaPort({ serial, found, patched_to }) {
  if (!found) return `olad has not found this port yet. It searches every 20 seconds. The serial number is ${serial}.`;
  const patch = patched_to === null ? "Patch the port to a universe in olad." : `It is patched to universe ${patched_to} in olad.`;
  return `olad has found this port, with the serial number ${serial}. ${patch}`;
}

const source = (own, each, at) =>
  h("div.source", {},
    h("span.swatch", { "--winner": sourceColour(at) }),
    h("span", {}, own.senders[at]),
    h("span.faint", {}, each.per_channel_priority ? "priority by channel" : `priority ${each.priority}`),
    h("span.faint", {}, `${each.rate.toFixed(0)} Hz`),
    each.protocol === "osc" && h("button", { onclick: () => command("release-osc", { universe: own.name }) }, "Release OSC"));

function ownersOf({ taken }) {
  const owners = Array(SLOTS).fill(null);
  taken.forEach((fixture, at) => {
    for (let slot = fixture.first - 1; slot < fixture.last; slot++) {
      const isShared = owners[slot] && (fixture.is_own || owners[slot].is_own);
      owners[slot] = { ...fixture, shade: isShared ? "shared" : fixture.is_own ? "own" : at % 2 ? "odd" : "even" };
    }
  });
  return owners;
}

export function freeSpans(map) {
  const spans = [];
  ownersOf(map).forEach((owner, slot) => {
    if (owner && !owner.is_own) return;
    if (spans.at(-1)?.last === slot) spans.at(-1).last++;
    else spans.push({ first: slot + 1, last: slot + 1 });
  });
  return spans;
}

// With `choose`, each free stretch is a button.
export function channelMap(map, choose) {
  const [owners, free] = [ownersOf(map), freeSpans(map).slice(0, 8)];
  const cell = (owner, slot) => h("span", { class: owner?.shade, title: `${slot + 1}: ${owner?.name ?? "free"}` });
  const stretch = (each) => (choose ? h("button", { type: "button", onclick: () => choose(each.first) }, span(each)) : h("span", {}, span(each)));
  const sharers = owners.some((each) => each?.shade === "shared");
  return [
    h("div.map", { "aria-hidden": true }, owners.map(cell)),
    h("div.buttons.free", {}, h("span.faint", {}, free.length ? `Free in ${map.universe}:` : `${map.universe} is full.`), free.map(stretch)),
    sharers && h("div.warn", {}, "This block shares channels with another block."),
  ];
}
