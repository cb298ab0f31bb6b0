using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Reports.Noise;

namespace PolActors.Bench.Steps;

/// <summary>Each channel's noise in the dark, seen through its response as far as that is known.</summary>
internal sealed class NoiseStep(DwellTime dwell, (double LowHz, double HighHz)? rmsBand, (double, double)? fitBand)
    : IStep
{
    public static StepKind Kind { get; } = new(
        "noise",
        [.. DwellTime.Keys, "rms_band_hz", "fit_band_hz"],
        ["white_v_per_rthz", "net_k_per_rthz", "knee_hz", "slope", "rms_v", "line_v", "flagged_fraction", "chi_square"],
        table => new NoiseStep(
            DwellTime.Read(table, defaultSettleS: 60, defaultSeconds: 600),
            FrequencyBand.Read(table["rms_band_hz"]),
            FrequencyBand.Read(table["fit_band_hz"])));

    public IReadOnlyList<Take> Takes(DeviceUnderTest subject) => dwell.Under(Illumination.Dark, subject);

    public StepMeasurements Analyze(StepRun run)
    {
        var (findings, take) = (new StepMeasurements(), run.Take(0));
        NoiseMeasurement Measure(PsbChannel channel) => NoiseMeasurement.Of(
            SampleStream.Of(run.Volts(channel, take), run.RateHz),
            new NoiseOptions { Transfer = channel.Transfer, FitBand = fitBand });

        foreach (var (channel, noise) in run.Channels.AsParallel().AsOrdered().Select(each => (each, Measure(each))))
        {
            var name = channel.Name;
            findings.Plots[name] = () =>
            [
                NoisePlots.Spectrum(name, "V", noise),
                NoisePlots.Residuals(name, noise.Fit),
                NoisePlots.Allan(name, "V", noise.Allan),
            ];
            findings.AddExact(name, "flagged_fraction", noise.FlaggedShare);
            if (run.Saturation(channel, take) is { } saturation)
            {
                findings.Problems[name] = saturation;
                continue;
            }

            // Lines and rms need no model, but they do need a spectrum.
            if (noise.Fit.Bins.Length > 0)
            {
                ReportSpectrum(findings, name, noise);
            }

            ReportFit(findings, channel, noise);
        }

        return findings;
    }

    private static void ReportFit(StepMeasurements findings, PsbChannel channel, NoiseMeasurement noise)
    {
        var (name, fit) = (channel.Name, noise.Fit);
        if (fit.Problem is { } problem)
        {
            findings.Problems[name] = channel.Transfer.BolometerPoles.Count == 0 && fit.Bins.Length > 0
                ? $"{problem}. If a filter shapes it, put a transfer step first or set fit_band_hz."
                : $"{problem}.";
        }

        findings.Add(name, "white_v_per_rthz", fit.WhitePerRootHz);
        findings.Add(name, "net_k_per_rthz", channel.HasGain ? noise.NoiseEquivalent(channel.VoltsPerK) : null);
        findings.Add(name, "knee_hz", fit.KneeHz);
        findings.Add(name, "slope", fit.Slope);
        findings.AddExact(name, "chi_square", fit.ReducedChiSquare);
    }

    private void ReportSpectrum(StepMeasurements findings, string name, NoiseMeasurement noise)
    {
        var (lowHz, highHz) = rmsBand ?? (0, noise.Spectrum.NyquistHz);
        var strongest = noise.Lines.MaxBy(line => line.Amplitude.Value);
        findings.Add(name, "rms_v", noise.Spectrum.Rms(lowHz, highHz));
        findings.Add(
            name,
            "line_v",
            strongest?.Amplitude ?? new Measured(0, double.NaN),
            strongest is null ? "no line shows" : FormattableString.Invariant($"at {strongest.FrequencyHz:g4} Hz"));
    }
}
