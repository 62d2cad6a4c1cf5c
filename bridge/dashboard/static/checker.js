// Has a draft checked as it is typed, one request at a time, and keeps the latest answer.

import { h } from "./dom.js";
import { page } from "./page.js";
import { line } from "./parts.js";
import { effectList } from "./saving.js";

const PAUSE_MS = 300;

export class Checker {
  /** @type {(import("./types.js").EditAnswer & Record<string, any>) | null} */
  answer = null;
  #timer;
  #turn = 0; // only the answer of the latest turn is kept
  #queue = Promise.resolve();

  constructor(send) {
    this.send = send;
  }

  soon() {
    const turn = ++this.#turn;
    const check = async () => {
      if (turn !== this.#turn) return;
      const answer = await this.send();
      if (turn === this.#turn) this.take(answer);
    };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#queue = this.#queue.then(check)), PAUSE_MS);
  }

  take(answer) {
    this.#turn++;
    this.answer = answer;
    page.redraw();
  }

  // What a save would do, if it does anything.
  preview() {
    const { answer } = this;
    if (!answer?.effects || answer.isSaved) return null;
    const doesAnything = answer.effects.length > 0 || answer.to_confirm.length > 0;
    return doesAnything && h("div.card", { id: "preview" }, h("h3", {}, "What saving will do"), effectList(answer));
  }

  // Each has `at`, `text`, `advice` and a `tone`.
  get remarks() {
    const { answer } = this;
    if (!answer || answer.isCancelled) return [];
    if (answer.ok) return answer.warnings.map((warning) => ({ ...warning, tone: "warn" }));
    const mistakes = answer.mistakes ?? [{ at: "", text: answer.error }];
    return mistakes.map((mistake) => ({ ...mistake, tone: "bad" }));
  }
}

export const remarkLines = (remarks) => h("div.remarks", { role: "status" }, remarks.map(({ tone, text }) => line(tone, text)));
