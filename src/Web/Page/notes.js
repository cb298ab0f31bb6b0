// The list of notes and alarms, and the form that adds a note.
import { timeLabel } from "./clock.js";
import { find, make, rebuild, setText } from "./dom.js";
import { ask, Refusal, session } from "./session.js";
import { showSpan, span } from "./span.js";
import { view } from "./view.js";

const MAX_LISTED = 200, MAX_SPAN_S = 600;
const input = find("#note input");

/** The run that was shown when the note was begun. */
let meantFor = "";
let refusal = "";

/** @param {number} seconds */
function goTo(seconds) {
  const half = Math.min(MAX_SPAN_S, span()[1] - span()[0]) / 2;
  showSpan(seconds - half, seconds + half);
}

export function showNotes() {
  const notes = session.notes.slice(-MAX_LISTED).reverse();
  rebuild(find("#notes"), [notes, view.clock, session.run.id], () => notes.map(({ seconds, text, kind }) => make(
    "li",
    { className: kind },
    make("button", { onclick: () => goTo(seconds) }, timeLabel(seconds)),
    make("span", {}, text))));
  setText(find("#add-note"), view.fixed ? `Add at ${timeLabel(view.fixed[1])}` : "Add note");
  setText(find("#note-problem"), refusal || (session.notesProblem && `Notes cannot be added. ${session.notesProblem}`));
}

input.addEventListener("input", () => {
  meantFor = input.value === "" || session.run.signals.length === 0 ? "" : meantFor || session.run.id;
  refusal = "";
});

find("#note").addEventListener("submit", async (/** @type {Event} */ event) => {
  event.preventDefault();
  const parameters = [["run", meantFor || session.run.id], ...view.fixed ? [["end", Math.max(0, view.fixed[1])]] : []];
  find("#add-note").disabled = true;
  try {
    await ask("notes", parameters, { method: "POST", body: input.value });
    input.value = meantFor = refusal = "";
  } catch (error) {
    refusal = error instanceof Refusal ? error.message : "The note was not saved: PolActors does not answer.";
    if (error instanceof Refusal && error.status === 409) {
      refusal += " Add it again if it belongs in the new run.";
      meantFor = "";
    }
  }

  find("#add-note").disabled = false;
  showNotes();
});
