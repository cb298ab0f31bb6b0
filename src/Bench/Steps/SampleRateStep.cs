using MathNet.Numerics;
using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;
using PolActors.Reports.Plots;
using PolActors.Storage.Toml;

namespace PolActors.Bench.Steps;

/// <summary>The true sample rate, from the times at which frames reach the host.</summary>
internal sealed class SampleRateStep(double seconds) : IStep
{
    private const string Board = "board";
    private const int Intervals = 12;

    public static StepKind Kind { get; } = new(
        "rate",
        ["seconds"],
        ["sample_rate_hz", "rate_offset_ppm"],
        table => new SampleRateStep(table["seconds"]?.Number(Bounds.Positive) ?? 60));

    public IReadOnlyList<Take> Takes(DeviceUnderTest subject) => [new Take([], 0, subject.SamplesIn(seconds))];

    public IEnumerable<string> Names(DeviceUnderTest subject) => [Board];

    public StepMeasurements Analyze(StepRun run)
    {
        var findings = new StepMeasurements();
        if (run.Clock.Count < 2 * Intervals)
        {
            findings.Problems[Board] =
                "the samples came in too short a time. Use a board in real time, and more seconds.";
            return findings;
        }

        // A frame can be late but never early, so the least late of each stretch is nearest the board's clock.
        var period = Line(run.Clock).Slope;
        ClockReading[] prompt =
        [
            .. run.Clock.Chunk(run.Clock.Count / Intervals).Take(Intervals)
                .Select(interval => interval.MinBy(reading => reading.HostS - (period * reading.Samples))!),
        ];
        var (startS, periodS) = Line(prompt);
        double LateS(ClockReading reading) => reading.HostS - startS - (periodS * reading.Samples);
        var middle = prompt.Average(reading => reading.Samples);
        var periodErrorS = Math.Sqrt(prompt.Sum(reading => Math.Pow(LateS(reading), 2)) / (Intervals - 2)
            / prompt.Sum(reading => Math.Pow(reading.Samples - middle, 2)));
        var rateHz = new Measured(1, 0) / new Measured(periodS, periodErrorS);
        findings.Add(Board, "sample_rate_hz", rateHz);
        findings.Add(Board, "rate_offset_ppm", (rateHz - new Measured(run.RateHz, 0)) * (1e6 / run.RateHz));

        Curve Lateness(string name, IReadOnlyList<ClockReading> readings) => new(
            name,
            [.. readings.Select(each => each.Samples / run.RateHz)],
            [.. readings.Select(each => 1e3 * LateS(each))]);
        findings.Figures.Add(LinePlot.Draw(
            "Arrival, less the fitted clock",
            new PlotAxis("Time (s)"),
            new PlotAxis("Late by (ms)"),
            [Lateness("all", run.Clock) with { IsMuted = true }, Lateness("fitted", prompt)]));
        return findings;
    }

    private static (double Intercept, double Slope) Line(IReadOnlyList<ClockReading> readings) =>
        Fit.Line([.. readings.Select(each => (double)each.Samples)], [.. readings.Select(each => each.HostS)]);
}
