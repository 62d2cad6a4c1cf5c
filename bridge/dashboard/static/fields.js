// How the forms put the rig's keys to a newcomer. What a key takes and means comes from the bridge.

import { modeNames } from "./modes.js";

/** @import { FormField, FormView } from "./types.js" */

const ORDERS = ["RGB", "GRB", "BGR", "RGBW", "GRBW", "WC", "RGBWC", "single"];
const MAY_BE_TYPED = ["universes", "chips"]; // as several can be named, or a part of one

/**
 * The values among which a field chooses, and whether it may take others too.
 * @param {FormField} field
 * @param {FormView} view
 */
export function choicesFor({ key, names, uses, required, choices, is_closed }, kind, view, values) {
  const closed = (own) => ({ choices: own, is_closed: true });
  if (names.length) {
    const isOneName = ["look", "zone"].includes(key) || (required && !MAY_BE_TYPED.includes(names[0]));
    return { choices: names.flatMap((own) => view.choices[own]), is_closed: isOneName };
  }
  if (uses === "bus") return closed(view.choices[values.type] ?? []);
  if (uses && uses in view.choices) return closed(view.choices[uses]);
  if (kind === "patch" && key === "mode") return closed(modeNames(values));
  if (kind === "chips" && key === "type") return closed(Object.keys(view.chips));
  if (key === "time_zone") return { choices: Intl.supportedValuesOf("timeZone"), is_closed };
  return { choices: { ola: ["device"], order: ORDERS }[key] ?? choices, is_closed };
}

/**
 * @param {FormField} field
 * @param {FormView} view
 */
export function applies({ key, uses }, kind, view, values) {
  if (kind === "chips") return key !== "address" || view.chips[values.type?.toLowerCase()]?.has_address;
  if (kind === "trigger" && ["active", "gpio_chip"].includes(key)) return Boolean(values.gpio);
  if (kind === "trigger" && ["channel", "levels"].includes(key)) return Boolean(values.universe);
  if (kind === "shows" && key === "universes") return Boolean(values.file);
  if (kind !== "buses") return true;
  return uses === "bus" ? values.type !== "sim" : uses !== "line" || values.type === "gpio";
}
