// Keeps one card current. It asks only while the card is in sight and what it needs has changed, and it rests for
// longer when the server or the browser is slow.
import { find, setText } from "./dom.js";
import { ask, Refusal, session } from "./session.js";

const REST_OVER_WORK = 3;

/**
 * @template Answer
 * @typedef {object} Source
 * @property {string} path
 * @property {() => (string | number)[][]} parameters
 * @property {() => unknown} version It changes when the same request would get another answer.
 * @property {(answer: Answer | null) => Promise<string | void>} draw Null clears the card. It resolves to a remark.
 * @property {(response: Response) => Promise<Answer>} [read] By default, as JSON.
 * @property {(answer: Answer) => boolean} [isPartial] Whether asking again will bring more.
 * @property {number} [minRestMs] Between requests that the viewer did not cause.
 */

/** @template Answer */
export class Panel {
  /** @type {Answer | null} */
  answer = null;
  #card;
  #source;
  #answered = "";
  #problem = "";
  #isInSight = false;
  #isBusy = false;
  #isOutdated = false;
  #restUntil = 0;

  /** @param {HTMLElement} card @param {Source<Answer>} source */
  constructor(card, source) {
    this.#card = card;
    this.#source = source;
    new IntersectionObserver(entries => {
      this.#isInSight = entries.at(-1)?.isIntersecting ?? false;
      this.refresh();
    }).observe(card);
  }

  /** For another run. */
  clear() {
    [this.answer, this.#answered, this.#problem] = [null, "", ""];
    this.#draw();
  }

  /** The run may have grown. */
  poll() {
    if (performance.now() >= this.#restUntil) this.#update();
  }

  /** The view has changed. What is at hand is drawn at once, and then what the server sends. */
  refresh() {
    this.#isOutdated = true;
    this.#update();
  }

  async #update() {
    if (this.#isBusy || !this.#isInSight || document.hidden || session.run.signals.length === 0) return;
    this.#isBusy = true;
    const began = performance.now();
    try {
      const [loading, wasOutdated] = [this.#load(), this.#isOutdated];
      this.#isOutdated = false;
      if (wasOutdated && this.answer) await this.#draw();
      if (await loading) await this.#draw();
    } finally {
      this.#isBusy = false;
    }

    const workMs = performance.now() - began;
    this.#restUntil = began + Math.max(this.#source.minRestMs ?? 0, (1 + REST_OVER_WORK) * workMs);
    if (this.#isOutdated) this.#update();
    else if (this.answer && this.#source.isPartial?.(this.answer) && !this.#problem) {
      setTimeout(() => this.#update(), Math.max(workMs, this.#source.minRestMs ?? 0));
    }
  }

  /** Resolves to whether there is anything new to draw. */
  async #load() {
    const { path, parameters, version, read = response => response.json(), isPartial } = this.#source;
    const [run, asked] = [session.run, [...parameters(), ["run", session.run.id]]];
    const key = JSON.stringify([asked, version()]);
    if (key === this.#answered) return false;
    try {
      const answer = await read(await ask(path, asked));
      if (run !== session.run) return false;
      [this.answer, this.#problem, this.#answered] = [answer, "", isPartial?.(answer) ? "" : key];
    } catch (error) {
      if (run !== session.run) return false;
      if (error instanceof Refusal && error.status === 400) [this.answer, this.#problem] = [null, error.message];
      else this.#problem = "This plot is old: it could not be fetched.";
      this.#answered = "";
    }

    return true;
  }

  async #draw() {
    const remark = await this.#source.draw(this.answer);
    this.#card.classList.toggle("failed", this.#problem !== "");
    setText(find(".remark", this.#card), this.#problem || remark || "");
  }
}
