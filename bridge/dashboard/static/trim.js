// Trimming an LED or a tile by eye. The light follows the sliders, and nothing is kept until Save.

import { UNCONFIRMED, request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";
import { presentTag, report, save } from "./saving.js";
import { slider } from "./slider.js";

let chosenLabel = "";
let draft = null; // what the sliders show, while it may not have reached the bridge
let confirmedFor = null; // the outputs that may have more light than their saved trim
let basedOn = null; // the version of the rig at which the trial began
let sending = Promise.resolve();

/** @param {import("./types.js").TrimChoice[]} choices */
export function trimmer(choices) {
  if (!page.header.edit || !choices?.length) return null;
  const choice = choices.find(({ label }) => label === chosenLabel) ?? choices[0];
  const trial = draft ?? page.header.overrides.trim;
  const isTried = trial?.to === choice.to;
  const percent = isTried ? choice.percent.map((_, at) => trial.percent[at] ?? trial.percent) : choice.percent;
  const fader = (colour, at) => {
    const choose = (value) => attempt({ to: choice.to, percent: percent.with(at, value) });
    const input = { id: `trim-${at}`, "aria-label": `Trim of ${colour}`, min: 0, max: 100, step: 0.5, value: percent[at] };
    return h("div.fader", {}, h("span.colour", {}, colour), slider(input, choose), h("span.level", {}, percent[at]));
  };
  const scope = ({ label }, at) => {
    const onclick = () => {
      chosenLabel = label;
      page.redraw();
    };
    return h("button", { id: `trim-scope-${at}`, "aria-pressed": label === choice.label, onclick }, label);
  };
  return h(
    "div.use",
    {},
    h("div.buttons", {}, h("strong", {}, "Trim, in percent"), choices.map(scope)),
    choice.colours.map(fader),
    h(
      "div.buttons",
      {},
      h("button.primary", { id: "trim-save", disabled: !isTried, onclick: () => keep({ to: choice.to, percent }) }, "Save"),
      h("button", { id: "trim-undo", disabled: !isTried, onclick: undo }, "Undo"),
      h("span.faint", {}, choice.to),
    ),
  );
}

// Of the moves that still wait, only the last is sent.
function attempt(trim) {
  draft = trim;
  page.redraw();
  inTurn(async () => {
    if (draft !== trim) return;
    if (!page.header.overrides.trim) basedOn = await presentTag();
    const send = () => request("POST", `api/trim?confirm=${confirmedFor === trim.to}`, { json: trim });
    let answer = await send();
    if (answer.status === UNCONFIRMED) {
      const isAllowed = await ask("Let more current through?", h("p", {}, answer.mistakes[0].text), "Raise it");
      confirmedFor = isAllowed ? trim.to : null;
      if (!isAllowed) {
        draft = null;
        return;
      }
      answer = await send();
    }
    if (!answer.ok) notify(answer.error);
    if (draft !== trim) return;
    if (answer.ok) page.header.overrides.trim = trim;
    draft = null;
  });
}

function keep(trim) {
  inTurn(async () => {
    const options = { json: trim, tag: basedOn ?? (await presentTag()) };
    const answer = await save("POST", "api/rig/trim", options, { isConfirmed: confirmedFor === trim.to });
    confirmedFor = null;
    basedOn = null;
    report(answer, "The trim is saved.");
  });
}

function undo() {
  draft = null;
  confirmedFor = null;
  inTurn(() => request("DELETE", "api/trim"));
}

function inTurn(work) {
  sending = sending.then(work).then(page.refresh);
}
