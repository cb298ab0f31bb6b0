// One plotly plot, whose zoom is kept in the view, and which says where the cursor is.
import { find, make } from "./dom.js";
import { takesPrefix } from "./format.js";
import { showSpan, zoom } from "./span.js";
import { theme } from "./theme.js";
import { dragMode } from "./toolbar.js";
import { choose, view } from "./view.js";

/** The key of the axis that shows the span. Any other axis's key names its entry in the view's ranges. */
export const TIME = "time";

/** A wheel's notch is about 100 px, and then zooms by a third. */
const ZOOM_PER_WHEEL_PX = 0.003;
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };

/** @type {any} */
export const Plotly = /** @type {any} */ (window).Plotly;

/**
 * Plotly reads every label as HTML, so all that comes from a run or a file goes through this.
 * @param {string} text
 */
export const escaped = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/**
 * Ticks that carry their unit where it takes a prefix: 200µV.
 * @param {string} unit
 */
export const ticksIn = unit => takesPrefix(unit)
  ? { exponentformat: "SI", minexponent: 0, ticksuffix: unit }
  : { exponentformat: "e" };

/**
 * @typedef {object} Figure
 * @property {object[]} data
 * @property {{margin: {l: number, r: number, t: number, b: number}} & Record<string, any>} layout
 * @property {Record<string, {key: string} & Record<string, any>>} axes By plotly's names, such as yaxis2.
 * @typedef {{x: number, up: number}} Cursor On the x axis, and as a fraction of the plot's height.
 */

export class Plot {
  /** @type {Figure | null} */
  #figure = null;
  /** @type {{offsetX: number, offsetY: number} | null} */
  #pointer = null;
  #crosshair = make("div", { className: "crosshair", hidden: true });
  #isHeld = false;
  #isDeferred = false;
  #onCursor;

  /** @param {HTMLElement} card @param {(cursor: Cursor | null) => void} onCursor @param {() => void} onResize */
  constructor(card, onCursor, onResize) {
    this.frame = find(".plot", card);
    this.graph = make("div");
    this.#onCursor = onCursor;
    this.frame.append(this.graph, this.#crosshair);
    new ResizeObserver(onResize).observe(this.frame);
    for (const type of ["pointermove", "pointerdown", "pointerleave"]) {
      this.frame.addEventListener(type, (/** @type {PointerEvent} */ event) => this.#point(event));
    }

    ["pointerup", "pointercancel"].forEach(type => document.addEventListener(type, () => this.#release()));
    this.frame.addEventListener("wheel", (/** @type {WheelEvent} */ turn) => this.#turn(turn), { passive: false });
  }

  /** @param {Figure | null} figure */
  async draw(figure) {
    // To draw during a drag would end the drag.
    [this.#figure, this.#isDeferred] = [figure, this.#isHeld];
    if (this.#isHeld) return;
    if (figure) {
      const isNew = !this.graph.data;
      await Plotly.react(this.graph, figure.data, this.#layoutOf(figure), CONFIG);
      if (isNew) {
        this.graph.on?.("plotly_relayout", (/** @type {object} */ change) => this.#zoomed(change));
        this.graph.on?.("plotly_doubleclick", () => this.#reset());
      }
    } else {
      Plotly.purge(this.graph);
    }

    this.#showCursor();
  }

  /** @param {Figure} figure */
  #layoutOf({ layout, axes }) {
    const { paper, muted, grid, frame } = theme();
    const styled = Object.entries(axes).map(([name, { key, ...axis }]) => [name, {
      gridcolor: grid, linecolor: frame, showline: true, mirror: true, zeroline: false, automargin: false,
      ticks: "outside", ticklen: 3, tickcolor: frame, ...axis,
      title: { ...axis.title, font: { size: 11 } },
      ...view.ranges.has(key) && { range: [...view.ranges.get(key) ?? []], autorange: false },
    }]);
    return {
      width: this.frame.clientWidth, height: this.frame.clientHeight, paper_bgcolor: paper, plot_bgcolor: paper,
      font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: muted },
      dragmode: dragMode(), hovermode: false, showlegend: false, ...layout,
      margin: { ...layout.margin, autoexpand: false },
      ...Object.fromEntries(styled),
    };
  }

  /** @param {Record<string, any>} change */
  #zoomed(change) {
    for (const [name, { key }] of Object.entries(this.#figure?.axes ?? {})) {
      const [low, high] = change[`${name}.range`] ?? [change[`${name}.range[0]`], change[`${name}.range[1]`]];
      if (!(`${name}.range` in change) && (low ?? high) === undefined) continue;
      const [from, to] = [low ?? this.graph.layout[name].range[0], high ?? this.graph.layout[name].range[1]];
      if (key === TIME) showSpan(from, to);
      else choose({ ranges: new Map(view.ranges).set(key, [from, to]) });
    }
  }

  #reset() {
    const keys = Object.values(this.#figure?.axes ?? {}).map(axis => axis.key);
    const ranges = new Map([...view.ranges].filter(([key]) => !keys.includes(key)));
    choose({ ranges, ...keys.includes(TIME) && { fixed: null } });
  }

  /** @param {PointerEvent} event */
  #point({ type, clientX, clientY, pointerType }) {
    const { left, top } = this.frame.getBoundingClientRect();
    this.#isHeld ||= type === "pointerdown";

    // A finger leaves its cursor where it lifts.
    if (type !== "pointerleave") this.#pointer = { offsetX: clientX - left, offsetY: clientY - top };
    else if (pointerType !== "touch") this.#pointer = null;
    this.#showCursor();
  }

  #release() {
    this.#isHeld = false;
    if (this.#isDeferred) setTimeout(() => this.#isDeferred && this.draw(this.#figure), 200);
  }

  /** @param {WheelEvent} turn */
  #turn(turn) {
    const cursor = this.#cursor();
    if (cursor && this.#figure?.axes.xaxis.key === TIME) {
      turn.preventDefault();
      zoom(Math.exp(ZOOM_PER_WHEEL_PX * turn.deltaY), cursor.x);
    }
  }

  /** @returns {Cursor | null} */
  #cursor() {
    const { margin, width, height, xaxis } = this.graph.layout ?? {};
    if (!this.#pointer || !xaxis?.range) return null;
    const across = (this.#pointer.offsetX - margin.l) / (width - margin.l - margin.r);
    const up = (height - margin.b - this.#pointer.offsetY) / (height - margin.t - margin.b);
    const x = xaxis.range[0] + across * (xaxis.range[1] - xaxis.range[0]);
    return Math.min(across, up) < 0 || Math.max(across, up) > 1 ? null : { x: xaxis.type === "log" ? 10 ** x : x, up };
  }

  #showCursor() {
    const cursor = this.#cursor();
    this.#crosshair.hidden = !cursor;
    if (cursor) {
      const { t, b } = this.graph.layout.margin;
      Object.assign(this.#crosshair.style, { left: `${this.#pointer?.offsetX}px`, top: `${t}px`, bottom: `${b}px` });
    }

    this.#onCursor(cursor);
  }
}
