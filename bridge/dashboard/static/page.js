// Where the page is, and what it knows. The place is in the URL, so Back and bookmarks work.

/** @import { Header, Inspector, LookButton } from "./types.js" */

const LAG_MS = 700;
const moved = new Map();
// The URL changes a moment before the page hears of it, and `page.view` is still the old place's.
let hash = location.hash;

export const page = {
  header: /** @type {Header} */ (/** @type {unknown} */ (null)), // no view is drawn before it has come
  view: /** @type {{ gone?: string, inspector?: Inspector | null, looks?: LookButton[] } | null} */ (null), // the bridge's latest answer for this place
  selected: {}, // what the inspector shows, such as { pixel: 3 }
  hasDraft: () => false, // of a form, which leaving would drop
  redraw(_isFresh = false) {},
  refresh() {},
};

/** @returns {Record<string, string>} */
export function place() {
  const [view, query] = hash.slice(2).split(/\?(.*)/s);
  return { ...Object.fromEntries(new URLSearchParams(query)), view: view || "overview" };
}

export function arrive() {
  hash = location.hash;
}

export const link = (view, query = {}) => `#/${view}?${new URLSearchParams(query)}`.replace(/\?$/, "");
export const go = (...where) => (location.hash = link(...where));

// For a search or another page of a list, which keep the focus and add nothing to the history.
export function amend(changes) {
  const { view, ...query } = place();
  if (hash !== location.hash) return;
  history.replaceState(null, "", link(view, { ...query, ...changes }));
  arrive();
  page.refresh();
}

// A control shows what a hand has just set, until the bridge has had time to say the same.
export function move(key, value) {
  moved.set(key, { value, at: performance.now() });
  page.redraw();
}

export function shown(key, live) {
  const last = moved.get(key);
  return last && performance.now() - last.at < LAG_MS ? last.value : live;
}
