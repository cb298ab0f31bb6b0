// Starts the page, and asks for the run's status once a second. All else is fetched because of what that says.
/** @import { Run, Status } from "./types.js" */
import { showChannels } from "./channels.js";
import { find } from "./dom.js";
import { showFields } from "./fields.js";
import { mapPanel } from "./maps.js";
import { showNotes } from "./notes.js";
import { connectReference, showReferenceMenu } from "./reference.js";
import { ask, Refusal, session } from "./session.js";
import { sonogramPanel } from "./sonogram.js";
import { spectrumPanel } from "./spectra.js";
import { prefersDark } from "./theme.js";
import { showToolbar } from "./toolbar.js";
import { tracePanel } from "./traces.js";
import { showLostServer, showVerdict } from "./verdict.js";
import { choose, onViewChange, view } from "./view.js";

/** A server that takes longer is as good as gone. It is the time after which a link counts as silent. */
const TIMEOUT_MS = 4000;

const spectra = spectrumPanel(find("#spectra"), false);
const panels = [
  tracePanel(find("#traces"), false), spectra, sonogramPanel(find("#sonogram")), tracePanel(find("#pair"), true),
  spectrumPanel(find("#pair-spectra"), true), mapPanel(find("#maps-card")),
];
let isPolling = false;
let wasLost = false;

/** @type {(path: string, parameters?: string[][]) => Promise<any>} */
const get = async (path, parameters) =>
  (await ask(path, parameters, { signal: AbortSignal.timeout(TIMEOUT_MS) })).json();

function showAll() {
  [showToolbar, showReferenceMenu, showChannels, showFields, showNotes].forEach(show => show());
}

function refresh() {
  showAll();
  panels.forEach(panel => panel.refresh());
}

/**
 * The signals, units and references that were chosen stay. A zoom was of the old run, and goes.
 * @type {(run: Run, status: Status) => void}
 */
function changeOver(run, status) {
  const isAnother = session.run.id !== "" && session.run.id !== run.id;
  const isBeyondEnd = view.fixed !== null && view.fixed[0] >= status.run.seconds;
  session.run = run;
  panels.forEach(panel => panel.clear());
  choose(isAnother || isBeyondEnd ? { fixed: null, ranges: new Map() } : {});
}

async function update() {
  /** @type {Status} */
  const status = await get("api/channels");
  const { id, name, state, notes_version } = status.run;

  // A server that has come back may have read a mended instrument file.
  const isNew = id !== session.run.id || wasLost;
  const hasNewNotes = isNew || notes_version !== session.status?.run.notes_version;
  const getOfRun = (/** @type {string} */ path, /** @type {any} */ ifUnreadable) =>
    state === "unreadable" ? ifUnreadable : get(path, [["run", id]]);
  const [run, notes] = await Promise.all([
    isNew && getOfRun("api/run", { ...session.run, id, name, rate_hz: null, signals: [] }),
    hasNewNotes && getOfRun("api/notes", { notes: [] }),
  ]);

  // Nothing is kept until all has come, so one run's name is never shown with another's figures.
  [session.status, wasLost] = [status, false];
  if (notes) [session.notes, session.notesProblem] = [notes.notes, notes.problem ?? ""];
  if (run) changeOver(run, status);
  showVerdict(status);
  if (!document.hidden) {
    showAll();
    panels.forEach(panel => panel.poll());
  }
}

async function poll() {
  if (isPolling) return;
  isPolling = true;
  try {
    await update();
  } catch (error) {
    // Status 409 says that the run changed between two requests, and the next poll will find the new one.
    if (!(error instanceof Refusal && error.status === 409)) {
      // One that was only slow is the same server, so its plots can stay.
      wasLost ||= !(error instanceof DOMException);
      showLostServer(error);
    }
  }

  isPolling = false;
}

connectReference(() => spectra.answer?.spectra ?? []);
onViewChange(refresh);
prefersDark.addEventListener("change", refresh);
document.addEventListener("visibilitychange", refresh);
new Worker("ticker.js").addEventListener("message", poll);
showAll();
poll();
