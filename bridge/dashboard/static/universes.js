import { command } from "./api.js";
import { h } from "./dom.js";
import { grid, opens } from "./inspector.js";
import { heading, list, pill, span, stateCard, swatch } from "./parts.js";

const SLOTS = 512;
const ROW = 24;
const MOST_SPANS_OFFERED = 8;
const sourceColour = (at) => (at < 0 ? "transparent" : swatch(at));

export const universes = (found) =>
  list("Universes", found, (universe) =>
    stateCard("universe", universe,
      h("div.faint", {}, universe.inputs.join(" · ") || "No input"),
      universe.senders.length > 0 && h("div.faint", {}, `From ${universe.senders.join(", ")}`)));

export function universe(own) {
  const owners = ownersOf(own.map);
  // The grid runs to the last channel that is patched or has a level.
  const last = Math.max(0, owners.findLastIndex(Boolean), own.levels.findLastIndex(Boolean));
  const levels = own.levels.slice(0, (Math.floor(last / ROW) + 1) * ROW);
  return [
    heading(own.name, h("span.faint", {}, [...own.inputs, own.merge].join(" · ")), pill(own.state)),
    own.ola_port && h("p.reason", { id: "ola-port" }, olaPort(own.ola_port)),
    h("div.card.universe", {},
      own.sources.length ? own.sources.map((source, at) => sourceLine(own, source, at)) : h("div.faint", {}, "Nothing sends to this universe.")),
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

const sourceLine = (own, source, at) =>
  h("div.source", {},
    h("span.swatch", { "--winner": sourceColour(at) }),
    h("span", {}, own.senders[at]),
    h("span.faint", {}, source.per_channel_priority ? "priority by channel" : `priority ${source.priority}`),
    h("span.faint", {}, `${source.rate.toFixed(0)} Hz`),
    source.protocol === "osc" && h("button", { onclick: () => command("release-osc", { universe: own.name }) }, "Release OSC"));

// `is_own` marks the fixtures of the block in the form. The others take two shades in turn.
function shade(fixture, at, earlierOwner) {
  if (earlierOwner && (fixture.is_own || earlierOwner.is_own)) return "shared";
  if (fixture.is_own) return "own";
  return at % 2 ? "odd" : "even";
}

function ownersOf({ taken }) {
  const owners = Array(SLOTS).fill(null);
  taken.forEach((fixture, at) => {
    for (let slot = fixture.first - 1; slot < fixture.last; slot++) {
      owners[slot] = { ...fixture, shade: shade(fixture, at, owners[slot]) };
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
  const owners = ownersOf(map);
  const free = freeSpans(map).slice(0, MOST_SPANS_OFFERED);
  const cell = (owner, slot) => h("span", { class: owner?.shade, title: `${slot + 1}: ${owner?.name ?? "free"}` });
  const stretch = (gap) => (choose ? h("button", { type: "button", onclick: () => choose(gap.first) }, span(gap)) : h("span", {}, span(gap)));
  const isShared = owners.some((owner) => owner?.shade === "shared");
  return [
    h("div.map", { "aria-hidden": true }, owners.map(cell)),
    h("div.buttons.free", {}, h("span.faint", {}, free.length ? `Free in ${map.universe}:` : `${map.universe} is full.`), free.map(stretch)),
    isShared && h("div.warn", {}, "This block shares channels with another block."),
  ];
}
