// A matrix as one picture, which can be zoomed. A canvas draws any number of pixels quickly.

import { byId, h } from "./dom.js";
import { arrowStep, inspect } from "./inspector.js";
import { page } from "./page.js";

const LARGEST_CELL_PX = 32;
const SMALLEST_LINED_CELL_PX = 8;
const MARGINS_PX = 60;
const VIEWPORT_SHARE = 0.59; // of the screen's height, within that of .viewport
const zooms = new Map(); // by the fixture's id

/**
 * @param {import("./types.js").FixtureView} own
 * @param {number} columns
 */
export function matrix({ id, colours }, columns) {
  const rows = colours.length / columns;
  const zoom = zooms.get(id) ?? 1;
  const chosen = page.selected.pixel;
  const [width, height] = [byId("view").clientWidth - MARGINS_PX, VIEWPORT_SHARE * innerHeight];
  const fitting = Math.min(width / columns, height / rows, LARGEST_CELL_PX);
  const cell = fitting * zoom;

  const choose = (row, column, frame) => {
    const isWithin = row >= 0 && row < rows && column >= 0 && column < columns;
    if (isWithin) inspect("pixel", row * columns + column, frame);
  };
  const onclick = ({ currentTarget, clientX, clientY, detail }) => {
    const { left, top } = currentTarget.getBoundingClientRect();
    const isByPointer = detail > 0;
    if (isByPointer) choose(Math.floor((clientY - top) / cell), Math.floor((clientX - left) / cell), currentTarget);
    else inspect("pixel", chosen ?? 0, currentTarget);
  };
  const onkeydown = (event) => {
    const step = arrowStep(event.key, columns);
    if (!step) return;
    const next = (chosen ?? 0) + step;
    event.preventDefault();
    if (next >= 0 && next < colours.length) inspect("pixel", next, event.currentTarget, false);
  };
  const zoomButton = (way, factor, disabled) => h("button", { id: `zoom-${way}`, disabled, onclick: () => zoomBy(id, factor) }, `Zoom ${way}`);
  const [row, column] = [Math.floor(chosen / columns), chosen % columns];
  const name = chosen === undefined ? "The picture. Arrow keys choose an LED." : `Row ${row + 1}, column ${column + 1}`;
  const sizes = { "--cell": `${cell}px`, "--columns": columns, "--rows": rows };
  return [
    h("div.title", {},
      h("span.faint", {}, `${columns} \u00d7 ${rows} pixels`),
      h("div.buttons", {}, zoomButton("out", 1 / 2, zoom <= 1), zoomButton("in", 2, cell >= LARGEST_CELL_PX))),
    h("div.viewport", { id: "viewport" },
      h("button.matrix", { ...sizes, class: cell >= SMALLEST_LINED_CELL_PX && "lined", "aria-label": name, onclick, onkeydown },
        h("canvas", { width: columns, height: rows, paint: (canvas) => paint(canvas, colours) }),
        chosen !== undefined && h("span.chosen", { "--row": row, "--column": column }))),
  ];
}

// Around the chosen LED, or else the middle of what is in view.
function zoomBy(id, factor) {
  const viewport = byId("viewport");
  const [x, y] = [viewport.scrollLeft + viewport.clientWidth / 2, viewport.scrollTop + viewport.clientHeight / 2];
  zooms.set(id, (zooms.get(id) ?? 1) * factor);
  page.redraw();
  viewport.scrollTo(x * factor - viewport.clientWidth / 2, y * factor - viewport.clientHeight / 2);
  viewport.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "center" });
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(string | null)[]} colours
 */
function paint(canvas, colours) {
  const image = new ImageData(canvas.width, canvas.height);
  const pixels = new DataView(image.data.buffer);
  for (const [at, colour] of colours.entries()) {
    if (colour) pixels.setUint32(4 * at, Number.parseInt(`${colour.slice(1)}ff`, 16));
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
