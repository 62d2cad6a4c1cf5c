// A browser's own slider jumps to a finger that only means to scroll. This one waits for a tap or a sideways drag.

import { h } from "./dom.js";

const SIDEWAYS_PX = 8;
const THUMB_PX = 16;
/** @type {{ x: number, y: number, isSliding: boolean } | null} */
let drag = null;

/** @param {(value: number) => void} choose */
export function slider(properties, choose) {
  const oninput = ({ target }) => choose(target.valueAsNumber);
  const follow = ({ currentTarget, clientX }) => {
    const input = currentTarget.firstChild;
    const { left, width } = input.getBoundingClientRect();
    const before = input.valueAsNumber;
    const share = (clientX - left - THUMB_PX / 2) / (width - THUMB_PX);
    input.value = Number(input.min) + share * (input.max - input.min);
    if (input.valueAsNumber !== before) choose(input.valueAsNumber);
  };
  const onpointerdown = (event) => {
    if (event.button) return;
    drag = { x: event.clientX, y: event.clientY, isSliding: event.pointerType === "mouse" };
    event.currentTarget.setPointerCapture(event.pointerId);
    onpointermove(event);
  };
  const onpointermove = (event) => {
    if (!drag || !event.currentTarget.hasPointerCapture(event.pointerId)) return;
    const [across, down] = [Math.abs(event.clientX - drag.x), Math.abs(event.clientY - drag.y)];
    drag.isSliding ||= across > SIDEWAYS_PX && across > 2 * down;
    if (drag.isSliding) follow(event);
  };
  // A scroll, and a touch that only stops one, give no click.
  const onclick = (event) => {
    if (event.target !== event.currentTarget) return;
    follow(event);
    event.currentTarget.firstChild.focus({ preventScroll: true });
  };
  return h("span.slider", { onpointerdown, onpointermove, onclick }, h("input", { type: "range", ...properties, oninput }));
}
