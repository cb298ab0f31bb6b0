// CSV as RFC 4180 has it. Like the rest of PolActors, it puts ' before text that a spreadsheet would run as a formula.
/** @import { Rows } from "./types.js" */

/** @param {string | number | null | undefined} value */
function cellOf(value) {
  if (typeof value !== "string") return `${value ?? ""}`;
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[,;"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {Rows} rows */
export const formatCsv = rows => rows.map(row => `${row.map(cellOf).join()}\n`).join("");

/** @param {string} text */
export function parseCsv(text) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n?|\n|$)/gy)) {
    rows[rows.length - 1].push((quoted?.replaceAll('""', '"') ?? plain).replace(/^'(?=[=+\-@\t\r])/, ""));
    if (end !== ",") rows.push([]);
  }

  return rows;
}
