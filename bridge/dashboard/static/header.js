// Its size never changes, so that nothing below it moves under a finger.

import { command } from "./api.js";
import { h } from "./dom.js";
import { percentage } from "./masters.js";
import { link, page, place } from "./page.js";
import { counted } from "./parts.js";

const TABS = {
  Overview: ["overview", "week"],
  Fixtures: ["fixtures", "fixture"],
  Universes: ["universes", "universe"],
  Buses: ["buses", "bus"],
  Events: ["events"],
  "Set up": ["setup", "form", "text"],
};

/** @param {import("./types.js").Header} own */
function overriding({ overrides, faders, flashing }) {
  return [
    overrides.blackout && "blackout",
    overrides.walking ? `walk, on ${overrides.walking}` : overrides.pattern && `test pattern ${overrides.pattern} at ${overrides.level} %`,
    overrides.trim && "a trim that is not saved",
    overrides.masters.length && `the master of ${overrides.masters.map((zone) => zone ?? "the whole rig").join(", ")}`,
    faders && counted(faders, "fader"),
    flashing.length && `identifying ${flashing.join(", ")}`,
  ].filter(Boolean);
}

/** @param {import("./types.js").MasterRow[]} rows */
function dimming([{ zone, percent }, ...others]) {
  return `${zone ?? "Master"} ${percentage(percent)}${others.length ? ` and ${others.length} more` : ""}. `;
}

export function header(isOffline) {
  const own = isOffline ? null : page.header;
  const { words, tone } = own?.health ?? { words: "No answer", tone: "bad" };
  const active = own ? overriding(own) : [];
  const blackout = Boolean(own?.overrides.blackout);
  const quiet = own ? "Nothing overrides the show." : "It is not known whether anything overrides the show.";
  const tab = ([title, views]) => h("a", { href: link(views[0]), "aria-current": views.includes(place().view) && "page" }, title);
  return [
    h("div.bar", {},
      h("h1", {}, h("img", { src: "static/icon.svg", alt: "" }), h("span.brand", {}, "chiplight"), h("span.rig", {}, page.header?.name)),
      h(`a.pill.${tone}`, { id: "health", href: link("overview"), "aria-live": "polite" }, words),
      h("nav", { "aria-label": "Views" }, Object.entries(TABS).map(tab)),
      h("button", { id: "blackout", "aria-pressed": blackout, onclick: () => command("blackout", { on: !blackout }) }, "Blackout")),
    h("div", { id: "overridden", class: active.length > 0 && "active" },
      h("span", { role: "status" },
        own && own.dimmed.length > 0 && h("a.warn", { id: "dimmed", href: link("overview") }, dimming(own.dimmed)),
        active.length ? `Overriding: ${active.join("; ")}` : quiet),
      h("button", { id: "release", disabled: !active.length, onclick: () => command("release") }, "Release all")),
  ];
}
