using MathNet.Numerics;
using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;
using PolActors.Reports.Plots;

namespace PolActors.Bench.Steps;

/// <summary>The true sample rate, from the times at which frames reach the host.</summary>
internal sealed class SampleRateStep(double seconds) : IStep
{
    private const string Board = "board";
    private const int Intervals = 12; // A convention. The line through them has ten degrees of freedom.

    public static StepKind Kind { get; } = new(
        "rate",
        ["seconds"],
        ["sample_rate_hz", "rate_offset_ppm"],
        table => new SampleRateStep(table["seconds"]?.Number(Bounds.Positive) ?? 60));

    public IReadOnlyList<Take> Takes(DeviceUnderTest device) => [new Take([], 0, device.SamplesIn(seconds))];

    public IEnumerable<string> Names(DeviceUnderTest device) => [Board];

    public StepMeasurements Analyze(StepRun run)
    {
        var results = new StepMeasurements();
        if (run.Clock.Count < 2 * Intervals)
        {
            results.Problems[Board] =
                "the samples came in too short a time. Use a board in real time, and more seconds.";
            return results;
        }

        // Latency is never negative, so the fit is to the frame with the least latency in each interval.
        var period = Line(run.Clock).Slope;
        ClockReading[] earliest =
        [
            .. run.Clock.Chunk(run.Clock.Count / Intervals).Take(Intervals)
                .Select(interval => interval.MinBy(reading => reading.HostS - (period * reading.Samples))!),
        ];
        var (startS, periodS) = Line(earliest);
        double LatencyS(ClockReading reading) => reading.HostS - startS - (periodS * reading.Samples);
        var middle = earliest.Average(reading => reading.Samples);
        var periodErrorS = Math.Sqrt(earliest.Sum(reading => Math.Pow(LatencyS(reading), 2)) / (Intervals - 2)
            / earliest.Sum(reading => Math.Pow(reading.Samples - middle, 2)));
        var rateHz = new Measured(1, 0) / new Measured(periodS, periodErrorS);
        results.Add(Board, "sample_rate_hz", rateHz);
        results.Add(Board, "rate_offset_ppm", (rateHz - new Measured(run.RateHz, 0)) * (1e6 / run.RateHz));

        Curve Latency(string name, IReadOnlyList<ClockReading> readings) => new(
            name,
            [.. readings.Select(each => each.Samples / run.RateHz)],
            [.. readings.Select(each => 1e3 * LatencyS(each))]);
        results.Figures.Add(LinePlot.Draw(
            "Arrival, less the fitted clock",
            new PlotAxis("Time (s)"),
            new PlotAxis("Late by (ms)"),
            [Latency("all", run.Clock) with { IsMuted = true }, Latency("fitted", earliest)]));
        return results;
    }

    private static (double Intercept, double Slope) Line(IReadOnlyList<ClockReading> readings) =>
        Fit.Line([.. readings.Select(each => (double)each.Samples)], [.. readings.Select(each => each.HostS)]);
}
