// Elements are built from nodes and never from markup, so names and notes stay text.

/** @type {(selector: string, within?: ParentNode) => any} */
export const find = (selector, within = document) => within.querySelector(selector);

/** @type {(selector: string, within?: ParentNode) => any[]} */
export const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => any} */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Leaves the same text alone, so that a selection in it survives.
 * @type {(element: Element, text: string) => void}
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const builtFor = new WeakMap();

/**
 * Builds the children again only when their inputs change. To replace a button under the pointer would lose its click.
 * @type {(element: Element, inputs: unknown, build: () => (Node | string)[]) => void}
 */
export function rebuild(element, inputs, build) {
  const key = JSON.stringify(inputs);
  if (builtFor.get(element) !== key) element.replaceChildren(...build());
  builtFor.set(element, key);
}
