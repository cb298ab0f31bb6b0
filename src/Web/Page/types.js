// The server's answers, for editors and type checkers. docs/live-api.md describes each.

/**
 * @typedef {{name: string, unit: string, rate_hz: number, is_channel: boolean, has_gain: boolean,
 *   offset_deg: [number, number] | null}} Signal
 * @typedef {{id: string, name: string, start_unix_s: number | null, rate_hz: number | null, reference: string | null,
 *   signals: Signal[]}} Run
 * @typedef {{level: string, headline: string, detail: string, warnings: string[]}} Verdict
 * @typedef {{state: string, reason: string | null, noise_problem: string | null} & Record<string, any>} Health
 * @typedef {{seconds: number, text: string, kind: "note" | "alarm" | "ended"}} Note
 *
 * @typedef {object} Status
 * @property {Record<string, Health>} channels
 * @property {Record<string, {value: number | null, unit: string}>} fields
 * @property {{field: string | null, channel: string | null}[]} alarms
 * @property {Verdict} verdict
 * @property {{id: string, name: string, state: string, seconds: number, analysed_seconds: number,
 *   notes_version: string}} run
 * @property {{source: string, frames_received: number, gaps: number, reconnects: number,
 *   bytes_discarded: number} | null} link
 * @property {{step: string, number: number, count: number, fraction: number, is_over: boolean} | null} bench
 *
 * @typedef {{name: string, unit: string, first_s: number, step_s: number, samples_per_bin: number,
 *   min: (number | null)[], max: (number | null)[], bins_with_gaps: number[]}} Trace
 * @typedef {{traces: Trace[], fraction_read: number}} Traces
 *
 * @typedef {{frequency_hz: number[], psd: (number | null)[], volts_per_k?: (number | null)[] | null}} Curve
 * @typedef {{name: string, unit: string, measured: Curve, model?: Curve, net_k_per_rthz?: number | null,
 *   white_per_rthz?: number | null, knee_hz?: number | null, problem?: string | null,
 *   is_of_excerpts?: boolean}} Spectrum
 * @typedef {{spectra: Spectrum[], references: Spectrum[], is_reference_catching_up: boolean}} Spectra
 *
 * @typedef {{name: string, unit: string, from_s: number, to_s: number, step_hz: number, columns: number,
 *   min_db: number | null, max_db: number, decibels: (number | null)[], is_of_excerpts: boolean}} Sonogram
 *
 * @typedef {(string | number | null | undefined)[][]} Rows A table, whose first row holds its headings.
 */
export {};
