// What the server has said of the run that the page shows.
/** @import { Note, Run, Status } from "./types.js" */

export const session = {
  /** @type {Run} */
  run: { id: "", name: "", start_unix_s: null, rate_hz: null, reference: null, signals: [] },
  /** @type {Status | null} */
  status: null,
  /** @type {Note[]} */
  notes: [],
  notesProblem: "",
};

/** The server answered, and its message says why it would not do as asked. */
export class Refusal extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} path
 * @param {(string | number)[][]} [parameters]
 * @param {RequestInit} [options]
 */
export async function ask(path, parameters = [], options = {}) {
  const query = new URLSearchParams(parameters.map(pair => pair.map(String)));
  const response = await fetch(`${path}?${query}`, options);
  if (!response.ok) throw new Refusal(await response.text() || `Error ${response.status}.`, response.status);
  return response;
}

/** The run's length. */
export const runSeconds = () => session.status?.run.seconds ?? 0;

/**
 * An object's own entry, since a channel may be called `constructor`.
 * @template T
 * @param {Record<string, T> | undefined} table
 * @param {string} name
 */
export const entryOf = (table, name) => table && Object.hasOwn(table, name) ? table[name] : undefined;
