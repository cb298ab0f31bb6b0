using System.CommandLine;
using PolActors.Numerics;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Noise;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Benchmarks.Noise;

/// <summary>Fits random streams, each with a line, and compares the answers and their errors with the truth.</summary>
internal sealed class NoiseErrorsBenchmark : Command
{
    private const double RateHz = 60, LineAmplitude = 1;
    private const int Samples = 216_000, LongestGap = 200;

    public NoiseErrorsBenchmark()
        : base("noise-errors", "Accuracy of the noise fit on hour-long streams, and how often its errors hold.")
    {
        var streams = new Option<int>("--streams") { DefaultValueFactory = _ => 200 };
        var flagged = new Option<double>("--flagged") { DefaultValueFactory = _ => 0 };
        Add(streams);
        Add(flagged);
        SetAction(parsed => Measure(parsed.GetValue(streams), parsed.GetValue(flagged)));
    }

    private static void Measure(int count, double flaggedFraction)
    {
        var trials = Enumerable.Range(0, count).Select(seed => Try(seed, flaggedFraction)).ToArray();
        void Print(string name, Func<Trial, (Measured? Found, double Truth)> parameter)
        {
            var found = trials.Select(parameter).Where(each => each.Found is not null)
                .Select(each => each.Found!.Value * (1 / each.Truth)).ToArray();
            Console.WriteLine($"{name}: {found.Length} found, bias {found.Average(each => each.Value - 1):0.00%}, "
                + $"rms {Math.Sqrt(found.Average(each => Math.Pow(each.Value - 1, 2))):0.00%}, "
                + $"worst {found.Max(each => Math.Abs(each.Value - 1)):0.00%}, "
                + $"covered {found.Average(each => Math.Abs(each.Value - 1) < each.Error ? 1.0 : 0):0%}");
        }

        Print("white", trial => (trial.Fit.WhitePerRootHz, trial.Truth.WhitePerRootHz));
        Print("knee", trial => (trial.Fit.KneeHz, trial.Truth.KneeHz));
        Print("slope", trial => (trial.Fit.Slope, trial.Truth.Slope));
        Print("line", trial => (trial.Line?.Amplitude, LineAmplitude));
        Console.WriteLine($"false lines: {trials.Sum(trial => trial.FalseLines)}");
    }

    private static Trial Try(int seed, double flaggedFraction)
    {
        var random = new SeededRandom(seed);
        var truth = new NoiseModel(1, 0.1 * Math.Pow(10, random.NextDouble()), 1 + random.NextDouble());
        var lineHz = 2 + 26 * random.NextDouble();
        double[] samples =
            [.. Enumerable.Range(0, Samples).Select(t => LineAmplitude * double.SinPi(2 * lineHz * t / RateHz))];
        new NoiseStream(truth, RateHz, seed).AddTo(samples);
        for (var gap = 0; gap < flaggedFraction * Samples * 2 / LongestGap; gap++)
        {
            samples.AsSpan(random.Next(Samples - LongestGap), 1 + random.Next(LongestGap)).Fill(double.NaN);
        }

        var noise = NoiseMeasurement.Of(SampleStream.Of(samples, RateHz));
        var line = Array.Find(noise.Lines, each => Math.Abs(each.FrequencyHz - lineHz) < noise.Spectrum.ResolutionHz);
        return new Trial(truth, noise.Fit, line, noise.Lines.Count(each => each != line));
    }

    private sealed record Trial(NoiseModel Truth, NoiseFit Fit, SpectralLine? Line, int FalseLines);
}
