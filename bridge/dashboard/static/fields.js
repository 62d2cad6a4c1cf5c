// How the forms put the rig's keys to a newcomer. What a key takes and means comes from the bridge.

import { modeNames } from "./modes.js";

export const KINDS = {
  universes: {
    title: "Universes",
    one: "a universe",
    about: "A universe is 512 channels from a console.",
  },
  buses: {
    title: "Buses",
    one: "a bus",
    about: "A bus is the wires from this board to the chips.",
  },
  chips: {
    title: "Chips",
    one: "chips",
    about: "Say which chips or pixels are on the bus, and how many.",
  },
  patch: {
    title: "Blocks",
    one: "a block",
    about: "A block gives channels to outputs. It is one fixture on the console, or several that are alike.",
  },
  trim: {
    title: "Trims",
    one: "a trim",
    about: "A trim lowers the light of some outputs. To set one by eye, open a fixture and click an LED.",
  },
  looks: { title: "Looks", one: "a look", about: "A look has a colour, a level or a list of levels for each block." },
  shows: { title: "Shows", one: "a show", about: "A show is a look that moves. Give it steps here, or record one on the overview." },
  schedule: { title: "Schedule", one: "a schedule entry", about: "A schedule entry recalls a look or a show at a time of day." },
  osc: {
    title: "OSC addresses",
    one: "an OSC address",
    about: "An OSC address sets channels of a universe.",
  },
};

const GPIO_LINES = ["clock", "data", "select", "latch", "read"];

// The values among which a field chooses, and whether it may take others too.
export function choicesFor(field, kind, { devices, names, chips }, values) {
  const recallable = [...names.looks, ...names.shows];
  const closed = {
    device: devices[values.type] ?? [],
    dmx: devices.serial,
    gpio_chip: devices.gpio,
    pwm_chip: devices.pwm,
    bus: names.buses,
    look: recallable,
    file: names.recordings,
    mode: kind === "patch" ? modeNames(values) : undefined,
    type: kind === "chips" ? Object.keys(chips) : undefined,
  }[field.key];
  const open = {
    ola: ["device"],
    universe: names.universes,
    to: names.chips,
    power_on_look: recallable,
    failsafe_look: recallable,
    order: ["RGB", "GRB", "BGR", "RGBW", "GRBW", "WC", "RGBWC", "single"],
  }[field.key];
  return { choices: closed ?? open ?? field.choices, is_closed: Boolean(closed) || field.is_closed };
}

export function applies(key, kind, { chips }, values) {
  if (kind === "chips") return key !== "address" || chips[values.type?.toLowerCase()]?.has_address;
  if (kind !== "buses") return true;
  if (key === "device") return values.type !== "sim";
  return !GPIO_LINES.includes(key) || values.type === "gpio";
}

// The name and the values that a new table starts with, so that most can be saved as they are.
export function firstValues(kind, { names, devices, count, next_sacn }, given) {
  const numbered = (name) => (count ? `${name}${count + 1}` : name);
  const [protocol] = Object.keys(given);
  const universe = names.universes[0] ?? "";
  return {
    universes: protocol ? [`${protocol}${given[protocol]}`, {}] : [numbered("stage"), { sacn: `${next_sacn}` }],
    buses: [numbered("main"), { type: "spi", device: devices.spi[0] ?? "" }],
    chips: [numbered("leds"), { type: "bd2808", bus: names.buses.at(-1) ?? "" }],
    patch: [null, { name: names.chips[0] ?? "", to: names.chips[0] ?? "", universe }],
    trim: [null, { percent: "100" }],
    looks: [numbered("look"), {}],
    shows: [numbered("show"), { steps: firstSteps(names.looks) }],
    schedule: [null, { at: "09:00", look: names.shows[0] ?? names.looks[0] ?? "" }],
    osc: [null, { universe, channel: "1" }],
  }[kind];
}

function firstSteps(looks) {
  const steps = looks.slice(0, 2).map((look) => `{ look = ${JSON.stringify(look)}, fade = 5, hold = 30 },\n`);
  return steps.length ? `[\n${steps.join("")}]` : "";
}
