using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Solving;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;
using static System.FormattableString;

namespace PolActors.Studies.Noise;

/// <summary>The bias of noise spectra that are estimated with the map, and its Monte Carlo correction.</summary>
internal sealed class NoiseBiasStudy : IStudy
{
    /// <summary>The paper's figures (section 3.3): under 1% if deep or corrected, and up to 10% if shallow.</summary>
    private const double MaxBias = 0.01, MaxShallowBias = 0.10;

    /// <summary>Few, as the deep field has four times the samples and no claim uses its correction.</summary>
    private const int DeepFieldRealizations = 6;

    private static readonly Band AboveSignal = new(5, 25);
    private static readonly Band[] Bands = [new(0.05, 0.5), new(0.5, 1.5), new(1.5, 5), Band.Signal, AboveSignal];

    public string Name => "noise-bias";

    public string Title => "The bias of the noise estimate";

    public async Task<StudyResult> RunAsync(StudyContext context)
    {
        var (sky, nside) = (BuiltInSky.Create(), context.IsPaperSize ? 1024 : BuiltInSky.Nside);
        var deepRealizations = context.IsPaperSize ? NoiseBias.DefaultRealizations : DeepFieldRealizations;
        context.Display.Report("fields", 0, "shallow");
        var shallow = await BiasedField.MeasureAsync(
            context, sky, ("shallow", 750, 40), nside, NoiseBias.DefaultRealizations);
        context.Display.Report("fields", 0.7, "deep");
        var deep = await BiasedField.MeasureAsync(context, sky, ("deep", 90, 175), nside, deepRealizations);
        context.Display.Report("fields", 1);
        return new StudyResult(
            Invariant($"Eight B03-like channels, 7% flagged, at nside {nside}, with the paper's time on each pixel: ")
                + "as 40 hours on 750 deg² and 175 hours on 90 deg² are at nside 1024. The truth is the same noise, "
                + Invariant($"recorded again with no sky and no gaps. {NoiseBias.DefaultRealizations} realizations on ")
                + Invariant($"the shallow field, and {deepRealizations} on the deep."),
            Claims(shallow, deep),
            [Figure(shallow, deep), Biases(shallow, deep)]);
    }

    private static string Percent(double share) => Invariant($"{100 * share:+0.00;−0.00;0.00}%");

    private static Claim[] Claims(BiasedField shallow, BiasedField deep)
    {
        var (raw, worst) = (shallow.RawBias(Band.Signal), Bands.MinBy(shallow.PredictedBias)!);
        var (ofDeep, corrected) = (deep.RawBias(Band.Signal), shallow.CorrectedBias(Band.Signal));
        var aboveSignal = deep.RawBias(AboveSignal);
        var ofModel = Band.Signal.MeanOverModel(deep.Raw, BiasedField.Detector) - 1;
        return
        [
            new(
                "On a shallow field, the raw spectra are low by up to 10% in the signal band.",
                $"{Percent(raw)} over {Band.Signal} (limits: −1% and −10%). The realizations put it at "
                    + $"{Percent(shallow.PredictedBias(worst))} over {worst}, where it is worst.",
                raw is < -MaxBias and >= -MaxShallowBias)
            {
                Values = [("bias", raw), ("worst_bias", shallow.PredictedBias(worst))],
            },
            new(
                "On a deep field, their bias is under 1%.",
                $"{Percent(ofDeep)} over {Band.Signal} (limit: 1%).",
                Math.Abs(ofDeep) < MaxBias) { Values = [("bias", ofDeep)] },
            new(
                "The transfer function from 75 realizations brings the bias under 1%.",
                $"{Percent(corrected)} is left on the shallow field over {Band.Signal} (limit: 1%).",
                Math.Abs(corrected) < MaxBias) { Values = [("bias", corrected)] },
            new(
                "Undoing the readout and filling the gaps add no bias of their own.",
                $"On the deep field, the raw spectra are {Percent(aboveSignal)} from the truth over {AboveSignal}, and "
                    + $"{Percent(ofModel)} from the emulator's formula over {Band.Signal} (limit: 1% each).",
                Math.Abs(aboveSignal) < MaxBias && Math.Abs(ofModel) < MaxBias)
            {
                IsOurs = true,
                Values = [("bias_above_band", aboveSignal), ("bias_from_formula", ofModel)],
            },
        ];
    }

    /// <summary>Below the signal band, a bin of the short study has too few modes to show a few percent.</summary>
    private static Curve Ratio(string name, BinnedSpectrum one, BinnedSpectrum other) => new(
        name,
        [.. one.FrequencyHz.Select(hz => hz >= Band.Signal.LowHz ? hz : double.NaN)],
        [.. one.Psd.Zip(other.Psd, (a, b) => a / b)]);

    private static Html Figure(BiasedField shallow, BiasedField deep) => Page.Section(
        "Spectra and bias",
        "The paper's figure, averaged over channels and chunks.",
        LinePlot.Draw(
            "The shallow field's deconvolved streams",
            MeanSpectrum.Frequency,
            MeanSpectrum.Amplitude,
            [shallow.Data.Curve("signal and noise"), shallow.Raw.Curve("signal subtracted")]),
        LinePlot.Draw(
            "Transfer function of the noise estimate, from the realizations",
            MeanSpectrum.Frequency,
            new PlotAxis("Estimated power / true power"),
            [
                Ratio("deep", deep.Raw, deep.Corrected),
                Ratio("shallow", shallow.Raw, shallow.Corrected),
                Ratio("shallow: this run against its truth", shallow.Raw, shallow.Truth) with { IsDots = true },
            ]));

    private static Html Biases(params BiasedField[] fields) => Page.Section(
        "Bias by band",
        "One run's gaps and map add chance to its raw and corrected bias: about 40% over the root of the modes.",
        HtmlTable.Of(
            from field in fields from band in Bands select (field, band),
            ("Field and band", row => $"{row.field.Name}, {row.band}"),
            ("Modes", row => $"{row.band.Modes(row.field.Raw):N0}"),
            ("Raw", row => $"{Percent(row.field.RawBias(row.band))}"),
            ("By the realizations", row => $"{Percent(row.field.PredictedBias(row.band))}"),
            ("Corrected", row => $"{Percent(row.field.CorrectedBias(row.band))}")));
}
