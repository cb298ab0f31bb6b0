using PolActors.Bench.Procedures;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Reports.Noise;

namespace PolActors.Bench.Steps;

/// <summary>
/// How alike the two bolometers of each pair answer unpolarized light, once their known responses are out.
/// </summary>
internal sealed class PairStep(DwellTime dwell, Illumination light, (double LowHz, double HighHz)? band) : IStep
{
    public static StepKind Kind { get; } = new(
        "pair",
        [.. DwellTime.Keys, .. Illumination.Keys, "band_hz"],
        ["relative_gain", "rejection_db", "balanced_rejection_db", "chi_square"],
        table => new PairStep(
            DwellTime.Read(table, defaultSettleS: 5, defaultSeconds: 120),
            Illumination.Read(table, DriveWave.Noise),
            FrequencyBand.Read(table["band_hz"])));

    public IReadOnlyList<Take> Takes(DeviceUnderTest subject) => dwell.Under(light, subject);

    public IEnumerable<string> Names(DeviceUnderTest subject) => Pairs(subject).Select(pair => pair.Key);

    public StepMeasurements Analyze(StepRun run)
    {
        var (findings, take) = (new StepMeasurements(), run.Take(0));
        SampleStream Stream(PsbChannel channel) => SampleStream.Of(run.Volts(channel, take), run.RateHz);

        foreach (var (name, x, y) in Pairs(run.Subject).Select(pair => (pair.Key, pair.First(), pair.Last())))
        {
            var spectra = PairSpectra.Of(Stream(x), Stream(y)).Deconvolved(x.Transfer, y.Transfer);
            var balance = PairBalance.Of(spectra, band?.LowHz ?? 0, band?.HighHz ?? double.PositiveInfinity);
            findings.Plots[name] = () =>
            [
                PairPlots.SumAndDifference(x.Name, y.Name, "V", spectra, balance),
                PairPlots.Coherence(x.Name, y.Name, spectra),
            ];
            var saturation = run.Saturation(x, take) ?? run.Saturation(y, take);
            if (saturation is not null || balance is null)
            {
                findings.Problems[name] = saturation ?? "No signal: the two share nothing above their noise.";
                continue;
            }

            findings.Add(name, "relative_gain", balance.RelativeGain, $"{y.Name} over {x.Name}");
            findings.Add(name, "rejection_db", balance.RejectionDb);
            findings.Add(name, "balanced_rejection_db", balance.BalancedRejectionDb);
            findings.AddExact(name, "chi_square", balance.ReducedChiSquare);
        }

        return findings;
    }

    private static IEnumerable<IGrouping<string, PsbChannel>> Pairs(DeviceUnderTest subject) => subject.Channels
        .Where(channel => channel.Pair is not null).GroupBy(channel => channel.Pair!).Where(pair => pair.Count() == 2);
}
