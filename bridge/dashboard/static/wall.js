// The block form's drawing of a matrix: its pixels, its tiles, and the path of each wire.

import { h } from "./dom.js";
import { swatch } from "./parts.js";

export function wallDrawing({ columns, rows, tile, wires }) {
  const point = (pixel) => `${(pixel % columns) + 0.5} ${Math.floor(pixel / columns) + 0.5}`;
  const dots = (pixels) => pixels.map((pixel) => `M${point(pixel)}h0`).join("");
  const wire = ({ pixels }, at) => [
    h("path.wire", { stroke: swatch(at), d: `M${pixels.map(point).join("L")}` }),
    h("path.dots", { stroke: swatch(at), d: dots(pixels) }),
    h("path.start", { stroke: swatch(at), d: dots(pixels.slice(0, 1)) }),
  ];
  const legend = ({ name }, at) => h("span.source", {}, h("span.swatch", { "--winner": swatch(at) }), name);
  const size = `${columns} \u00d7 ${rows} pixels`;
  return h(
    "div.card",
    { id: "wall" },
    h(
      "svg.wall",
      { viewBox: `0 0 ${columns} ${rows}`, role: "img", "aria-label": `The wiring of ${size}` },
      h("path.seams", { d: seams(columns, rows, tile ?? [columns, rows]) }),
      wires.map(wire),
    ),
    h("p.faint", {}, `${size}, as the audience sees them. Each wire starts at its large dot.`),
    h("div.buttons", {}, wires.map(legend)),
  );
}

function seams(columns, rows, [width, height]) {
  const steps = (end, size) => Array.from({ length: end / size + 1 }, (_, at) => at * size);
  const upright = steps(columns, width).map((x) => `M${x} 0V${rows}`);
  return [...upright, ...steps(rows, height).map((y) => `M0 ${y}H${columns}`)].join("");
}
