// Numbers for a reader.
const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M"];

/**
 * Whether a unit can take a prefix. One that the user made up, or that has a prefix already, cannot.
 * @param {string} unit
 */
export const takesPrefix = unit => /^(V|K|A|W|Hz|s)(\/√Hz)?$/.test(unit);

/**
 * As it is stored, with no prefix: 0.29001 K.
 * @type {(value: number | null | undefined, unit: string, digits?: number) => string}
 */
export function reading(value, unit, digits = 5) {
  if (value == null) return "–";
  const size = Math.abs(value);
  const text = Number.isInteger(value) && size < 1e15 || size >= 10 ** digits && size < 1e15 ? value.toFixed(0)
    : size < 1e-4 ? value.toExponential(digits - 1)
    : value.toPrecision(digits);
  return `${text} ${unit}`.trimEnd();
}

/**
 * With a prefix where the unit takes one: 230 µK/√Hz.
 * @type {(value: number | null | undefined, unit: string, digits?: number) => string}
 */
export function quantity(value, unit, digits = 3) {
  const rounded = Number(value?.toPrecision(digits));
  const thousands = Math.floor(Math.log10(Math.abs(rounded)) / 3);
  const prefix = PREFIXES[thousands + PREFIXES.indexOf("")];
  return prefix === undefined || !takesPrefix(unit)
    ? reading(value, unit, digits)
    : `${(rounded / 1000 ** thousands).toPrecision(Math.max(3, digits))} ${prefix}${unit}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.floor(seconds);
  return whole < 60 ? `${whole} s`
    : whole < 3600 ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}
