// Has a draft checked as it is typed, one request at a time, and keeps the latest answer.

import { h } from "./dom.js";
import { page } from "./page.js";
import { effectList } from "./saving.js";

const PAUSE_MS = 300;

export class Checker {
  answer = null;
  #timer;
  #turn = 0;
  #latest = Promise.resolve();

  constructor(send) {
    this.send = send;
  }

  soon() {
    const turn = ++this.#turn;
    const check = async () => {
      const answer = turn === this.#turn && (await this.send());
      if (turn === this.#turn) this.take(answer);
    };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#latest = this.#latest.then(check)), PAUSE_MS);
  }

  take(answer) {
    this.#turn++;
    this.answer = answer;
    page.redraw();
  }

  // What a save would do, if it does anything.
  preview() {
    const { answer } = this;
    const isWorthIt = answer?.effects && answer.effects.length + answer.to_confirm.length > 0 && !answer.isSaved;
    return isWorthIt && h("div.card", { id: "preview" }, h("h3", {}, "What saving will do"), effectList(answer));
  }

  // Each has `at`, `text`, `advice` and a `tone`.
  get remarks() {
    if (this.answer?.isCancelled) return [];
    const { ok, error, mistakes = [{ at: "", text: error }], warnings } = this.answer ?? { ok: true, warnings: [] };
    return (ok ? warnings : mistakes).map((each) => ({ ...each, tone: ok ? "warn" : "bad" }));
  }
}

export const remarkLines = (remarks) => h("div.remarks", { role: "status" }, remarks.map((each) => h(`div.line.${each.tone}`, {}, each.text)));
