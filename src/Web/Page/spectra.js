// A card of spectra: the chosen signals with their models and references, or a pair's sum and difference.
/**
 * @import { Drawn } from "./curves.js"
 * @import { Cursor } from "./plot.js"
 * @import { Spectra, Spectrum } from "./types.js"
 */
import { asdOf, nearestIn, perRootHz, tableOf } from "./curves.js";
import { quantity } from "./format.js";
import { Panel } from "./panel.js";
import { Plot } from "./plot.js";
import { showReadout } from "./readout.js";
import { referencesFor } from "./reference.js";
import { addSaveButtons } from "./save.js";
import { selected, signalNamed } from "./selection.js";
import { session } from "./session.js";
import { spanParameters, spanVersion } from "./span.js";
import { spectrumFigure } from "./spectrum-figure.js";
import { theme } from "./theme.js";
import { view } from "./view.js";

/** @param {Spectrum} spectrum */
const unitOf = spectrum => view.unit === "K" && spectrum.measured.volts_per_k ? "K" : spectrum.unit;

/** @type {(name: string, spectrum: Spectrum) => string} */
const labelOf = (name, { net_k_per_rthz: net, white_per_rthz: white, knee_hz: knee }) => [
  name,
  ...net ? [`NET ${quantity(net, "K/√Hz")}`] : white ? [`white ${quantity(white, "V/√Hz")}`] : [],
  ...knee ? [`knee ${quantity(knee, "Hz")}`] : [],
].join(" · ");

/** @type {(spectrum: Spectrum, color: string) => Drawn[]} */
function curvesOf(spectrum, color) {
  const { name, unit, measured, model, net_k_per_rthz: net } = spectrum;
  const [hz, wanted] = [measured.frequency_hz, unitOf(spectrum)];

  /** @type {Drawn[]} */
  const curves = [
    { role: "measured", heading: name, label: labelOf(name, spectrum), color, hz,
      asd: asdOf(measured, unit, wanted, measured) },
    { role: "model", heading: `${name} model`, color: theme().text, hz: model?.frequency_hz ?? [],
      asd: model ? asdOf(model, unit, wanted, measured) : [] },
    { role: "net", heading: "", color, hz: net && wanted === "K" ? [hz[0], hz[hz.length - 1]] : [],
      asd: [net ?? null, net ?? null] },
  ];
  return curves.filter(curve => curve.hz.length > 0);
}

/** @type {(card: HTMLElement, isPair: boolean) => Panel<Spectra>} */
export function spectrumPanel(card, isPair) {
  /** @type {Drawn[]} */
  let curves = [];
  let unit = "";

  /** Only a channel has a running spectrum. */
  const isOfSpan = () => isPair || view.psd === "span" || !signalNamed(selected()[0])?.is_channel;

  /** @param {Cursor | null} cursor */
  function readOut(cursor) {
    const read = cursor ? curves.filter(curve => curve.label) : [];
    const hz = cursor && read[0]?.hz[nearestIn(read[0], cursor.x)];
    const hint = curves.some(curve => curve.role === "model") ? "Running averages. The dashed line is the model." : "";
    showReadout(card, hz ? quantity(hz, "Hz", 4) : isOfSpan() && curves[0] ? "Of the span that is shown." : hint,
      read.map(curve => ({
        name: curve.heading,
        color: curve.color,
        value: hz && hz >= curve.hz[0] && hz <= curve.hz[curve.hz.length - 1]
          ? quantity(curve.asd[nearestIn(curve, hz)], perRootHz(unit))
          : "–",
      })));
  }

  /** @param {Spectra | null} answer */
  async function draw(answer) {
    const all = answer?.spectra ?? [];
    unit = all[0] ? unitOf(all[0]) : "";
    const shown = all.filter(spectrum => unitOf(spectrum) === unit && (isOfSpan() || spectrum.model));
    const colorOf = (/** @type {Spectrum} */ spectrum) => theme().lines[all.indexOf(spectrum)];
    const { pairs, remark } = answer && !isPair ? referencesFor(shown, answer) : { pairs: [], remark: "" };

    /** @type {Drawn[]} */
    const references = pairs.map(([reference, live]) => ({
      role: "reference",
      heading: `${reference.name} reference`,
      label: labelOf(`${reference.name} reference`, { ...reference, knee_hz: null }),
      color: shown.length > 1 ? `${colorOf(live)}80` : theme().muted,
      hz: reference.measured.frequency_hz,
      asd: asdOf(reference.measured, reference.unit ?? live.unit, unit, live.measured),
    }));
    curves = [...shown.flatMap(spectrum => curvesOf(spectrum, colorOf(spectrum))), ...references]
      .filter(curve => curve.asd.some(Boolean));
    await plot.draw(curves.length > 0 ? spectrumFigure(curves, unit, card.id, plot.frame) : null);

    const [leftOut, unfitted] = [all.filter(each => !shown.includes(each)), shown.find(each => each.problem)];
    return [
      remark,
      pairs.some(([reference]) => reference.unit === undefined) && "The reference is taken to be as recorded.",
      references.some(curve => !curve.asd.some(Boolean)) && `The reference cannot be shown in ${perRootHz(unit)}.`,
      unfitted && `${unfitted.name} has no ${unfitted.white_per_rthz ? "knee" : "model"}: ${unfitted.problem}.`,
      !unfitted && answer && curves.length === 0 && "There are too few good samples, or they do not vary.",
      leftOut.length > 0 && `Plot ${leftOut.map(each => each.name).join(" or ")} alone for its spectrum.`,
      shown.some(each => each.is_of_excerpts) && "Of evenly spaced excerpts.",
    ].filter(Boolean).join(" ");
  }

  const plot = new Plot(card, readOut, () => panel.refresh());

  /** @type {Panel<Spectra>} */
  const panel = new Panel(card, {
    path: "api/spectra",
    parameters: () => [
      ...selected().filter(name => isOfSpan() || signalNamed(name)?.is_channel).map(name => ["signal", name]),
      ...isPair ? [["pair", 1]] : [],
      ...isOfSpan() ? spanParameters() : [],
    ],
    version: () => isOfSpan() ? spanVersion() : session.status?.run.analysed_seconds,
    isPartial: answer => answer.is_reference_catching_up && !isPair,
    minRestMs: 1500,
    draw,
  });
  addSaveButtons(card, plot, () => tableOf(curves, unit));
  return panel;
}
