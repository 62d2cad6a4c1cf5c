// What the bridge sends. `views/types.py` says the same there, as a test checks.

/** @typedef {{ words: string, tone: "good" | "warn" | "bad" }} State */
/** @typedef {{ first: string[], count: number }} Lines */
/** @typedef {{ protocol: string, what: string, name: string, address: string, near: string[] }} Sighting */
/** @typedef {{ counts: [State, number][], tiles: [string, State][] }} Tiles */
/** @typedef {{ name: string, shows: "all" | "partly" | "nowhere", is_recalled: boolean, is_show: boolean, roles: string[] }} LookButton */
/** @typedef {{ name: string, running: boolean, seconds: number, bytes: number, trouble: string | null }} Recording */
/** @typedef {{ time: string, zone: string, clock: "set" | "unset" | "wrong", next_time: string, next_look: string }} ScheduleState */
/** @typedef {{ id: string, name: string, place: string, colours: (string | null)[] }} FixtureCard */
/** @typedef {{ universe: string, channel: number, bits: number, level: number, held: boolean, origin: string }} Fader */
/** @typedef {{ name: string, bus: string, light: number | null }} Target */
/** @typedef {{ label: string, to: string, colours: string[], percent: number[] }} TrimChoice */
/** @typedef {{ title: string, reason: string | null, uses: Use[], trims: TrimChoice[] }} Inspector */
/** @typedef {{ name: string | number, title: string, summary: string, is_in_sheet: boolean, is_running: boolean }} TableRow */
/** @typedef {{ first: TableRow[], found: number, count: number }} TableRows */
/** @typedef {{ number: number, saved_at: number, changes: Lines }} Version */
/** @typedef {{ text: string, is_grave: boolean }} Effect */

/**
 * @typedef {{
 *   revision: number, clock: number, name: string, health: State, stand_in: string | null, patterns: string[],
 *   overrides: any, flashing: string[], faders: number, control: string, edit: boolean,
 * }} Header
 */

/**
 * @typedef {{
 *   version: string, problems: Lines, warnings: Lines, unpatched: Sighting[], unpatched_count: number,
 *   universes: Tiles, buses: Tiles, fixtures: FixtureCard[], fixture_count: number, looks: LookButton[],
 *   recording: Recording | null, schedule: ScheduleState | null, protocols: Record<string, string>, formats: string[], traffic: any,
 * }} Overview
 */

/**
 * @typedef {{
 *   label: string, fixture: string | null, fixture_id: string | null, fader: Fader | null, targets: Target[],
 *   more: number,
 * }} Use
 */

/**
 * @typedef {{
 *   id: string, name: string, universe: string, place: string, set_by_rdm: boolean, reason: string,
 *   colours: (string | null)[], columns: number | null, others: [number, string][], has_colour: boolean,
 *   has_white: boolean, kelvins: number[] | null, mode: string, modes: any[], tint: any, is_held: boolean,
 *   inspector: Inspector | null,
 * }} FixtureView
 */

/**
 * @typedef {{
 *   kinds: Record<string, TableRows>, sheet: string | null, sheet_blocks: number, looks: string[],
 *   power_on_looks: string[], unused_recordings: Record<string, number>, hand_edits: Lines, running_version: number | null,
 * }} Listing
 */

export {};
