using PolActors.Readout.Noise.Measuring;

namespace PolActors.Reports.Live;

/// <summary>A stream that the live page can plot, as long as it is now. Sample k is at k / rate.</summary>
/// <param name="Unit">Empty if it is not known.</param>
/// <param name="Length">These samples must never change.</param>
internal sealed record Signal(string Name, string Unit, double RateHz, long Length, SampleReader Read)
{
    /// <summary>Half the sum and half the difference, which are flagged wherever either signal is.</summary>
    public Signal[] HalvesWith(Signal other) =>
        [HalfSum($"({Name} + {other.Name}) / 2", 1, other), HalfSum($"({Name} − {other.Name}) / 2", -1, other)];

    /// <summary>Its samples in a span of time, and one on either side so that a line reaches the edges.</summary>
    public SampleRange In(RunSpan span)
    {
        var first = (long)Math.Clamp(Math.Floor(span.FromS * RateHz), 0, Length);
        return new(first, (long)Math.Clamp(Math.Ceiling(span.ToS * RateHz) + 1, first, Length));
    }

    private Signal HalfSum(string name, int sign, Signal other) => this with
    {
        Name = name,
        Length = Math.Min(Length, other.Length),
        Read = (first, destination) =>
        {
            var second = new double[destination.Length];
            Read(first, destination);
            other.Read(first, second);
            for (var t = 0; t < second.Length; t++)
            {
                destination[t] = (destination[t] + sign * second[t]) / 2;
            }
        },
    };
}

/// <summary>In seconds since the run's first sample, which all signals share whatever their rates.</summary>
internal readonly record struct RunSpan(double FromS, double ToS)
{
    public double Seconds => ToS - FromS;
}

internal readonly record struct SampleRange(long First, long End)
{
    public long Length => End - First;

    /// <summary>Divides the range into nearly equal parts that leave no sample out.</summary>
    public SampleRange Part(int part, int partCount) =>
        new(First + Length * part / partCount, First + Length * (part + 1) / partCount);
}

/// <summary>A note or an alarm, at its time in the run.</summary>
internal sealed record TimeMark(double Seconds, string Text);
