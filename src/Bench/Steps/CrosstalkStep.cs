using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;
using PolActors.Protocols.Boards;
using PolActors.Readout.Electronics;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;
using PolActors.Storage.Toml;

namespace PolActors.Bench.Steps;

/// <summary>A test voltage chirps in each channel in turn, and the others listen.</summary>
internal sealed class CrosstalkStep(double seconds, double? amplitudeV) : IStep
{
    private const int Bands = 8;
    private const double LowestOfRate = 1 / 100.0, HighestOfRate = 1 / 3.0;
    private const double DecibelsPerNeper = 8.685889638065037;

    public static StepKind Kind { get; } = new(
        "crosstalk",
        ["seconds", "amplitude_v"],
        ["crosstalk_db"],
        table => new CrosstalkStep(
            table["seconds"]?.Number(Bounds.Positive) ?? 30, table["amplitude_v"]?.Number(Bounds.Between(1e-9, 1e6))));

    public IReadOnlyList<Take> Takes(DeviceUnderTest subject) =>
    [
        RigTakes.Switch(RigMode.Voltage),
        .. subject.Channels.Select(source => new Take(
            [
                new(RigOutputs.Channel, subject.Instrument.Channels.TakeWhile(each => each != source).Count() + 1),
                new(RigOutputs.Amplitude, amplitudeV ?? RigTakes.RangeV([source]) / 2 ?? 1),
                new(RigOutputs.FrequencyHz, LowestOfRate * subject.RateHz),
                new(RigOutputs.EndFrequencyHz, HighestOfRate * subject.RateHz),
                new(RigOutputs.SweepS, seconds / 4),
                new(RigOutputs.Wave, (int)DriveWave.Chirp),
            ],
            SettleSamples: 1,
            subject.SamplesIn(seconds))),
    ];

    public StepMeasurements Analyze(StepRun run)
    {
        var findings = new StepMeasurements();
        var paths = run.Takes.Skip(1).SelectMany(take => PathsOf(run, take, findings)).ToList();
        var worst = paths.GroupBy(path => path.Victim).Where(into => !findings.Problems.ContainsKey(into.Key))
            .Select(into => into.MaxBy(path => path.Fit.Worst.Value)!).ToList();
        foreach (var (source, victim, fit) in worst)
        {
            var note = fit.Worst.RelativeError < 0.25 ? $"from {source}" : "no leak above the noise";
            findings.Add(victim, "crosstalk_db", Decibels(fit.Worst), note);
        }

        findings.Figures.AddRange(Figures([.. worst.OrderByDescending(path => path.Fit.Worst.Value)]));
        findings.Figures.Add(HtmlTable.Of(
            paths.OrderByDescending(path => path.Fit.Worst.Value),
            ("Path", path => $"{path.Name}"),
            ("Worst band (dB)", path => $"{Decibels(path.Fit.Worst)}"),
            ("At 0 Hz (V/V)", path => $"{path.Fit.Flat}"),
            ("Terms", path => $"{path.Fit.Series.Parameters.Length}"),
            ("χ² per degree of freedom", path => $"{path.Fit.Series.Quality.ReducedChiSquared:0.00}")));
        return findings;
    }

    // A leak that is smaller than its error is given as that error, which is the floor of the measurement.
    private static Measured Decibels(Measured leak)
    {
        var size = Math.Max(Math.Max(leak.Value, leak.Error), CrosstalkBand.MinError);
        return new(DecibelsPerNeper * Math.Log(size), DecibelsPerNeper * leak.Error / size);
    }

    private static IEnumerable<Leak> PathsOf(StepRun run, RecordedTake take, StepMeasurements findings)
    {
        var source = run.Subject.Instrument.Channels.ElementAtOrDefault((int)run.Setting(take, RigOutputs.Channel) - 1);
        if (source is null || RigTakes.Drive(run, take, findings) is not { } drive)
        {
            yield break;
        }

        var (sent, rangeHz) = (run.Volts(source, take), (LowestOfRate * run.RateHz, HighestOfRate * run.RateHz));
        CrosstalkFit? Fit(double[] from, double[] into)
        {
            var bands = CrosstalkBand.Measure(from, into, run.RateHz, rangeHz, Bands);
            return bands.Length >= CrosstalkFit.MinBands ? CrosstalkFit.Of(bands) : null;
        }

        if (!(Fit(drive, sent)?.Worst is { Value: > 0.1, RelativeError: < 0.05 }))
        {
            findings.Problems[source.Name] =
                "it did not follow the test voltage. Check that the channels are listed in the board's order.";
            yield break;
        }

        foreach (var victim in run.Channels.Where(channel => channel != source))
        {
            if (Fit(sent, run.Volts(victim, take)) is { } fit)
            {
                yield return new Leak(source.Name, victim.Name, fit);
            }
            else
            {
                findings.Problems[victim.Name] = $"too few samples were good while {source.Name} was driven.";
            }
        }
    }

    private static IEnumerable<Html> Figures(List<Leak> worstFirst)
    {
        Curve Of(Leak path, string name, Func<CrosstalkBand, double> y) =>
            new(name, [.. path.Fit.Bands.Select(band => band.FrequencyHz)], [.. path.Fit.Bands.Select(y)]);

        var shown = worstFirst.Take(LinePlot.ColorCount).ToList();
        var frequency = new PlotAxis("Frequency (Hz)", IsLogarithmic: true);
        yield return LinePlot.Draw(
            "The worst leak into each channel",
            frequency,
            new PlotAxis("Leak (dB)"),
            [
                .. shown.Select(path => Of(path, path.Name, band => 20 * Math.Log10(band.Leak.Magnitude))),
                .. shown.Select(path => Of(path, "fitted", band => 20 * Math.Log10(path.Fit.ModelIn(band).Magnitude)))
                    .Select(curve => curve with { IsMuted = true }),
            ]);
        yield return LinePlot.Draw(
            "Distance from the fit",
            frequency,
            new PlotAxis("Standard errors") { Min = 0 },
            [
                .. shown.Select(path =>
                    Of(path, path.Name, band => (band.Leak - path.Fit.ModelIn(band)).Magnitude / band.Error)),
            ]);
    }

    private sealed record Leak(string Source, string Victim, CrosstalkFit Fit)
    {
        public string Name => $"{Source} into {Victim}";
    }
}
