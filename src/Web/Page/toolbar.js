// The controls that set the view. One with data-view="WORD" sets that word of it.
import { find, findAll, make, rebuild } from "./dom.js";
import { overlaid, selected, toggleOverlay, toggleSignal } from "./selection.js";
import { session } from "./session.js";
import { showSpan, span, zoom } from "./span.js";
import { choose, view } from "./view.js";

/** On a touch screen a drag scrolls the page, until Zoom or Pan is pressed. */
const isTouched = matchMedia("(pointer: coarse)").matches;

export const dragMode = () => view.drag === "pan" ? "pan" : view.drag === "zoom" || !isTouched ? "zoom" : false;

/** @type {(menu: HTMLSelectElement, prompt: string, plotted: string[]) => void} */
function showMenu(menu, prompt, plotted) {
  const group = (/** @type {string} */ label, /** @type {boolean} */ isChannel) => make("optgroup", { label },
    ...session.run.signals.filter(signal => signal.is_channel === isChannel && !plotted.includes(signal.name))
      .map(({ name }) => make("option", { value: name }, name)));
  rebuild(menu, [session.run.id, session.run.signals.length, plotted], () =>
    [make("option", { value: "" }, prompt), group("Fields", false), group("Channels", true)]);
}

export function showToolbar() {
  document.documentElement.dataset.theme = view.theme;
  for (const control of findAll("[data-view]")) {
    const chosen = /** @type {any} */ (view)[control.dataset.view];
    if (control.matches("button")) control.ariaPressed = control.value === chosen;
    else if (control.value !== chosen) control.value = chosen;
  }

  const [from, to] = span();
  for (const button of findAll("#spans button")) {
    button.ariaPressed = Number(button.value) === (view.fixed ? to - from : view.spanS);
  }

  findAll("#drags button").forEach(button => button.ariaPressed = button.value === dragMode());
  find("#follow").ariaPressed = !view.fixed;
  find("[data-view=unit][value=K]").disabled = !session.run.signals.some(signal => signal.has_gain);
  showMenu(find("#add"), "Add trace…", selected());
  showMenu(find("#overlay"), "Overlay…", overlaid());
}

for (const control of findAll("[data-view]")) {
  const type = control.matches("button") ? "click" : "change";
  control.addEventListener(type, () => choose({ [control.dataset.view]: control.value }));
}

for (const button of findAll("#drags button")) {
  button.addEventListener("click", () => choose({ drag: view.drag === button.value ? "" : button.value }));
}

for (const button of findAll("#spans button")) {
  const spanS = Number(button.value);
  button.addEventListener("click", () => view.fixed && spanS < Infinity
    ? showSpan((span()[0] + span()[1] - spanS) / 2, (span()[0] + span()[1] + spanS) / 2)
    : choose({ spanS, fixed: null }));
}

for (const button of findAll("#moves button")) {
  const { scale, shift = 0 } = button.dataset;
  button.addEventListener("click", () => {
    const [from, to] = span();
    if (scale) zoom(Number(scale));
    else showSpan(from + shift * (to - from), to + shift * (to - from));
  });
}

find("#follow").addEventListener("click", () => view.fixed ? choose({ fixed: null }) : showSpan(...span()));
find("#add").addEventListener("change", () => toggleSignal(find("#add").value));
find("#overlay").addEventListener("change", () => toggleOverlay(find("#overlay").value));
find("#search").value = view.find;
find("#search").addEventListener("input", () => choose({ find: find("#search").value }));
find("#search").addEventListener("keydown", (/** @type {KeyboardEvent} */ key) => {
  const matches = findAll("#channels button:not(.unmatched)").map(tile => tile.value);
  if (key.key === "Enter" && matches.length > 0) choose({ signals: matches.slice(0, 8) });
});
