// A fixture's colour picker, which puts faders on all its channels, and its dimmer, which scales what is there.

import { command } from "./api.js";
import { h } from "./dom.js";
import { move, shown } from "./page.js";
import { slider } from "./slider.js";

const FIRST_DIMMER = 25; // as for a test pattern: everything at full could be more than a supply gives
const RGB_LENGTH = "#rrggbb".length;

/** @param {import("./types.js").FixtureView} own */
export function tint({ id, has_colour, has_white, kelvins, tint: live, is_held }) {
  const key = `tint ${id}`;
  const present = shown(key, live);
  const set = (changes) => {
    const dimmer = is_held ? present.dimmer : present.dimmer || FIRST_DIMMER;
    const chosen = { ...present, dimmer, ...changes };
    move(key, chosen);
    command("colour", { fixture: id, ...chosen }, key);
  };
  const { rgb, white, amber } = partsOf(present.colour);
  const pick = ({ target }) => set({ colour: target.value + present.colour.slice(RGB_LENGTH) });
  const setWhite = (level) => set({ colour: rgb + level.toString(16).padStart(2, "0") + amber });
  const setTemperature = (temperature) => set({ temperature });
  const dim = (dimmer) => {
    move(key, { ...present, dimmer });
    command("dimmer", { fixture: id, percent: dimmer }, `dimmer ${id}`);
  };
  const labelled = (name, label, [min, max, step], value, choose) =>
    h("div.dimmer", {}, h("label", { for: name }, label), slider({ id: name, min, max, step, value, class: is_held && "held" }, choose));
  const temperature = present.temperature ?? kelvins?.[0];
  return h(
    "div.card.tint",
    {},
    has_colour && h("label", {}, "Colour", h("input", { id: "colour", type: "color", value: rgb, oninput: pick })),
    has_white && labelled("white", `White, ${Math.round(white / 2.55)} %`, [0, 255, 1], white, setWhite),
    kelvins && labelled("temperature", `Temperature, ${temperature} K`, [kelvins[0], kelvins[1], 1], temperature, setTemperature),
    labelled("dimmer", `Dimmer, ${Math.round(present.dimmer)} %`, [0, 100, 0.5], present.dimmer, dim),
    h("button", { disabled: !is_held, onclick: () => command("colour", { fixture: id, colour: null }) }, "Release"),
  );
}

function partsOf(colour) {
  const whole = colour.length < RGB_LENGTH ? colour.replace(/\w/g, "$&$&") : colour;
  const white = Number.parseInt(whole.slice(RGB_LENGTH, RGB_LENGTH + 2) || "0", 16);
  return { rgb: whole.slice(0, RGB_LENGTH), white, amber: whole.slice(RGB_LENGTH + 2) };
}
