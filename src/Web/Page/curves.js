// Spectra as they are drawn: √PSD, in volts or in kelvins.
/**
 * @import { Curve, Rows } from "./types.js"
 * @typedef {{heading: string, label?: string, hz: number[], asd: (number | null)[], color: string,
 *   role: "measured" | "model" | "reference" | "net"}} Drawn
 */

/** @param {string} unit */
export const perRootHz = unit => `${unit || "1"}/√Hz`;

/**
 * A channel's response at any frequency, on a straight line in log-log between those that the server gave.
 * @type {(curve: Curve, hz: number) => number}
 */
function voltsPerKAt({ frequency_hz: known, volts_per_k: gains }, hz) {
  const above = known.findIndex(each => each >= hz);
  if (!gains || known[above] === hz) return gains?.[above] ?? NaN;
  const [low, high] = [gains[above - 1] ?? NaN, gains[above] ?? NaN];
  return low * (high / low) ** (Math.log(hz / known[above - 1]) / Math.log(known[above] / known[above - 1]));
}

/**
 * Null where it cannot be given in the wanted unit.
 * @param {Curve} curve
 * @param {string} unit The curve's own.
 * @param {string} wanted
 * @param {Curve} live Its response serves a curve from a file, which has none.
 */
export function asdOf(curve, unit, wanted, live) {
  const power = unit === wanted ? 0 : { VK: -1, KV: 1 }[unit + wanted] ?? NaN;
  return curve.psd.map((psd, k) => {
    const gain = power === 0 ? 1 : voltsPerKAt(curve.volts_per_k ? curve : live, curve.frequency_hz[k]) ** power;
    const asd = Math.sqrt(psd ?? NaN) * gain;
    return asd > 0 ? asd : null;
  });
}

/** @type {(curve: Drawn, hz: number) => number} */
export const nearestIn = (curve, hz) => curve.hz.reduce(
  (best, each, k) => Math.abs(Math.log(each / hz)) < Math.abs(Math.log(curve.hz[best] / hz)) ? k : best, 0);

/**
 * A row for each frequency. A curve leaves empty the rows that are not its own.
 * @type {(curves: Drawn[], unit: string) => Rows}
 */
export function tableOf(curves, unit) {
  const columns = curves.filter(curve => curve.role !== "net");
  const values = columns.map(({ hz, asd }) => new Map(hz.map((each, k) => [each, asd[k]])));
  const frequencies = [...new Set(columns.flatMap(curve => curve.hz))].sort((a, b) => a - b);
  return [
    ["frequency_hz", ...columns.map(curve => `${curve.heading} (${perRootHz(unit)})`)],
    ...frequencies.map(hz => [hz, ...values.map(column => column.get(hz))]),
  ];
}
