// The figure of a strip chart: strips that share the time axis, each with any overlays on axes at its right.
/**
 * @import { Figure } from "./plot.js"
 * @import { Trace } from "./types.js"
 * @typedef {{trace: Trace, color: string}} Line
 */
import { timeAxis } from "./clock.js";
import { gapsOf, linesOf } from "./envelope.js";
import { marksIn } from "./marks.js";
import { escaped, ticksIn, TIME } from "./plot.js";
import { span } from "./span.js";
import { theme } from "./theme.js";
import { view } from "./view.js";

const AXIS_PX = 66, TOP_PX = 18, BOTTOM_PX = 34, BETWEEN_PX = 8, GAP_MARK_PX = 3, MIN_STRIP_PX = 64;

/** @param {number} strips */
export const heightFor = strips => Math.max(220, TOP_PX + BOTTOM_PX + strips * MIN_STRIP_PX);

/** @type {(lines: Line[]) => Line[][]} */
export const stripsOf = lines => view.axes !== "shared"
  ? lines.map(line => [line])
  : [...new Set(lines.map(line => line.trace.unit))].map(unit => lines.filter(line => line.trace.unit === unit));

/** @param {Line[]} lines */
const labelOf = lines => lines.map(({ trace, color }) =>
  `<span style="color:${color}"><b>${escaped(trace.name)}</b>${trace.unit && ` (${escaped(trace.unit)})`}</span>`)
  .join("  ");

/** @type {(lines: Line[], heightPx: number) => {key: string} & Record<string, any>} */
const axisOf = (lines, heightPx) => ({
  key: `${lines.map(line => line.trace.name).join(" ")} ${lines[0].trace.unit}`,
  type: "linear",
  nticks: Math.max(4, Math.round(heightPx / 18)),
  fixedrange: view.drag === "pan",
  ...ticksIn(lines[0].trace.unit),
});

/** @type {(strips: Line[][], overlays: Line[], frame: HTMLElement) => Figure} */
export function stripFigure(strips, overlays, frame) {
  const margin = { l: AXIS_PX, r: Math.max(14, AXIS_PX * overlays.length), t: TOP_PX, b: BOTTOM_PX };
  const [width, height] = [frame.clientWidth - margin.l - margin.r, frame.clientHeight - margin.t - margin.b];
  const stripPx = (height + BETWEEN_PX) / strips.length - BETWEEN_PX;
  const { shapes, annotations } = marksIn(span(), width);

  /** @type {Figure} */
  const figure = { data: [], layout: { margin, shapes, annotations }, axes: {} };
  const addAxis = (/** @type {Line[]} */ lines, /** @type {object} */ placing) => {
    const count = Object.keys(figure.axes).length;
    const id = count === 0 ? "" : `${count + 1}`;
    figure.axes[`yaxis${id}`] = { ...axisOf(lines, stripPx), anchor: "x", ...placing };
    figure.data.push(...lines.flatMap(({ trace, color }) => linesOf(trace, color, `y${id}`)));
    return `y${id}`;
  };
  const addLabel = (/** @type {Line[]} */ lines, /** @type {number} */ x, /** @type {number} */ y) => annotations.push({
    text: labelOf(lines), x, y, xref: "paper", yref: "paper", xanchor: x ? "right" : "left", yanchor: "top",
    xshift: x ? -2 : 2, yshift: -2, showarrow: false, bgcolor: `${theme().paper}d0`,
  });

  let anchor = "y";
  strips.forEach((lines, index) => {
    const top = 1 - index * (stripPx + BETWEEN_PX) / height;
    const bottom = Math.max(0, top - stripPx / height);
    anchor = addAxis(lines, { domain: [bottom, top] });
    addLabel(lines, 0, top);
    overlays.forEach((line, k) => addAxis([line], {
      overlaying: anchor, side: "right", showgrid: false, mirror: false, tickmode: "auto",
      tickfont: { color: line.color }, anchor: "free", position: 1, shift: k * AXIS_PX,
    }));
    if (overlays.length > 0) addLabel(overlays, 1, top);
    const path = lines.map(({ trace }) => gapsOf(trace, bottom, bottom + GAP_MARK_PX / height)).join("");
    if (path) shapes.push({ type: "path", path, yref: "paper", fillcolor: theme().gap, line: { width: 0 } });
  });
  figure.axes.xaxis = { key: TIME, ...timeAxis(span(), width), anchor, mirror: "all" };
  return figure;
}
