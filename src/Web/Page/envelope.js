// A trace as the server sends it: the least and greatest value in each bin, or single samples.
/** @import { Rows, Trace } from "./types.js" */
import { quantity } from "./format.js";
import { session } from "./session.js";

/** Fewer samples than this are far enough apart to be marked. */
const MAX_MARKED = 150;

/** @type {(trace: Trace, bin: number) => number} */
export const timeOf = (trace, bin) => trace.first_s + bin * trace.step_s;

/** @type {(trace: Trace, seconds: number) => number} */
export const binAt = (trace, seconds) => Math.round((seconds - trace.first_s) / trace.step_s);

/** @type {(bins: number[]) => number[][]} */
function runsOf(bins) {
  /** @type {number[][]} */
  const runs = [];
  bins.forEach((bin, k) => bin - 1 === bins[k - 1] ? runs[runs.length - 1].push(bin) : runs.push([bin]));
  return runs;
}

/**
 * Plotly's traces: a band through each run of bins, or a line through each run of samples. A bin or a sample between
 * two gaps gets a dot, since a line could not show it.
 * @type {(trace: Trace, color: string, yaxis: string) => object[]}
 */
export function linesOf(trace, color, yaxis) {
  const { min, max } = trace;
  const runs = runsOf([...min.keys()].filter(bin => min[bin] !== null));
  const isBand = trace.samples_per_bin > 1;
  const edge = (/** @type {number[]} */ bins, /** @type {(number | null)[]} */ values) =>
    bins.map(bin => [timeOf(trace, bin), values[bin]]);
  const outline = runs.flatMap(run => [...edge(run, max), ...isBand ? edge(run.toReversed(), min) : [], [null, null]]);
  const dots = edge(runs.filter(run => run.length === 1 || (!isBand && min.length <= MAX_MARKED)).flat(), max);
  const plotted = (/** @type {(number | null)[][]} */ points) =>
    ({ x: points.map(point => point[0]), y: points.map(point => point[1]), yaxis });
  return [
    {
      ...plotted(outline), mode: "lines", line: { color, width: isBand ? 1 : 1.25, simplify: false },
      ...isBand && { fill: "toself", fillcolor: `${color}cc` },
    },
    ...dots.length > 0 ? [{ ...plotted(dots), mode: "markers", marker: { color, size: isBand ? 3 : 5 } }] : [],
  ];
}

/**
 * An SVG path along a strip's foot, under each bin that has a flagged or lost sample.
 * @type {(trace: Trace, bottom: number, top: number) => string}
 */
export const gapsOf = (trace, bottom, top) => runsOf(trace.bins_with_gaps).map(run => {
  const [from, to] = [run[0] - 0.5, run[0] + run.length - 0.5].map(bin => timeOf(trace, bin).toFixed(9));
  return `M${from},${bottom}H${to}V${top}H${from}Z`;
}).join("");

/**
 * With the digits that it takes to tell apart the values in sight.
 * @type {(trace: Trace, bin: number) => string}
 */
export function valueAt({ min, max, unit }, bin) {
  const [low, high] = [min[bin], max[bin]];
  if (low == null || high == null) return bin in min ? "gap" : "–";
  const values = [...min, ...max].filter(value => value !== null);
  const spread = Math.max(...values) - Math.min(...values);
  const digits = Math.min(12, 4 + Math.max(0, Math.ceil(Math.log10(Math.abs(high) / spread)) || 0));
  const show = (/** @type {number} */ value) => quantity(value, unit, spread > 0 ? digits : 6);
  return low === high ? show(low) : `${show(low)} … ${show(high)}`;
}

/**
 * A row for each time. A trace at another rate leaves empty the rows that are not its own.
 * @type {(traces: Trace[]) => Rows}
 */
export function tableOf(traces) {
  const columns = traces.flatMap(trace => (trace.samples_per_bin > 1 ? [" min", " max"] : [""]).map(which => ({
    trace,
    heading: `${trace.name}${which}${trace.unit && ` (${trace.unit})`}`,
    values: which === " min" ? trace.min : trace.max,
  })));

  /** @type {Map<number, (number | string)[]>} */
  const rows = new Map();
  columns.forEach(({ trace, values }, column) => values.forEach((value, bin) => {
    const seconds = Number(timeOf(trace, bin).toFixed(9));
    const row = rows.get(seconds) ?? columns.map(() => "");
    row[column] = value ?? "nan";
    rows.set(seconds, row);
  }));
  const start = session.run.start_unix_s;
  return [
    ["time_s", ...start === null ? [] : ["unix_time_s"], ...columns.map(column => column.heading)],
    ...[...rows].sort(([a], [b]) => a - b)
      .map(([seconds, row]) => [seconds, ...start === null ? [] : [start + seconds], ...row]),
  ];
}
