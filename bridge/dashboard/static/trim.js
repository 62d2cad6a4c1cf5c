// Trimming an LED or a tile by eye. The light follows the sliders, and nothing is kept until Save.

import { request, save } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { h } from "./dom.js";
import { page } from "./page.js";

const UNCONFIRMED = 409;
let chosenLabel = "";
let draft = null; // what the sliders show, while it may not have reached the bridge
let confirmedFor = null; // the outputs that may have more light than their saved trim
let sending = Promise.resolve();

export function trimmer(choices) {
  if (!page.header.edit || !choices?.length) return null;
  const choice = choices.find(({ label }) => label === chosenLabel) ?? choices[0];
  const trial = draft ?? page.header.overrides.trim;
  const isTried = trial?.to === choice.to;
  const percent = isTried ? choice.percent.map((_, at) => trial.percent[at] ?? trial.percent) : choice.percent;
  const slider = (colour, at) => {
    const oninput = ({ target }) => attempt({ to: choice.to, percent: percent.with(at, target.valueAsNumber) });
    const input = { id: `trim-${at}`, type: "range", min: 0, max: 100, step: 0.5, value: percent[at], oninput };
    return h("label.fader", {}, h("span.colour", {}, colour), h("input", input), h("span.level", {}, percent[at]));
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
    choice.colours.map(slider),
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
    const send = () => request("POST", `api/trim?confirm=${confirmedFor === trim.to}`, { json: trim });
    let answer = await send();
    if (answer.status === UNCONFIRMED) {
      const isAllowed = await ask("Let more current through?", h("p", {}, answer.mistakes[0].text), "Raise it");
      confirmedFor = isAllowed ? trim.to : null;
      answer = isAllowed ? await send() : { ok: true };
      if (!isAllowed) draft = null;
    }
    if (!answer.ok) notify(answer.error);
    if (draft !== trim) return;
    if (answer.ok) page.header.overrides.trim = trim;
    draft = null;
  });
}

function keep(trim) {
  inTurn(async () => {
    const path = "api/rig/trim";
    const isConfirmed = confirmedFor === trim.to;
    const answer = await (isConfirmed ? request("POST", `${path}?confirm=true`, { json: trim }) : save("POST", path, { json: trim }));
    confirmedFor = null;
    if (answer.ok) notify("The trim is saved.", "good");
    else notify(answer.error);
  });
}

function undo() {
  [draft, confirmedFor] = [null, null];
  inTurn(() => request("DELETE", "api/trim"));
}

function inTurn(work) {
  sending = sending.then(work).then(page.refresh);
}
