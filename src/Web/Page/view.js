// What the viewer has chosen. All of it lives in the address, so a reload or a copied link shows the same.

/** Those that are empty have their default, and stay out of the address. */
const WORDS = /** @type {const} */ (
  ["unit", "clock", "axes", "psd", "ref", "color", "grid", "find", "drag", "theme", "nside"]);
const DEFAULT_SPAN_S = 60;

/**
 * @typedef {object} Choices
 * @property {string[]} signals Empty for the first channels.
 * @property {string[]} overlays Those on the right-hand axes.
 * @property {number} spanS How much of the run's end is shown while following.
 * @property {[number, number] | null} fixed In seconds since the run began. Null while following.
 * @property {Map<string, [number, number]>} ranges Of each other axis that has been zoomed.
 * @typedef {Choices & Record<typeof WORDS[number], string>} View
 */

/** @type {(ends: (string | null)[]) => [number, number] | null} */
function rangeOf(ends) {
  const [low, high] = ends.map(end => parseFloat(end ?? ""));
  return Number.isFinite(high - low) && low < high ? [low, high] : null;
}

/** @returns {View} */
function read() {
  const query = new URLSearchParams(location.search);
  const ranges = query.getAll("range").map(text => text.split(","))
    .map(([low, high, ...axis]) => [axis.join(), rangeOf([low, high])]).filter(([, range]) => range);
  const spanS = query.get("span") === "all" ? Infinity : Number(query.get("span"));
  return /** @type {View} */ ({
    ...Object.fromEntries(WORDS.map(word => [word, query.get(word) ?? ""])),
    signals: [...new Set(query.getAll("signal"))],
    overlays: [...new Set(query.getAll("overlay"))],
    spanS: spanS > 0 ? spanS : DEFAULT_SPAN_S,
    fixed: rangeOf([query.get("from"), query.get("to")]),
    ranges: new Map(/** @type {any} */ (ranges)),
  });
}

/** Only the view is written, so a token that came in the address leaves it. */
function write() {
  const query = new URLSearchParams([
    ...view.signals.map(name => ["signal", name]),
    ...view.overlays.map(name => ["overlay", name]),
    ...view.fixed ? [["from", `${view.fixed[0]}`], ["to", `${view.fixed[1]}`]] : [],
    ...view.spanS === DEFAULT_SPAN_S ? [] : [["span", view.spanS === Infinity ? "all" : `${view.spanS}`]],
    ...WORDS.filter(word => view[word]).map(word => [word, view[word]]),
    ...[...view.ranges].map(([axis, range]) => ["range", `${range},${axis}`]),
  ]);
  try {
    history.replaceState(null, "", `${location.pathname}${query.size > 0 ? "?" : ""}${query}`);
  } catch {
    // Safari limits how often the address may change, which a spun wheel can exceed.
    setTimeout(write, 1000);
  }
}

export const view = read();
write();

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export const onViewChange = listener => listeners.push(listener);

/** @param {Partial<View>} choices */
export function choose(choices) {
  Object.assign(view, choices);
  write();
  listeners.forEach(listener => listener());
}
