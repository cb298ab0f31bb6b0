// The card of the first chosen signal's spectrum against time. The basic plotly has no heat map, so it is an image.
/**
 * @import { Cursor, Figure } from "./plot.js"
 * @import { Rows, Sonogram } from "./types.js"
 */
import { timeAxis, timeLabel } from "./clock.js";
import { make } from "./dom.js";
import { quantity } from "./format.js";
import { marksIn } from "./marks.js";
import { Panel } from "./panel.js";
import { escaped, Plot, TIME } from "./plot.js";
import { showReadout } from "./readout.js";
import { addSaveButtons } from "./save.js";
import { selected } from "./selection.js";
import { span, spanParameters, spanVersion } from "./span.js";
import { viridis, viridisStops } from "./theme.js";

const MARGIN = { l: 46, r: 70, t: 4, b: 34 };

/** @param {Sonogram} sonogram */
const rowsIn = sonogram => sonogram.decibels.length / sonogram.columns;

/** @param {Sonogram} sonogram */
const unitOf = ({ unit }) => `dB of ${unit ? `${unit}²` : "1"}/Hz`;

/** @param {Sonogram} sonogram */
function imageOf(sonogram) {
  const { columns: width, decibels, min_db: min, max_db: max } = sonogram;
  const image = new ImageData(width, rowsIn(sonogram));
  const palette = Array.from({ length: 256 }, (_, level) => [...viridis(level / 255), 255]);
  decibels.forEach((db, k) => db === null || min === null
    || image.data.set(palette[Math.round(255 * Math.min(1, Math.max(0, (db - min) / (max - min))))], 4 * k));
  const canvas = make("canvas", { width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/** @type {(sonogram: Sonogram, widthPx: number) => Figure} */
function figureOf(sonogram, widthPx) {
  const { from_s, to_s, step_hz, min_db: cmin, max_db: cmax } = sonogram;
  const topHz = (rowsIn(sonogram) + 0.5) * step_hz;
  const colorscale = viridisStops.map((color, k) => [k / (viridisStops.length - 1), color]);
  const title = { text: escaped(`${sonogram.name} (${unitOf(sonogram)})`), side: "right", font: { size: 11 } };
  const colorbar = { title, thickness: 9, outlinewidth: 0, x: 1, xpad: 5, ypad: 0 };
  return {
    data: [{ x: [null], y: [null], mode: "markers", marker: { color: [cmin], cmin, cmax, colorscale, colorbar } }],
    layout: {
      margin: MARGIN,
      shapes: marksIn(span(), widthPx).shapes,
      images: [{
        source: imageOf(sonogram), xref: "x", yref: "y", x: from_s, y: topHz, sizex: to_s - from_s,
        sizey: topHz - step_hz / 2, sizing: "stretch", layer: "below",
      }],
    },
    axes: {
      xaxis: { key: TIME, ...timeAxis(span(), widthPx), showgrid: false },
      yaxis: {
        key: "sonogram Hz", type: "linear", range: [step_hz / 2, topHz], showgrid: false,
        title: { text: "Frequency (Hz)", standoff: 4 },
      },
    },
  };
}

/** @type {(sonogram: Sonogram) => Rows} */
function tableOf(sonogram) {
  const { name, columns, from_s, to_s, step_hz, decibels } = sonogram;
  return [["time_s", "frequency_hz", `${name} (${unitOf(sonogram)})`], ...decibels.map((db, k) => [
    from_s + (k % columns + 0.5) / columns * (to_s - from_s),
    (rowsIn(sonogram) - Math.floor(k / columns)) * step_hz,
    db ?? "nan",
  ])];
}

/** @type {(card: HTMLElement) => Panel<Sonogram>} */
export function sonogramPanel(card) {
  /** @param {Cursor | null} cursor */
  function readOut(cursor) {
    const sonogram = panel.answer;
    if (!cursor || !sonogram) return showReadout(card, "", sonogram ? [{ name: sonogram.name, value: "" }] : []);
    const { name, columns, from_s, to_s, step_hz, decibels } = sonogram;
    const [low, high] = plot.graph.layout.yaxis.range;
    const mode = Math.round((low + cursor.up * (high - low)) / step_hz);
    const column = Math.floor((cursor.x - from_s) / (to_s - from_s) * columns);
    const db = column >= 0 && column < columns ? decibels[(rowsIn(sonogram) - mode) * columns + column] : null;
    const at = `${timeLabel(cursor.x, Math.min(1, (to_s - from_s) / columns))}, ${quantity(mode * step_hz, "Hz")}`;
    showReadout(card, at, [{ name, value: db == null ? "–" : `${db.toFixed(1)} dB` }]);
  }

  /** @param {Sonogram | null} sonogram */
  async function draw(sonogram) {
    const hasValues = sonogram && sonogram.min_db !== null;
    await plot.draw(hasValues ? figureOf(sonogram, plot.frame.clientWidth - MARGIN.l - MARGIN.r) : null);
    return !sonogram ? "" : !hasValues ? "Nothing to plot." : sonogram.is_of_excerpts ? "Of excerpts" : "";
  }

  const plot = new Plot(card, readOut, () => panel.refresh());

  /** @type {Panel<Sonogram>} */
  const panel = new Panel(card, {
    path: "api/sonogram",
    parameters: () => [["signal", selected()[0]], ...spanParameters()],
    version: spanVersion,
    minRestMs: 2500,
    draw,
  });
  addSaveButtons(card, plot, () => panel.answer ? tableOf(panel.answer) : []);
  return panel;
}
