// Thermometers and all else that is no channel, with their latest readings.
/** @import { Signal } from "./types.js" */
import { find, make, rebuild, setText } from "./dom.js";
import { reading } from "./format.js";
import { overlaid, pick, selected, toggleOverlay } from "./selection.js";
import { entryOf, session } from "./session.js";
import { view } from "./view.js";

/**
 * A field with a stated unit is one that somebody wants to read, so it comes before pointing and counters.
 * @param {Signal} field
 */
const rankOf = field => field.unit === "" ? 2 : field.unit === "deg" ? 1 : 0;

/** @param {Signal} field */
const buildRow = ({ name }) => make("li", {},
  make("button", { className: "plots", title: name, onclick: (/** @type {any} */ click) => pick(name, click) }, name),
  make("output", { ariaLive: "off" }),
  make("button", { className: "overlays", ariaLabel: `Overlay ${name}`, onclick: () => toggleOverlay(name) },
    "Overlay"));

export function showFields() {
  const fields = session.run.signals.filter(signal => !signal.is_channel).sort((a, b) => rankOf(a) - rankOf(b));
  const [list, chosen, overlays] = [find("#fields"), selected(), overlaid()];
  find("#fields-card").hidden = fields.length === 0;
  rebuild(list, fields, () => fields.map(buildRow));
  fields.forEach(({ name, unit }, index) => {
    const row = list.children[index];
    const [plots, value, overlay] = row.children;
    row.hidden = !name.toLowerCase().includes(view.find.toLowerCase());
    row.classList.toggle("alarmed", session.status?.alarms.some(alarm => alarm.field === name) ?? false);
    setText(value, reading(entryOf(session.status?.fields, name)?.value, unit));
    [plots.ariaPressed, overlay.ariaPressed] = [chosen.includes(name), overlays.includes(name)];
  });
}
