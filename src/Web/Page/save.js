// The buttons that save a plot as PNG, SVG or CSV.
/**
 * @import { Plot } from "./plot.js"
 * @import { Rows } from "./types.js"
 */
import { formatCsv } from "./csv.js";
import { find, make } from "./dom.js";
import { Plotly } from "./plot.js";
import { session } from "./session.js";

/** So that a PNG is sharp on a slide. */
export const PNG_SCALE = 2;

/** @type {(text: string, type: string) => string} */
export const urlOf = (text, type) => URL.createObjectURL(new Blob([text], { type: `${type};charset=utf-8` }));

/**
 * @param {string} plotName
 * @param {Record<string, () => Promise<string | null>>} formats Each gives its file's URL, or null if there is no plot.
 */
export function saveButtons(plotName, formats) {
  const buttons = Object.entries(formats).map(([format, getUrl]) => make("button", {
    title: `Save as ${format.toUpperCase()}`,
    onclick: async () => {
      const href = await getUrl();
      if (href === null) return;
      const name = `${session.run.name}-${plotName}`.replace(/[^\p{L}\p{N}_-]+/gu, "_");
      make("a", { href, download: `${name}.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    },
  }, format.toUpperCase()));
  return make("span", { className: "save choice" }, ...buttons);
}

/** @type {(card: HTMLElement, plot: Plot, table: () => Rows) => void} */
export function addSaveButtons(card, { graph }, table) {
  const image = (/** @type {string} */ format, /** @type {number} */ scale) => async () =>
    graph.data ? Plotly.toImage(graph, { format, scale, width: null, height: null }) : null;
  find("header", card).append(saveButtons(card.id, {
    png: image("png", PNG_SCALE),
    svg: image("svg", 1),
    csv: async () => graph.data ? urlOf(formatCsv(table()), "text/csv") : null,
  }));
}
