// The schedule: today on the overview, and the week ahead.

import { h } from "./dom.js";
import { link } from "./page.js";
import { bulleted, heading, pager, section, swatch } from "./parts.js";

/** @import { DayPlan, Overview, Run, ScheduleState, ZonePlan } from "./types.js" */

const MINUTES_A_DAY = 24 * 60;
const HOURS = [0, 6, 12, 18, 24];
const DOUBTS = {
  unset: "Nothing has set its clock, so that may be wrong.",
  wrong: "Its clock is wrong, so the schedule goes by that time until the clock is set.",
};

// As the bridge's clock has it, whatever the browser's time zone.
const dayName = (local, options = {}) => new Date(`${local.slice(0, 10)}T00:00Z`).toLocaleDateString("en-GB", { weekday: "long", timeZone: "UTC", ...options });
const dayAndDate = (local) => dayName(local, { day: "numeric", month: "long" });

/** @param {Overview} own */
export function scheduleSection({ schedule, today }) {
  const plan = ({ title, minute, days }) => dayRow(today.length > 1 ? title : "Today", days[0], minute);
  return schedule && section("Schedule", h("a", { id: "week", href: link("week") }, "The week ahead"),
    clockLine(schedule), h("div.card.plan", { id: "today" }, hours(), today.map(plan)));
}

/** @param {ScheduleState} schedule */
function clockLine({ time, zone, clock, next_time, next_look, next_does }) {
  const isFar = next_time && Date.parse(next_time) - Date.parse(time) > 6 * 86400e3;
  const when = next_time && `${(isFar ? dayAndDate : dayName)(next_time)} ${next_time.slice(11, 16)}`;
  const next = next_look ? `Next is ${next_look}, on ${when}.` : `On ${when}, the next entry ${next_does}.`;
  const words = [`On the bridge it is ${dayName(time)} ${time.slice(11, 16)} ${zone}.`, DOUBTS[clock], when ? next : "No entry is left to fall due."];
  return h("p", { id: "schedule", class: clock === "set" ? "faint" : "warn" }, words.filter(Boolean).join(" "));
}

export function week(found) {
  /** @param {ZonePlan} own */
  const plan = ({ title, minute, days }) =>
    section(title, null, h("div.card.plan", {}, hours(),
      days.map((day, at) => (at ? dayRow(dayAndDate(day.date), day) : dayRow("Today", day, minute)))));
  return [
    heading("The week ahead"),
    h("p.faint", {}, found.rows.length ? "Each bar is one day, with the looks that the schedule gives it. Open a day to see its entries." : "The rig has no schedule."),
    found.rows.map(plan),
    pager(found),
  ];
}

const hours = () => h("div.hours.faint", { "aria-hidden": true }, HOURS.map((hour) => h("span", {}, `${hour}:00`)));

/**
 * @param {string} title
 * @param {DayPlan} day
 * @param {number} [minute] that it is now
 */
function dayRow(title, { runs, entries }, minute) {
  const now = minute !== undefined && h("span.now", { "--share": minute / MINUTES_A_DAY });
  return h("details", {},
    h("summary", {}, title, h("span.runs", {}, runs.map(run), now)),
    entries.count ? bulleted(entries) : h("p.faint", {}, "No entry falls due."));
}

/** @param {Run} own */
const run = ({ look, swatch: at, minutes }) =>
  h("span.run", { title: look, class: at !== null && "lit", "--minutes": minutes, "--swatch": swatch(at ?? 0) }, look);

const phonesZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

// Two names may mean the same times, as Europe/Berlin and Europe/Paris do.
function keepsPhonesTime(timeZone) {
  const times = (options) => [0, 182].map((days) => new Date(Date.now() + days * 86400e3).toLocaleString("en", options)).join();
  try {
    return times({ timeZone }) === times({});
  } catch {
    return false; // the browser does not know that name
  }
}

// For the site's form. `chosen` is empty while the board's applies.
export function timeZoneOffer(chosen, boards, choose) {
  const [own, whose] = chosen.trim() ? [chosen.trim(), "The rig's"] : [boards, "The board's"];
  const differs = !keepsPhonesTime(own);
  return h("div.line", { id: "time-zones", class: differs ? "warn" : "faint" },
    `${whose} time zone is ${own}. `,
    differs ? `This device's is ${phonesZone()}, where the time differs.` : "This device has the same time.",
    chosen.trim() !== phonesZone() && h("p", {}, h("button", { id: "use-time-zone", type: "button", onclick: () => choose(phonesZone()) }, `Use ${phonesZone()}`)));
}
