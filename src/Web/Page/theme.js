// Colours for the plots, which cannot use the style sheet's because a saved plot has none.
import { view } from "./view.js";

// The lines are after Okabe and Ito's palette for colour-blind readers.
const LIGHT = {
  paper: "#ffffff", text: "#1c2127", muted: "#58616d", grid: "#e8ebef", frame: "#b9c0c9",
  note: "#7b3294", alarm: "#c4281c", ended: "#58616d", gap: "#e69f00",
  lines: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#c98a00", "#6a51a3", "#7f7f7f"],
  overlays: ["#1c2127", "#b0126b", "#6b7a00"],
};
const DARK = {
  paper: "#181e26", text: "#e3e8ee", muted: "#9aa6b4", grid: "#262f3a", frame: "#465363",
  note: "#cfa2ec", alarm: "#ff7b6d", ended: "#9aa6b4", gap: "#e69f00",
  lines: ["#56b4e9", "#f5924a", "#2fc79b", "#e39ac4", "#8f9dff", "#f0e442", "#b9e0f7", "#a8a8a8"],
  overlays: ["#f4f6f8", "#ff6fb5", "#c3d64a"],
};
const VIRIDIS = [[68, 1, 84], [72, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128],
  [94, 201, 98], [173, 220, 48], [253, 231, 37]];

export const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export const theme = () => view.theme === "dark" || (view.theme !== "light" && prefersDark.matches) ? DARK : LIGHT;

/**
 * Red, green and blue, from 0 to 255.
 * @param {number} fraction It saturates below 0 and above 1.
 */
export function viridis(fraction) {
  const place = Math.min(1, Math.max(0, fraction)) * (VIRIDIS.length - 1);
  const below = Math.min(VIRIDIS.length - 2, Math.floor(place));
  return VIRIDIS[below].map((low, k) => Math.round(low + (place - below) * (VIRIDIS[below + 1][k] - low)));
}

export const viridisStops = VIRIDIS.map(color => `rgb(${color})`);
