// The card of maps, which the server draws.
import { formatCsv } from "./csv.js";
import { find, findAll, make } from "./dom.js";
import { Panel } from "./panel.js";
import { PNG_SCALE, saveButtons, urlOf } from "./save.js";
import { ask, runSeconds, session } from "./session.js";
import { view } from "./view.js";

/** @typedef {{markup: string, isBehind: boolean}} Maps */

/** @param {SVGSVGElement} svg */
function svgUrlOf(svg) {
  const [copy, { width, height }] = [/** @type {SVGSVGElement} */ (svg.cloneNode(true)), svg.viewBox.baseVal];
  Object.entries({ width, height }).forEach(([name, size]) => copy.setAttribute(name, `${size}`));
  copy.setAttribute("style", "background: #fff; font-family: Arial, sans-serif; image-rendering: pixelated");
  return urlOf(new XMLSerializer().serializeToString(copy), "image/svg+xml");
}

/** @param {SVGSVGElement} svg */
async function pngUrlOf(svg) {
  const image = make("img", { src: svgUrlOf(svg) });
  await image.decode();
  const canvas = make("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.toDataURL();
}

async function csvUrl() {
  /** @type {{pixels: Record<string, number | null>[]}} */
  const { pixels } = await (await ask("api/map", [["run", session.run.id]])).json();
  const rows = pixels.map(pixel => Object.values(pixel).map(value => value ?? "nan"));
  return urlOf(formatCsv([Object.keys(pixels[0]), ...rows]), "text/csv");
}

/** @type {(card: HTMLElement) => Panel<Maps>} */
export function mapPanel(card) {
  let shown = "";
  find("header", card).append(saveButtons("map", { csv: async () => find("#maps svg") ? csvUrl() : null }));
  return new Panel(card, {
    path: "panels/maps",
    parameters: () => view.nside ? [["nside", view.nside]] : [],
    version: runSeconds,
    read: async response => ({ markup: await response.text(), isBehind: response.headers.has("Run-Behind") }),
    isPartial: maps => maps.isBehind,
    minRestMs: 1500,
    async draw(maps) {
      if (shown === (maps?.markup ?? "")) return;
      find("#maps").innerHTML = shown = maps?.markup ?? ""; // The server has escaped every name.
      for (const figure of findAll("#maps figure:has(svg)")) {
        const [caption, svg] = [find("figcaption", figure), find("svg", figure)];
        const formats = { png: () => pngUrlOf(svg), svg: async () => svgUrlOf(svg) };
        caption.append(saveButtons(`map-${caption.textContent}`, formats));
      }
    },
  });
}
