// The rig as text. A draft outlasts a visit to another view.

import { STALE, request } from "./api.js";
import { Checker, remarkLines } from "./checker.js";
import { notify, showRefusal } from "./dialogs.js";
import { h } from "./dom.js";
import { VERBATIM } from "./field.js";
import { page } from "./page.js";
import { heading } from "./parts.js";
import { presentTag, save } from "./saving.js";

/** @type {{ text?: string, tag?: string } | null} */
let draft = null;
addEventListener("beforeunload", (event) => draft && event.preventDefault());

export function text({ version }) {
  let file = version ? null : draft;
  const options = () => ({ body: file?.text, tag: file?.tag });
  const checker = new Checker(() => request("PUT", "api/rig/file?check=true", options()));

  async function load() {
    const answer = await request("GET", version ? `api/rig/versions/${version}` : "api/rig/file");
    if (answer.ok) file = { text: await answer.file.text(), tag: answer.tag };
    checker.take(answer.ok ? null : answer);
  }

  function oninput({ target }) {
    draft = file = { ...file, text: target.value };
    checker.soon();
    page.redraw();
  }

  async function onsubmit(event) {
    event.preventDefault();
    const sent = file;
    const answer = await save("PUT", "api/rig/file", options());
    if (answer.ok) {
      const hasGoneOn = file !== sent;
      file = { ...file, tag: answer.tag };
      draft = hasGoneOn ? file : null;
      notify("Saved, and running.", "good");
    }
    checker.take({ ...answer, isSaved: answer.ok });
    if (!answer.ok) showRefusal();
  }

  async function insist() {
    const tag = await presentTag();
    draft = file = { ...file, tag: tag ?? file?.tag };
    checker.soon();
  }

  function discard() {
    draft = null;
    load();
  }

  if (file) checker.soon();
  else load();
  return () => [
    heading(version ? `Version ${version}` : page.header.name),
    h("form", { onsubmit },
      file && h("textarea", { id: "text", "aria-label": "The rig's text", value: file.text, readonly: Boolean(version), oninput, wrap: "off", ...VERBATIM }),
      file && !version && h("div.buttons", {},
        h("button.primary", { id: "save", disabled: !draft }, "Save"),
        h("button", { type: "button", disabled: !draft, onclick: discard }, "Discard changes"),
        checker.answer?.status === STALE && h("button", { type: "button", onclick: insist }, "Keep my text and drop the other change")),
      remarkLines(checker.remarks), checker.preview()),
  ];
}
