// The line above a plot, which names its curves and gives their values under the cursor.
import { find, findAll, make, rebuild, setText } from "./dom.js";

/** @typedef {{name: string, color?: string, value: string, remove?: () => void}} Entry */

/** @type {(card: HTMLElement, at: string, entries: Entry[]) => void} */
export function showReadout(card, at, entries) {
  const line = find(".readout", card);
  rebuild(line, entries.map(({ name, color, remove }) => [name, color, Boolean(remove)]), () => [
    make("span", { className: "at" }),
    ...entries.map(({ name, color, remove }) => make("span", {},
      ...color ? [make("i", { style: `background: ${color}` })] : [],
      make("b", {}, name),
      make("output", { ariaLive: "off" }),
      ...remove ? [make("button", { ariaLabel: `Remove ${name}`, title: "Remove", onclick: remove }, "×")] : [])),
  ]);
  setText(line.firstChild, at);
  findAll("output", line).forEach((output, index) => {
    // It only ever widens, or the line would wrap and unwrap, and the plot beneath would jump.
    setText(output, entries[index].value);
    output.style.minWidth = `${Math.max(parseFloat(output.style.minWidth) || 0, 0.9 * entries[index].value.length)}ch`;
  });
}
