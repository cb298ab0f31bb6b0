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

/**
 * A spreadsheet may have saved it with semicolons or tabs, so the first separator is taken for the file's.
 * @param {string} text
 */
export function parseCsv(text) {
  const separator = /[,;\t]/.exec(text)?.[0] ?? ",";
  const cells = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\r\\n]*))(${separator}|\\r\\n?|\\n|$)`, "gy");

  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(cells)) {
    rows[rows.length - 1].push((quoted?.replaceAll('""', '"') ?? plain.trim()).replace(/^'(?=[=+\-@\t\r])/, ""));
    if (end !== separator) rows.push([]);
  }

  return rows;
}
