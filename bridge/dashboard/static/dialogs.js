import { byId, draw, h } from "./dom.js";

const NOTICE_MS = 6000;
const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
let fading;

export function notify(text, tone = "bad") {
  draw(byId("notice"), text && h(`p.${tone}`, {}, text));
  clearTimeout(fading);
  if (text) fading = setTimeout(notify, NOTICE_MS);
}

// Stays open for as long as `accept` gives a reason against its fields. Resolves to whether it took them.
/** @param {(fields: any) => string | Promise<string | void>} accept */
export function ask(title, body, yes, accept = () => "", canCancel = true) {
  return new Promise((resolve) => {
    const finish = (answer) => {
      dialog.close();
      draw(dialog);
      resolve(answer);
    };
    const onsubmit = async (event) => {
      event.preventDefault();
      const reason = await accept(Object.fromEntries(new FormData(event.target)));
      if (reason) show(reason);
      else finish(true);
    };
    const buttons = [canCancel && h("button", { type: "button", onclick: () => finish(false) }, "Cancel"), h("button.primary", {}, yes)];
    const show = (reason) =>
      draw(dialog, h("form", { onsubmit }, h("h2", { id: "dialog-title" }, title), body,
        h("p.bad", { role: "alert" }, reason), h("div.buttons", {}, buttons)));
    dialog.oncancel = () => finish(false);
    show("");
    dialog.showModal();
    dialog.scrollTop = 0;
  });
}

export const tell = (title, body) => ask(title, body, "Close", undefined, false);

// Brings the first refusal on the page into view, once it has been drawn.
export function showRefusal() {
  notify("");
  const refusal = /** @type {HTMLElement} */ (document.querySelector("main :is([aria-invalid=true], .refusal, .remarks .bad)"));
  refusal?.closest("details")?.setAttribute("open", "");
  refusal?.scrollIntoView({ block: "center" });
  refusal?.focus({ preventScroll: true });
}
