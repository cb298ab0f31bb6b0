// The reference spectra: those of the server's --reference, or else ones that were frozen or loaded from a file. The
// browser keeps the latter, so they outlast a reload and the run itself.
/**
 * @import { Spectra, Spectrum } from "./types.js"
 * @typedef {{label: string, spectra: Spectrum[]}} Kept
 */
import { nowLabel } from "./clock.js";
import { find, make, rebuild } from "./dom.js";
import { session } from "./session.js";
import { readSpectra } from "./spectrum-file.js";
import { choose, view } from "./view.js";

const STORAGE_KEY = "polactors-reference";

/** @type {Kept | null} */
let kept = null;
let problem = "";
try {
  const stored = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "null");
  kept = stored?.spectra.every((/** @type {Spectrum} */ each) => each.measured.psd.map) ? stored : null;
} catch {
  // Storage is forbidden, or holds what another program on this port left there.
}

/** @param {Kept} reference */
function keep(reference) {
  [kept, problem] = [reference, ""];
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(reference));
  } catch {
    problem = "The browser cannot store this reference, so it lasts only until a reload.";
  }

  choose({ ref: "kept" });
}

const source = () => view.ref === "none" ? "none"
  : session.run.reference !== null && (view.ref !== "kept" || !kept) ? "run"
  : kept ? "kept" : "none";

/**
 * Each reference with the live spectrum of its name. If none has such a name, the first is shown, so that one channel
 * can be compared with another.
 * @type {(shown: Spectrum[], answer: Spectra) => {pairs: [Spectrum, Spectrum][], remark: string}}
 */
export function referencesFor(shown, answer) {
  const references = { none: [], run: answer.references, kept: kept?.spectra ?? [] }[source()];

  /** @type {[Spectrum, Spectrum][]} */
  const pairs = shown.flatMap(live => references.filter(each => each.name === live.name)
    .map(reference => /** @type {[Spectrum, Spectrum]} */ ([reference, live])));
  const lacking = shown.filter(live => !pairs.some(([reference]) => reference.name === live.name));
  if (pairs.length === 0 && references[0] && shown[0]) pairs.push([references[0], shown[0]]);
  return {
    pairs,
    remark: problem || (source() === "none" ? ""
      : source() === "run" && answer.is_reference_catching_up ? "The reference run is still being read."
      : lacking.length > 0 ? `The reference has no ${lacking.map(live => live.name).join(", ")}.` : ""),
  };
}

export function showReferenceMenu() {
  const options = [["none", "No reference"], ["run", session.run.reference], ["kept", kept?.label]];
  rebuild(find("#reference"), options, () =>
    options.filter(([, label]) => label).map(([value, label]) =>
      make("option", { value }, value === "none" ? `${label}` : `Ref: ${label}`)));
  if (find("#reference").value !== source()) find("#reference").value = source();
}

/** @param {() => Spectrum[]} shownNow */
export function connectReference(shownNow) {
  find("#reference").addEventListener("change", () => {
    problem = "";
    choose({ ref: find("#reference").value });
  });
  find("#freeze").addEventListener("click", () => {
    const spectra = shownNow().filter(spectrum => spectrum.measured.psd.some(Boolean));
    if (spectra.length > 0) keep({ label: `frozen ${nowLabel()}, ${session.run.name}`, spectra });
  });
  find("#load").addEventListener("click", () => find("#file").click());
  find("#file").addEventListener("change", async () => {
    const [file] = find("#file").files;
    try {
      keep({ label: file.name, spectra: await readSpectra(file) });
    } catch (error) {
      problem = `${file?.name} is no reference: ${/** @type {Error} */ (error).message}`;
      choose({});
    }

    find("#file").value = "";
  });
}
