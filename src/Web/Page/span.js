// The span of time that the plots show, in seconds since the run began.
import { runSeconds, session } from "./session.js";
import { choose, view } from "./view.js";

const MIN_SAMPLES = 4;

const minSpanS = () => MIN_SAMPLES / session.run.signals.reduce(
  (fastest, signal) => Math.max(fastest, signal.rate_hz), session.run.rate_hz ?? 1);

/** @returns {[number, number]} */
export function span() {
  const end = Math.max(runSeconds(), minSpanS());
  return view.fixed ?? [Math.max(0, end - Math.max(view.spanS, minSpanS())), end];
}

/**
 * Stops following, and shows as much of this span as lies in the run.
 * @type {(from: number, to: number) => void}
 */
export function showSpan(from, to) {
  const length = Math.max(minSpanS(), Math.min(to - from, runSeconds()));
  const start = Math.max(0, Math.min((from + to - length) / 2, runSeconds() - length));
  const decimals = Math.min(12, Math.max(0, 4 - Math.floor(Math.log10(length))));
  choose({ fixed: [Number(start.toFixed(decimals)), Number((start + length).toFixed(decimals))] });
}

/**
 * @param {number} factor Below 1 zooms in.
 * @param {number} [aboutS] The time that stays in its place. Without it, a span that follows goes on following.
 */
export function zoom(factor, aboutS) {
  const [from, to] = span();
  if (aboutS === undefined && !view.fixed) {
    const spanS = Number(Math.max(minSpanS(), factor * (to - from)).toPrecision(3));
    choose({ spanS: spanS > runSeconds() ? Infinity : spanS });
  } else {
    const pivot = aboutS ?? (from + to) / 2;
    showSpan(pivot + factor * (from - pivot), pivot + factor * (to - pivot));
  }
}

/** For a request. */
export const spanParameters = () => [["from", span()[0]], ["to", span()[1]]];

/** It changes only while the span is still being filled. */
export const spanVersion = () => Math.min(span()[1], runSeconds());
