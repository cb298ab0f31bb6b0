// The figure of a card of spectra, on logarithmic axes.
/**
 * @import { Drawn } from "./curves.js"
 * @import { Figure } from "./plot.js"
 */
import { perRootHz } from "./curves.js";
import { quantity, takesPrefix } from "./format.js";
import { escaped } from "./plot.js";
import { theme } from "./theme.js";
import { view } from "./view.js";

const MARGIN = { l: 66, r: 14, t: 4, b: 34 };

/** In the order in which they are drawn. */
const STYLES = {
  reference: { line: { width: 1 } },
  measured: { line: { width: 1.25 } },
  net: { line: { width: 1.25, dash: "2px,3px" } },
  model: { line: { width: 1.5, dash: "7px,4px" } },
};

/**
 * Ticks at each decade, at 1, 2 and 5, or at each digit, as there is room. Plotly's own run into each other.
 * @type {(key: string, values: (number | null)[], pad: number, most: number, label: (value: number) => string) => any}
 */
function logAxis(key, values, pad, most, label) {
  const logs = values.filter(value => value !== null).map(Math.log10);
  const [low, high] = view.ranges.get(key) ?? [Math.min(...logs) - pad, Math.max(...logs) + pad];
  const [decades, axis] = [high - low, { key, type: "log", range: [low, high] }];
  if (decades < 0.5 || decades > 600) return axis;
  const digits = decades * 18 <= most ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : decades * 3 <= most ? [1, 2, 5] : [1];
  const tickvals = Array.from({ length: Math.ceil(3 * decades) + 1 }, (_, k) => Math.floor(low - decades) + k)
    .filter(power => power % Math.ceil(decades / most) === 0)
    .flatMap(power => digits.map(digit => Number(`${digit}e${power}`)));
  return { ...axis, tickvals, ticktext: tickvals.map(label), tickangle: 0 };
}

/**
 * The key goes in the emptier corner. A bolometer's spectrum falls as recorded, and is level in kelvins.
 * @type {(curves: Drawn[], isLevel: boolean) => object}
 */
const keyOf = (curves, isLevel) => ({
  text: curves.filter(curve => curve.label)
    .map(({ color, label }) => `<span style="color:${color}">━</span> ${escaped(label ?? "")}`).join("<br>"),
  align: "left", font: { color: theme().text }, bgcolor: `${theme().paper}c0`, showarrow: false, borderpad: 4,
  xref: "paper", yref: "paper",
  ...isLevel ? { x: 1, y: 1, xanchor: "right", yanchor: "top" } : { x: 0, y: 0, xanchor: "left", yanchor: "bottom" },
});

/** @type {(curves: Drawn[], unit: string, name: string, frame: HTMLElement) => Figure} */
export function spectrumFigure(curves, unit, name, frame) {
  const [width, height] = [frame.clientWidth - MARGIN.l - MARGIN.r, frame.clientHeight - MARGIN.t - MARGIN.b];
  const level = (/** @type {number} */ value) => takesPrefix(unit)
    ? quantity(value, unit).replace(/\.0+\b/, "").slice(0, -unit.length)
    : value.toExponential(0);
  return {
    data: Object.entries(STYLES).flatMap(([role, style]) => curves.filter(curve => curve.role === role)
      .map(({ hz, asd, color }) => ({ ...style, x: hz, y: asd, mode: "lines", line: { ...style.line, color } }))),
    layout: { margin: MARGIN, annotations: [keyOf(curves, unit === "K" && name === "spectra")] },
    axes: {
      xaxis: {
        ...logAxis(`${name} Hz`, curves.flatMap(curve => curve.hz), 0.01, width / 48, String),
        title: { text: "Frequency (Hz)", standoff: 2 },
      },
      yaxis: {
        ...logAxis(`${name} ${unit}`, curves.flatMap(curve => curve.asd), 0.15, height / 22, level),
        title: { text: `√PSD (${escaped(perRootHz(unit))})`, standoff: 6 },
      },
    },
  };
}
