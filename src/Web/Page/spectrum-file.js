// Reads spectra from a CSV file: one that this page saved, in √PSD, or noise's psd.csv, in PSD.
/** @import { Spectrum } from "./types.js" */
import { parseCsv } from "./csv.js";

const MAX_BYTES = 1 << 26, BINS_PER_OCTAVE = 24;

/** With no more rows than this, a file is drawn as it is. */
const MAX_UNBINNED = 1024;

/**
 * NaN unless all of the cell is a number, with a decimal point or comma.
 * @param {string | undefined} cell
 */
const numberOf = cell => Number(cell?.normalize("NFKC").replace(",", "."));

/** @type {(points: number[][]) => number[][]} */
function binned(points) {
  /** @type {Map<number, number[]>} */
  const sums = new Map();
  for (const [hz, psd] of points) {
    const bin = Math.floor(BINS_PER_OCTAVE * Math.log2(hz));
    const [count, hzSum, psdSum] = sums.get(bin) ?? [0, 0, 0];
    sums.set(bin, [count + 1, hzSum + hz, psdSum + psd]);
  }

  return [...sums.values()].map(([count, hzSum, psdSum]) => [hzSum / count, psdSum / count]);
}

/**
 * psd.csv states no unit, so a spectrum from it has none, and is taken to be in that of its signal as recorded.
 * @type {(file: File) => Promise<Spectrum[]>}
 */
export async function readSpectra(file) {
  if (file.size > MAX_BYTES) throw new Error("it is over 64 MiB.");
  const [headings = [], ...rows] = parseCsv(await file.text());
  if (headings[0]?.toLowerCase() !== "frequency_hz") {
    throw new Error("its first column is not frequency_hz. Choose noise's psd.csv, or spectra that this page saved.");
  }

  const spectra = headings.flatMap((heading, column) => {
    const [, name = heading, unit] = /^(.*) \((.*)\/√Hz\)$/.exec(heading) ?? [];
    const points = rows.map(row => [numberOf(row[0]), numberOf(row[column]) ** (unit ? 2 : 1)])
      .filter(point => point.every(value => value > 0 && value < Infinity)).sort(([a], [b]) => a - b);
    if (column === 0 || points.length < 2 || (unit && / (model|reference)$/.test(name))) return [];
    const kept = points.length > MAX_UNBINNED ? binned(points) : points;
    const measured = { frequency_hz: kept.map(([hz]) => hz), psd: kept.map(([, psd]) => psd) };
    return [{ name, unit: unit === "1" ? "" : unit, measured }];
  });
  if (spectra.length === 0) throw new Error("no column of it has two positive numbers.");
  return spectra;
}
