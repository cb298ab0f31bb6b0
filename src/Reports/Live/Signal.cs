using PolActors.Readout.Noise.Measuring;

namespace PolActors.Reports.Live;

/// <summary>A stream that the live page can plot.</summary>
/// <param name="Unit">Empty if it is not known.</param>
internal sealed record Signal(string Name, string Unit, SampleReader Read)
{
    /// <summary>(this + sign · other) / 2, which is flagged wherever either is.</summary>
    public Signal HalfSum(string name, int sign, Signal other) => new(name, Unit, (first, destination) =>
    {
        var second = new double[destination.Length];
        Read(first, destination);
        other.Read(first, second);
        for (var t = 0; t < second.Length; t++)
        {
            destination[t] = (destination[t] + sign * second[t]) / 2;
        }
    });

    public Signal InKelvin(double voltsPerK) => new(Name, "K", (first, destination) =>
    {
        Read(first, destination);
        foreach (ref var value in destination)
        {
            value /= voltsPerK;
        }
    });
}

internal sealed record TimeMark(long Sample, string Text);

/// <summary>The samples that a viewer is looking at, and all the run's notes in order of time.</summary>
internal sealed record TimeWindow(long First, long End, double RateHz, IReadOnlyList<TimeMark> Notes)
{
    public long Length => End - First;

    /// <summary>Divides the window into nearly equal parts that leave no sample out.</summary>
    public (long First, long Length) Part(int part, int partCount)
    {
        var start = Length * part / partCount;
        return (First + start, Length * (part + 1) / partCount - start);
    }
}
