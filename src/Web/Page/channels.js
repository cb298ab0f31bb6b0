// The grid of channels, coloured by state or by one of their figures.
/** @import { Health } from "./types.js" */
import { find, make, rebuild, setText } from "./dom.js";
import { quantity } from "./format.js";
import { figure, figuresOf, headlineFigure, stateOf, UNITS } from "./health.js";
import { inFocalPlane, inRows } from "./placement.js";
import { pick, selected } from "./selection.js";
import { entryOf, session } from "./session.js";
import { viridis, viridisStops } from "./theme.js";
import { view } from "./view.js";

const STATES = ["good", "dead", "unlocked", "noisy", "flagged", "waiting"];
const grid = find("#channels");

/** @type {string | undefined} */
let pointedAt;

/** @param {string} name */
const healthOf = name => entryOf(session.status?.channels, name);

function buildTiles() {
  const channels = session.run.signals.filter(signal => signal.is_channel);
  const plane = inFocalPlane(channels);
  const tiles = (view.grid !== "rows" && plane) || inRows(channels.length);
  const gridHeight = Math.max(0.01, ...tiles.map(tile => tile.y + tile.height));
  find("#layouts").hidden = !plane;
  grid.style.aspectRatio = 1 / gridHeight;
  return channels.map(({ name }, index) => {
    const { x, y, width, height } = tiles[index];
    const button = make("button", { value: name }, make("b", {}, name), make("span"));
    button.dataset.size = width > 0.2 && height > 0.1 ? "large" : width > 0.1 && height > 0.04 ? "medium" : "small";
    const [left, top, across, down] = [x, y / gridHeight, width, height / gridHeight].map(part => `${100 * part}%`);
    Object.assign(button.style, { left, top, width: across, height: down });
    return button;
  });
}

/**
 * From the 2nd to the 98th percentile, so that a few wild channels do not wash out the rest.
 * @type {(healths: Health[]) => [number, number] | null}
 */
function colorRange(healths) {
  const values = healths.map(health => health[view.color]).filter(Number.isFinite).sort((a, b) => a - b);
  const skipped = Math.floor(values.length / 50);
  return UNITS.has(view.color) && values.length > 0 ? [values[skipped], values[values.length - 1 - skipped]] : null;
}

/** @type {(healths: Health[], range: [number, number] | null) => void} */
function showKey(healths, range) {
  const counts = STATES.map(state => healths.filter(health => health.state === state).length);
  const ends = range?.map(end => quantity(end, UNITS.get(view.color) ?? ""));
  rebuild(find("#key"), ends ?? counts, () => ends
    ? [ends[0], make("i", { style: `background: linear-gradient(90deg, ${viridisStops})` }), ends[1]]
    : STATES.flatMap((state, k) => {
      const entry = make("span", {}, `${counts[k]} ${state}`);
      entry.dataset.state = state;
      return counts[k] > 0 ? [entry] : [];
    }));
}

function showDetails() {
  const name = pointedAt ?? selected().find(healthOf) ?? "";
  const health = healthOf(name);
  const [state, figures] = health ? [` is ${stateOf(health)}`, figuresOf(health)] : ["Click a channel to plot it.", []];
  rebuild(find("#channel"), [name, state, figures], () =>
    [make("span", {}, make("b", {}, name), state), ...figures.map(text => make("span", {}, text))]);
}

export function showChannels() {
  rebuild(grid, [session.run, view.grid], buildTiles);
  const healths = Object.values(session.status?.channels ?? {});
  const [range, chosen, words] = [colorRange(healths), selected(), view.find.toLowerCase()];
  const alarmed = new Set(session.status?.alarms.map(alarm => alarm.channel ?? alarm.field));
  for (const tile of grid.children) {
    const health = healthOf(tile.value);
    const label = `${tile.value}: ${health?.state ?? "waiting"}${health?.reason ? `, ${health.reason}` : ""}`;
    const value = range && health?.state !== "dead" ? health?.[view.color] : null;
    const fraction = range && Number.isFinite(value) ? (value - range[0]) / (range[1] - range[0] || 1) : null;
    if (tile.title !== label) tile.title = tile.ariaLabel = label;
    tile.dataset.state = health?.state ?? "waiting";
    tile.ariaPressed = chosen.includes(tile.value);
    tile.classList.toggle("unmatched", !label.toLowerCase().includes(words));
    tile.classList.toggle("alarmed", alarmed.has(tile.value));
    tile.style.background = fraction !== null ? `rgb(${viridis(fraction)})`
      : range && health?.state !== "dead" ? "var(--line)" : "";
    tile.style.color = fraction === null ? "" : fraction > 0.6 ? "#000" : "#fff";
    if (tile.dataset.size === "large") {
      setText(tile.lastChild, !health ? "" : range ? figure(health, view.color) : headlineFigure(health));
    }
  }

  showKey(healths, range);
  showDetails();
}

grid.addEventListener("click", (/** @type {any} */ click) => {
  const tile = click.target.closest("button");
  if (tile) pick(tile.value, click);
});
for (const type of ["pointerover", "pointerleave", "focusin", "focusout"]) {
  grid.addEventListener(type, (/** @type {any} */ event) => {
    pointedAt = type === "pointerover" || type === "focusin" ? event.target.closest("button")?.value : undefined;
    showDetails();
  });
}
