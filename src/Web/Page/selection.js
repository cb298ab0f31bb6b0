// Which signals are plotted.
import { session } from "./session.js";
import { choose, view } from "./view.js";

const MAX_SIGNALS = 8, MAX_OVERLAYS = 3, DEFAULT_SIGNALS = 2;

/** @param {string} name */
export const signalNamed = name => session.run.signals.find(signal => signal.name === name);

/** Those chosen that this run has, or else its first. */
export function selected() {
  const known = view.signals.filter(signalNamed).slice(0, MAX_SIGNALS);
  const [first] = session.run.signals;
  return known.length > 0 ? known : session.run.signals.slice(0, DEFAULT_SIGNALS)
    .filter(signal => signal.is_channel || signal === first).map(signal => signal.name);
}

export const overlaid = () => view.overlays.filter(signalNamed).slice(0, MAX_OVERLAYS);

/** @type {(names: string[], name: string, most: number) => string[]} */
const toggled = (names, name, most) =>
  names.includes(name) ? names.filter(each => each !== name) : [...names, name].slice(-most);

/** @param {string} name */
export const toggleSignal = name => choose({ signals: toggled(selected(), name, MAX_SIGNALS) });

/** @param {string} name */
export const toggleOverlay = name => choose({ overlays: toggled(overlaid(), name, MAX_OVERLAYS) });

/**
 * A plain click plots one signal alone. With Ctrl, Shift or ⌘ it adds the signal, or takes it away.
 * @type {(name: string, click: MouseEvent) => void}
 */
export const pick = (name, click) =>
  click.ctrlKey || click.metaKey || click.shiftKey ? toggleSignal(name) : choose({ signals: [name] });
