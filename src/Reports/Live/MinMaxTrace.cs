using System.Runtime.CompilerServices;

namespace PolActors.Reports.Live;

/// <summary>A signal thinned for plotting: the least and greatest of each column, so that spikes survive.</summary>
/// <param name="Value">NaN where a column has no good sample.</param>
internal sealed record MinMaxTrace(double[] Sample, double[] Value)
{
    /// <summary>A longer stretch is read in excerpts, one at the start of each column.</summary>
    public const int MaxSamples = Columns * MaxPerColumn;

    private const int Columns = 400, MaxPerColumn = 8192;

    public static MinMaxTrace Of(Signal signal, TimeWindow interval)
    {
        var columns = (int)Math.Min(Columns, interval.Length);
        var (buffer, points) = (new double[MaxPerColumn], new List<(double Sample, double Value)>());
        for (var column = 0; column < columns; column++)
        {
            var (first, length) = interval.Part(column, columns);
            var samples = buffer.AsSpan(0, (int)Math.Min(length, MaxPerColumn));
            signal.Read(first, samples);
            var (least, greatest) = Extremes(samples);
            foreach (var t in new[] { least, greatest }.Order().Distinct())
            {
                points.Add(t < 0 ? (first, double.NaN) : (first + t, samples[t]));
            }
        }

        return new MinMaxTrace([.. points.Select(point => point.Sample)], [.. points.Select(point => point.Value)]);
    }

    /// <summary>Their places, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Min, int Greatest) Extremes(ReadOnlySpan<double> samples)
    {
        var (least, greatest) = (-1, -1);
        for (var t = 0; t < samples.Length; t++)
        {
            if (double.IsFinite(samples[t]))
            {
                least = least < 0 || samples[t] < samples[least] ? t : least;
                greatest = greatest < 0 || samples[t] > samples[greatest] ? t : greatest;
            }
        }

        return (least, greatest);
    }
}
