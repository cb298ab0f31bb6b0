// A card of traces: the chosen signals with their overlays, or a pair's sum and difference.
/**
 * @import { Cursor } from "./plot.js"
 * @import { Trace, Traces } from "./types.js"
 */
import { timeLabel } from "./clock.js";
import { binAt, tableOf, timeOf, valueAt } from "./envelope.js";
import { Panel } from "./panel.js";
import { Plot } from "./plot.js";
import { showReadout } from "./readout.js";
import { addSaveButtons } from "./save.js";
import { overlaid, selected, signalNamed, toggleOverlay, toggleSignal } from "./selection.js";
import { session } from "./session.js";
import { span, spanParameters, spanVersion } from "./span.js";
import { heightFor, stripFigure, stripsOf } from "./strips.js";
import { theme } from "./theme.js";
import { view } from "./view.js";

const MAX_BINS = 4096;

/**
 * Every sample if the server will send them all, and otherwise about one bin for each pixel.
 * @param {number} widthPx
 */
function binsFor(widthPx) {
  const samples = (span()[1] - span()[0]) * (signalNamed(selected()[0])?.rate_hz ?? 0);
  return samples < MAX_BINS - 2 ? MAX_BINS : Math.min(MAX_BINS, Math.max(256, Math.round(1.5 * widthPx)));
}

/** @type {(card: HTMLElement, isPair: boolean) => Panel<Traces>} */
export function tracePanel(card, isPair) {
  /** The answer's traces that are still chosen, with their colours. */
  function lines() {
    const traces = panel.answer?.traces ?? [];
    const among = (/** @type {string[]} */ names, /** @type {string[]} */ colors) => names.flatMap((name, k) =>
      traces.filter(trace => trace.name === name).slice(0, 1).map(trace => ({ trace, color: colors[k] })));
    return isPair
      ? { main: traces.map((trace, k) => ({ trace, color: theme().lines[k] })), overlays: [] }
      : { main: among(selected(), theme().lines), overlays: among(overlaid(), theme().overlays) };
  }

  /** @param {Cursor | null} cursor */
  function readOut(cursor) {
    const { main, overlays } = lines();
    const first = main[0]?.trace;
    const binOf = (/** @type {Trace} */ trace) => cursor ? binAt(trace, cursor.x) : trace.min.length - 1;
    const at = first ? timeLabel(timeOf(first, binOf(first)), Math.min(1, first.step_s / 2)) : "";
    showReadout(card, at, [...main, ...overlays].map(({ trace, color }, k) => ({
      name: trace.name,
      color,
      value: valueAt(trace, binOf(trace)),
      remove: k >= main.length ? () => toggleOverlay(trace.name)
        : isPair || main.length === 1 ? undefined : () => toggleSignal(trace.name),
    })));
  }

  /** @param {Traces | null} answer */
  async function draw(answer) {
    const { main, overlays } = lines();
    const strips = stripsOf(main);
    plot.frame.style.minHeight = `${heightFor(strips.length)}px`;
    await plot.draw(strips.length > 0 ? stripFigure(strips, overlays, plot.frame) : null);
    const perBin = main[0]?.trace.samples_per_bin;
    return !answer || !perBin ? ""
      : answer.fraction_read < 1 ? `Reading the run: ${Math.floor(100 * answer.fraction_read)}%`
      : isPair ? ""
      : perBin > 1 ? `Min and max of each ${perBin} samples` : "Every sample";
  }

  const plot = new Plot(card, readOut, () => panel.refresh());

  /** @type {Panel<Traces>} */
  const panel = new Panel(card, {
    path: "api/traces",
    parameters: () => [
      ...(isPair ? selected() : [...new Set([...selected(), ...overlaid()])]).map(name => ["signal", name]),
      isPair ? ["pair", 1] : ["unit", view.unit === "K" ? "K" : "V"],
      ["bins", binsFor(plot.frame.clientWidth)],
      ...spanParameters(),
    ],
    version: () => [spanVersion(), session.status?.run.notes_version],
    isPartial: answer => answer.fraction_read < 1,
    draw,
  });
  addSaveButtons(card, plot, () => tableOf(panel.answer?.traces ?? []));
  return panel;
}
