// The bar that stays at the top of the page, and the tab's title and icon.
/** @import { Status, Verdict } from "./types.js" */
import { nowLabel } from "./clock.js";
import { find, make, rebuild, setText } from "./dom.js";
import { duration, quantity } from "./format.js";
import { Refusal, session } from "./session.js";

/** @type {Record<string, string>} */
const SIGNS = { good: "", caution: "⚠ ", bad: "⛔ " };

let answeredAt = "";

// A long headline wraps, and what sticks beneath the bar must make room. An opened list only covers it for a while.
new ResizeObserver(() => find("#reasons").open
  || document.documentElement.style.setProperty("--verdict-height", `${find("#verdict").offsetHeight}px`),
).observe(find("#verdict"));

/** @param {Verdict} verdict */
function show({ level, headline, detail, warnings }) {
  const [bar, sentences] = [find("#verdict"), [detail, ...warnings].filter(Boolean)];
  bar.dataset.level = level;
  setText(find("#headline"), headline);
  setText(find("#detail"), sentences.join(" ") || "Nothing else needs attention.");
  const listed = [...sentences, ...linkFacts()];
  rebuild(find("#warnings"), listed, () => listed.map(sentence => make("li", {}, sentence)));
  document.title = `${SIGNS[level]}${headline} · ${find("#name").textContent}`;

  const dot = `<circle cx="8" cy="8" r="7" fill="${getComputedStyle(bar).backgroundColor}"/>`;
  const icon = `data:image/svg+xml,${encodeURIComponent(
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">${dot}</svg>`)}`;
  if (find("#icon").href !== icon) find("#icon").href = icon;
}

function linkFacts() {
  const link = session.status?.link;
  return !link ? [] : [`Link ${link.source}. Frames received: ${link.frames_received}. Gaps: ${link.gaps}. `
    + `Bytes discarded: ${link.bytes_discarded}. Reconnects: ${link.reconnects}.`];
}

/** @param {Status} status */
export function showVerdict({ verdict, run, bench }) {
  answeredAt = nowLabel();
  const { rate_hz, signals } = session.run;
  const channels = signals.filter(signal => signal.is_channel).length;
  const facts = [duration(run.seconds), `${channels} ch at ${quantity(rate_hz, "Hz").replace(/\.0+ /, " ")}`];
  setText(find("#name"), run.name);
  setText(find("#facts"), [...rate_hz ? facts : [], answeredAt].join(" · "));
  find("#bench").hidden = !bench || bench.is_over;
  if (bench) {
    setText(find("#step"), `Step ${bench.number} of ${bench.count}: ${bench.step}`);
    find("#progress").value = bench.fraction;
  }

  document.body.toggleAttribute("data-stale", false);
  if (["silent", "stopped", "unreadable"].includes(run.state)) document.body.dataset.stale = "link";
  show(verdict);
}

/**
 * A bench's verdict is final, so it outlasts its server. Nothing else does.
 * @param {unknown} error
 */
export function showLostServer(error) {
  const last = session.status;
  document.body.dataset.stale = "server";
  show(last?.bench?.is_over ? { ...last.verdict, headline: `${last.verdict.headline} · PolActors has ended` } : {
    level: "bad",
    headline: `No answer from PolActors${answeredAt && ` since ${answeredAt}`}`,
    detail: error instanceof Refusal ? error.message : "What is shown is old, and no alarm can reach this page.",
    warnings: [
      ...last ? [`Its last verdict was “${last.verdict.headline}”.`] : [],
      "If the recording has ended, polactors view RUN shows it again.",
    ],
  });
}
